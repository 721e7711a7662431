package client

import (
	"cmp"
	"slices"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/internal/wire/floor"
)

// maxTalkers is how many turns back a talker is still known by the SSRC.
const maxTalkers = 4

// talker names who sends with an SSRC, or else who took the floor last. It is ""
// if the server keeps that to itself.
func (k *call) talker(ssrc uint32) string {
	var taken floor.Message
	for i, m := range slices.Backward(k.talkers) {
		if matches := ssrc != 0 && m.TalkerSSRC == ssrc; matches || i == len(k.talkers)-1 {
			if taken = m; matches {
				break
			}
		}
	}
	if k.group != nil {
		return k.c.nameOrNone(taken.GrantedParty)
	}
	return k.c.nameOrNone(cmp.Or(k.peer, taken.GrantedParty))
}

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
		Heard: func(ssrc uint32) {
			c.loop.Post(func() {
				if k := s.latest; k != nil {
					burst = SpeechHeard{Stamp: now(), Call: k.Call, From: k.talker(ssrc), Encrypted: k.encrypted()}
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
