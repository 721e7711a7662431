package audio

import (
	"bytes"
	"slices"
	"testing"
	"time"
)

func TestAClipGivesThePacketsOfAnEncoder(t *testing.T) {
	eachFormat(t, func(t *testing.T, session Session) {
		inCall(t, session, func(t *testing.T, alice, _ *end) {
			alice.configure(t, func(s *Session) { s.Protection = nil })
			payloads := func(src Source) (all [][]byte) {
				before := len(alice.socket.packets())
				alice.Talk(src, 0, nil)
				pass(2 * time.Second)
				for _, p := range alice.socket.packets()[before:] {
					if !isRTCP(p) {
						all = append(all, p[rtpHeaderSize:])
					}
				}
				return all
			}
			var clip Clip
			defer clip.Close()
			want := payloads(Samples(babble(1)))
			same := func(src Source) bool { return slices.EqualFunc(payloads(clip.Source(src)), want, bytes.Equal) }
			if len(want) != 50 || !same(Samples(babble(1))) {
				t.Error("the first playing differs")
			}
			if !same(Samples(babble(2))) {
				t.Error("the second playing was encoded anew")
			}
			if alice.phone.SetMuted(true); same(Samples(babble(1))) {
				t.Error("the clip was sent while muted")
			}
			alice.phone.SetMuted(false)
			if clip.Close(); !same(Samples(babble(1))) || same(Samples(babble(2))) {
				t.Error("after Close, a Stream does not encode for itself")
			}
		})
	})
}
