package protect

import "slices"

// maxSpans bounds what a Ledger remembers of group speech: one span for each
// talker in each call.
const maxSpans = 4096

// span is the packet indices that one call has heard from one talker.
type span struct {
	talker      account
	listener    uint64
	first, last uint64
}

// hear notes an authentic packet, and reports false if its index lies among those
// that another listener has heard. Lower ones pass, since a talker may begin each
// call anywhere. Replays to the same listener are left to its SRTP context.
func (l *Ledger) hear(talker account, index, listener uint64) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	var own *span
	for _, s := range l.heard[talker] {
		if s.listener == listener {
			own = s
		} else if s.first <= index && index <= s.last {
			return false
		}
	}
	if own == nil {
		own = &span{talker, listener, index, index}
		l.remember(own)
	}
	own.first, own.last = min(own.first, index), max(own.last, index)
	return true
}

func (l *Ledger) remember(s *span) {
	if l.heard == nil {
		l.heard = make(map[account][]*span)
	}
	if len(l.spans) == maxSpans {
		oldest := l.spans[0].talker
		if l.spans, l.heard[oldest] = l.spans[1:], slices.Delete(l.heard[oldest], 0, 1); len(l.heard[oldest]) == 0 {
			delete(l.heard, oldest)
		}
	}
	l.spans, l.heard[s.talker] = append(l.spans, s), append(l.heard[s.talker], s)
}
