// Package sdp is the MCPTT view of a session description (TS 24.379 6.2.1 and
// 6.2.2): one speech stream, at most one floor control stream, and a key message.
//
// To offer, fill in a [Description] and send its Part. To answer, read the offer
// with [From], call [Answer], and add the local addresses. For a later offer in
// the same session, change a copy of the description last sent and raise its
// Version: that keeps the order of the m-lines, as RFC 3264 section 8 demands.
package sdp

import (
	"net/netip"
	"slices"

	"github.com/mcptt/mcptt/internal/wire/body"
)

// Description is an offer or an answer.
type Description struct {
	SessionID, Version uint64
	Speech             Speech
	Floor              *Floor // nil if there is no floor stream, or its port is 0
	MIKEY              []byte // the I_MESSAGE of a=key-mgmt:mikey, if any

	streams []stream // the m-lines of the parsed or answered description
}

// Speech is the audio stream.
type Speech struct {
	Addr      netip.AddrPort
	Secure    bool     // RTP/SAVP rather than RTP/AVP
	Formats   []Format // most preferred first
	Direction Direction
	RTCPMux   bool // RTCP shares the port (RFC 5761); an answer may say so if the offer does
}

// Direction says which way speech flows, as seen by the description's author.
type Direction uint8

// The directions of RFC 3264 5.1.
const (
	SendRecv Direction = iota
	SendOnly
	RecvOnly
	Inactive
)

var directionNames = []string{"sendrecv", "sendonly", "recvonly", "inactive"}

// String returns the name of the attribute.
func (d Direction) String() string { return directionNames[d&Inactive] }

// Sends reports whether the author sends speech.
func (d Direction) Sends() bool { return d == SendRecv || d == SendOnly }

// Receives reports whether the author wants speech.
func (d Direction) Receives() bool { return d == SendRecv || d == RecvOnly }

// stream is the place of one m-line.
type stream struct {
	role role
	// For a stream that is not ours: what its m-line must repeat at port 0.
	media, proto string
	formats      []string
}

type role uint8

const (
	otherRole role = iota
	speechRole
	floorRole
)

func indexOf(streams []stream, r role) int {
	return slices.IndexFunc(streams, func(s stream) bool { return s.role == r })
}

// layout returns the m-lines to write. Streams that have no place yet go last.
func (d Description) layout() []stream {
	streams := slices.Clone(d.streams)
	if indexOf(streams, speechRole) < 0 {
		streams = append(streams, stream{role: speechRole})
	}
	if d.Floor != nil && indexOf(streams, floorRole) < 0 {
		streams = append(streams, stream{role: floorRole})
	}
	return streams
}

// WithoutFloor returns the description with its floor stream, if it has one, at
// port 0: an m-line once offered stays (RFC 3264 8.2).
func (d Description) WithoutFloor() Description {
	d.streams, d.Floor = d.layout(), nil
	return d
}

// MediaLines returns the numbers, from 1, of the speech and floor m-lines, as a
// Connect message names them. Without a floor stream, floor is 0.
func (d Description) MediaLines() (speech, floor int) {
	streams := d.layout()
	if d.Floor != nil {
		floor = indexOf(streams, floorRole) + 1
	}
	return indexOf(streams, speechRole) + 1, floor
}

// Part returns the description as a body.
func (d Description) Part() body.Part { return body.Part{Type: body.SDP, Data: d.Marshal()} }

// From reads the description among a message's bodies, if there is one.
func From(parts body.Parts) (d Description, found bool, err error) {
	return body.Extract(parts, body.SDP, Parse)
}
