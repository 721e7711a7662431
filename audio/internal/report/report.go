// Package report writes and reads the sender and receiver reports of RTCP
// (RFC 3550 6.4). It has no clock or socket: tell a Book of each packet, send
// what Write returns every Interval, and give Read what arrives.
package report

import (
	cryptorand "crypto/rand"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/pion/rtcp"
)

const (
	meanInterval = 5 * time.Second
	maxSources   = 31 // as many as one report holds
	// shortNTPRate is the rate of the middle 32 bits of an NTP time, in Hz.
	shortNTPRate = 1 << 16
	ntpToUnix    = 2208988800 // seconds
)

// Interval returns the time until the next report (RFC 3550 6.2).
func Interval(first bool) time.Duration {
	interval := meanInterval/2 + rand.N(meanInterval)
	if first {
		return interval / 2
	}
	return interval
}

// Far is what the far end has reported about our packets.
type Far struct {
	Count, Lost       int
	Loss              float64
	Jitter, RoundTrip time.Duration
}

// Book keeps the counts of one call. It is safe for concurrent use, and the
// zero value is ready.
type Book struct {
	mu      sync.Mutex
	name    string // the CNAME: random, so that it tells nothing (RFC 7022)
	sent    sent
	sources []source // the longest known first
	far     Far
}

// sent is what we have sent with our latest SSRC.
type sent struct {
	ssrc, packets, octets uint32
	timestamp             uint32 // of the last packet
	at                    time.Time
	reportsLeft           int // in which we still count as a sender
}

// Reset starts a new call.
func (b *Book) Reset() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.name, b.sent, b.sources, b.far = "", sent{}, nil, Far{}
}

// Sent counts an RTP packet that we have sent, with that many octets of payload.
func (b *Book) Sent(now time.Time, ssrc, timestamp uint32, octets int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if ssrc != b.sent.ssrc {
		b.sent = sent{}
	}
	b.sent = sent{ssrc, b.sent.packets + 1, b.sent.octets + uint32(octets), timestamp, now, 2}
}

// Received counts an RTP packet that has come.
func (b *Book) Received(ssrc uint32, sequence uint16) {
	b.mu.Lock()
	defer b.mu.Unlock()
	s := b.find(ssrc)
	if s == nil {
		b.sources = append(slices.Delete(b.sources, 0, len(b.sources)/maxSources), source{ssrc: ssrc})
		s = &b.sources[len(b.sources)-1]
	}
	s.count(sequence)
}

func (b *Book) find(ssrc uint32) *source {
	for i := range b.sources {
		if b.sources[i].ssrc == ssrc {
			return &b.sources[i]
		}
	}
	return nil
}

// Write returns a compound packet from ssrc. Rate is that of the RTP clock, in Hz.
func (b *Book) Write(now time.Time, ssrc uint32, jitter time.Duration, rate int) ([]byte, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	var blocks []rtcp.ReceptionReport
	for i := range b.sources {
		if s := &b.sources[i]; s.news {
			blocks = append(blocks, s.block(now, ticks(jitter, rate)))
		}
	}
	var report rtcp.Packet = &rtcp.ReceiverReport{SSRC: ssrc, Reports: blocks}
	if s := &b.sent; s.ssrc == ssrc && s.reportsLeft > 0 {
		s.reportsLeft--
		report = &rtcp.SenderReport{
			SSRC: ssrc, NTPTime: ntpTime(now), RTPTime: s.timestamp + ticks(now.Sub(s.at), rate),
			PacketCount: s.packets, OctetCount: s.octets, Reports: blocks,
		}
	}
	if b.name == "" {
		b.name = cryptorand.Text()
	}
	return rtcp.Marshal([]rtcp.Packet{report, rtcp.NewCNAMESourceDescription(ssrc, b.name)})
}

func ntpTime(t time.Time) uint64 {
	return uint64(t.Unix()+ntpToUnix)<<32 | uint64(t.Nanosecond())<<32/uint64(time.Second)
}

func ticks(d time.Duration, rate int) uint32 { return uint32(int64(d.Seconds() * float64(rate))) }

func duration(ticks uint32, rate int) time.Duration {
	return time.Duration(ticks) * time.Second / time.Duration(rate)
}
