package protect

import "testing"

func TestGroupSpeechIsNotReplayedIntoALaterCall(t *testing.T) {
	alice, first := start(member(1, 1, 1)), start(member(1, 2, 1))
	missed, heard, next := seal(alice, 7, 0), seal(alice, 7, 0), seal(alice, 7, 0)
	wantOpen(t, "in the first call", first, heard, true)
	second := must(New(member(1, 2, 1), first.ledger, nil))
	wantOpen(t, "replayed into the second", second, heard, false)
	wantOpen(t, "new", second, next, true)
	wantOpen(t, "old, but never heard", second, missed, true)
}

func TestSpansAreBounded(t *testing.T) {
	var l Ledger
	for ssrc := range uint32(maxSpans + 1) {
		l.hear(account{ssrc: ssrc}, 5, 1)
	}
	if len(l.heard) != maxSpans || l.hear(account{ssrc: 1}, 5, 2) || !l.hear(account{ssrc: 0}, 5, 2) {
		t.Errorf("%d talkers are kept, or not the newest", len(l.heard))
	}
}
