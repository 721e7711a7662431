package report

import (
	"time"

	"github.com/pion/rtcp"
)

const (
	// maxStep is the largest change of the sequence number that is not taken
	// for a fresh start (RFC 3550 A.1).
	maxStep = 3000
	// lostBits is the width of a report's signed count of lost packets.
	lostBits = 24
)

// source is what has come from one SSRC.
type source struct {
	ssrc uint32
	news bool // something has come since our last report

	first, highest     uint32 // sequence numbers, extended by the count of wraps
	received           int
	expectedThen, then int // expected and received at our last report

	senderReport   uint32 // the middle of the NTP time in its latest sender report
	senderReportAt time.Time
}

func (s *source) count(sequence uint16) {
	switch step := int(int16(sequence - uint16(s.highest))); {
	case s.received == 0 || max(step, -step) > maxStep:
		s.first, s.highest = uint32(sequence), uint32(sequence)
		s.received, s.expectedThen, s.then = 0, 0, 0
	case step > 0:
		s.highest += uint32(step)
	}
	s.received++
	s.news = true
}

// block returns the report block of RFC 3550 6.4.1, and starts a new interval.
func (s *source) block(now time.Time, jitter uint32) rtcp.ReceptionReport {
	expected := int(s.highest-s.first) + 1
	block := rtcp.ReceptionReport{
		SSRC:               s.ssrc,
		TotalLost:          uint32(min(expected-s.received, 1<<(lostBits-1)-1)) & (1<<lostBits - 1),
		LastSequenceNumber: s.highest,
		Jitter:             jitter,
		LastSenderReport:   s.senderReport,
	}
	if due, came := expected-s.expectedThen, s.received-s.then; due > came {
		block.FractionLost = uint8((due - came) * 256 / due)
	}
	if s.senderReport != 0 {
		block.Delay = ticks(now.Sub(s.senderReportAt), shortNTPRate)
	}
	s.expectedThen, s.then, s.news = expected, s.received, false
	return block
}
