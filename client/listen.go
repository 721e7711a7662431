package client

import "github.com/mcptt/mcptt/audio"

// speechHooks turn what a session's stream receives into events. A burst may
// still be playing when its call has ended, and the next has begun.
func (s *session) speechHooks() audio.Hooks {
	c := s.c
	var burst SpeechHeard // the loop's
	return audio.Hooks{
		Receiving: func() {
			c.loop.Post(func() {
				if k := s.call; k != nil && k.participant != nil {
					k.participant.Speech()
				}
			})
		},
		Heard: func(uint32) {
			c.loop.Post(func() {
				if k := s.latest; k != nil {
					burst = SpeechHeard{Stamp: now(), Call: k.Call, From: k.peerName(), Encrypted: k.key != nil}
					c.emit(burst)
				}
			})
		},
		Ended: func(b audio.Burst) {
			c.loop.Post(func() {
				c.emit(SpeechEnded{
					Stamp: now(), Call: burst.Call, From: burst.From,
					DurationMS: int(b.Duration.Milliseconds()), Packets: b.Packets, Lost: b.Lost,
				})
			})
		},
	}
}
