// Package wire holds what all message formats share. Each format has its own
// package below this one, which parses and writes it and does no I/O.
package wire

import (
	"net/netip"
	"time"
)

// Protocol says what a Packet carries.
type Protocol string

// The protocols that a client speaks.
const (
	SIP   Protocol = "sip"   // one whole SIP message
	RTP   Protocol = "rtp"   // speech, in RTP or SRTP
	Floor Protocol = "floor" // floor control and pre-established session call control
)

// Packet is one message as it was on the wire.
type Packet struct {
	Time     time.Time
	Protocol Protocol
	TCP      bool // carried in a TCP stream rather than a UDP datagram
	Outbound bool // sent, rather than received, by the observer
	Src, Dst netip.AddrPort
	Data     []byte
	// Clear is what a floor control packet holds, if Data is SRTCP and the
	// observer has the key.
	Clear []byte
}

// Tap observes packets. It is called from the goroutines that send and receive
// them, so it must be safe for concurrent use, must not block, and must copy
// Data and Clear if it keeps them.
type Tap func(Packet)
