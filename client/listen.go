package client

import (
	"cmp"
	"slices"
	"time"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/floor"
)

const (
	maxTalkers = 4 // how many turns back a talker is still known by the SSRC
	// namePatience is how long speech that has overtaken its Floor Taken goes
	// unreported. It is played at once.
	namePatience = 200 * time.Millisecond
)

// burst is the speech that a session has heard last.
type burst struct {
	SpeechHeard
	call    *call
	ssrc    uint32
	unnamed *sipua.Timer // runs while the event waits for the talker's name
}

// noteTalker takes a Floor Taken or a Floor Idle.
func (k *call) noteTalker(m floor.Message) {
	if k.floorTaken = m.Kind == floor.Taken; !k.floorTaken {
		return
	}
	k.talkers = append(k.talkers[max(0, len(k.talkers)-maxTalkers+1):], m)
}

// talker names who sends with an SSRC, or else who took the floor last. The name
// is "" if the server keeps it to itself.
func (k *call) talker(ssrc uint32) (name string, sure bool) {
	var taken floor.Message
	for _, m := range slices.Backward(k.talkers) {
		if sure = ssrc != 0 && m.TalkerSSRC == ssrc; sure || taken.Kind == 0 {
			taken = m
		}
		if sure {
			break
		}
	}
	if k.group == nil {
		return k.c.nameOrNone(cmp.Or(k.peer, taken.GrantedParty)), true
	}
	return k.c.nameOrNone(taken.GrantedParty), sure || !k.Floor || k.floorTaken && taken.TalkerSSRC == 0
}

// hear reports a burst, as soon as it is known whose it is.
func (s *session) hear(ssrc uint32) {
	k := s.latest
	if s.tellHeard(true); k == nil {
		return
	}
	s.heard = burst{SpeechHeard: SpeechHeard{Stamp: now(), Call: k.Call, Encrypted: k.encrypted()}, call: k, ssrc: ssrc}
	s.heard.unnamed = s.c.loop.After(namePatience, func() { s.tellHeard(true) })
	s.tellHeard(false)
}

// tellHeard emits the event that is waiting, if its talker is known or regardless.
func (s *session) tellHeard(regardless bool) {
	b := &s.heard
	if b.unnamed == nil {
		return
	}
	if name, sure := b.call.talker(b.ssrc); sure || regardless {
		b.unnamed.Stop()
		b.From, b.unnamed = name, nil
		s.c.emit(b.SpeechHeard)
	}
}

// speechHooks turn what a session's stream receives into events. A burst may
// still be playing when its call has ended, and the next has begun.
func (s *session) speechHooks() audio.Hooks {
	c := s.c
	return audio.Hooks{
		Receiving: func() {
			c.loop.Post(func() {
				if k := s.call; k != nil && k.participant != nil {
					k.participant.Speech()
				}
			})
		},
		Heard: func(ssrc uint32) { c.loop.Post(func() { s.hear(ssrc) }) },
		Ended: func(b audio.Burst) {
			c.loop.Post(func() {
				s.tellHeard(true)
				c.emit(SpeechEnded{
					Stamp: now(), Call: s.heard.Call, From: s.heard.From,
					DurationMS: int(b.Duration.Milliseconds()), Packets: b.Packets, Lost: b.Lost,
				})
			})
		},
	}
}
