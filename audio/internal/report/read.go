package report

import (
	"time"

	"github.com/pion/rtcp"
)

// Read takes in the reports of a compound packet. It steps over other kinds of
// packet without looking inside, and stops at one that is cut short.
func (b *Book) Read(now time.Time, data []byte, rate int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for header := (rtcp.Header{}); header.Unmarshal(data) == nil; {
		size := 4 * (int(header.Length) + 1)
		if size > len(data) {
			return
		}
		var sender rtcp.SenderReport
		var receiver rtcp.ReceiverReport
		switch {
		case header.Type == rtcp.TypeSenderReport && sender.Unmarshal(data[:size]) == nil:
			if s := b.find(sender.SSRC); s != nil {
				s.senderReport, s.senderReportAt, s.news = uint32(sender.NTPTime>>16), now, true
			}
			b.readBlocks(now, sender.Reports, rate)
		case header.Type == rtcp.TypeReceiverReport && receiver.Unmarshal(data[:size]) == nil:
			b.readBlocks(now, receiver.Reports, rate)
		}
		data = data[size:]
	}
}

func (b *Book) readBlocks(now time.Time, blocks []rtcp.ReceptionReport, rate int) {
	for _, block := range blocks {
		if block.SSRC != b.sent.ssrc || b.sent.packets == 0 {
			continue
		}
		b.far.Count++
		// Duplicates can make the count negative.
		b.far.Lost = max(0, int(int32(block.TotalLost<<(32-lostBits))>>(32-lostBits)))
		b.far.Loss = float64(block.FractionLost) / 256
		b.far.Jitter = duration(block.Jitter, rate)
		if trip := uint32(ntpTime(now)>>16) - block.LastSenderReport - block.Delay; block.LastSenderReport != 0 && int32(trip) >= 0 {
			b.far.RoundTrip = duration(trip, shortNTPRate)
		}
	}
}

// Far returns what the far end has said.
func (b *Book) Far() Far {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.far
}
