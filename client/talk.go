package client

import (
	"cmp"
	"time"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/client/internal/participant"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/floor"
	"github.com/mcptt/mcptt/internal/wire/text"
)

// maxEarly bounds the floor messages kept from before a call is established.
const maxEarly = 16

// talk is a call's PTT button, floor participant and outgoing speech.
type talk struct {
	participant *participant.Participant // nil before the call is established, and without floor control
	timers      [participant.Timers]*sipua.Timer
	early       []func()

	implicit   bool // the set-up asks for the floor
	pressed    bool
	asked      time.Time
	source     audio.Source
	ssrc       uint32          // of our speech
	talkers    []floor.Message // the latest Floor Taken messages
	floorTaken bool            // by another user
	talking    bool
	burst      int // counts the talks, so that the end of an old one is ignored
}

func (k *call) requestImplicitly() {
	k.implicit, k.pressed, k.asked = true, true, time.Now()
	k.c.emit(FloorRequested{Stamp: now(), Call: k.Call, Implicit: true})
}

// keepEarly holds a floor message that has overtaken the 200 (TS 24.380 6.2.4.2).
func (k *call) keepEarly(receive func()) {
	if len(k.early) < maxEarly {
		k.early = append(k.early, receive)
	}
}

// joinFloor starts floor control, or without it opens the microphone. A forced
// answer leaves that shut: nobody may be there to know that it is open.
func (k *call) joinFloor() {
	s := k.session
	k.ssrc = s.controlSSRC
	if k.Preestablished { // its calls share a port, and only the SSRC tells their speech apart
		k.ssrc = newSSRC()
	}
	if !k.Floor {
		unbidden := k.errand.unbidden || k.decision.Forced && k.decision.Auto
		if k.pressed || k.Ambient == heard || k.group == nil && k.Ambient == "" && (!unbidden || k.c.cfg.Services.OpenMicrophone) {
			k.startTalking()
		}
		return
	}
	agreed := s.remote.Floor
	k.participant = participant.New(floorHost{k})
	k.participant.Queueing = agreed.Queueing && s.local.Floor.Queueing
	k.participant.Priority = uint8(min(agreed.Priority, k.c.cfg.Floor.Priority))
	k.markFloor()
	if k.Ambient == heard && !k.outgoing {
		k.participant.Unasked, k.asked = true, time.Now()
	}
	if k.implicit && (k.Preestablished || agreed.ImplicitRequest || agreed.Granted) {
		k.participant.Implicit()
	}
	for _, receive := range k.early {
		receive()
	}
	k.early = nil
	if k.implicit && agreed.Granted && !k.Preestablished {
		k.participant.Receive(floor.Message{Kind: floor.Granted, TalkerSSRC: agreed.SSRC})
	}
	switch {
	case k.participant.Unasked:
	case !k.pressed:
		k.participant.Release()
	case k.participant.State() == participant.NoPermission:
		k.participant.Press()
	}
}

// markFloor makes the floor messages say what kind of call this is.
func (k *call) markFloor() {
	if k.participant == nil {
		return
	}
	var indicator floor.Indicator
	for bit, set := range map[floor.Indicator]bool{floor.EmergencyCall: k.Emergency, floor.ImminentPerilCall: k.ImminentPeril, floor.BroadcastCall: k.Broadcast} {
		if set {
			indicator |= bit
		}
	}
	k.participant.Indicator, k.participant.Alias = cmp.Or(indicator, floor.NormalCall), k.c.ownAlias()
}

func (k *call) leaveFloor() {
	k.stopTalking()
	for _, timer := range k.timers {
		timer.Stop()
	}
	k.participant = nil
}

func (k *call) press(source audio.Source) {
	k.pressed, k.source = true, source
	switch {
	case k.phase != established:
	case !k.Floor:
		k.stopTalking()
		k.startTalking()
	case k.talking:
		k.startTalking()
	default:
		k.participant.Press()
	}
}

func (k *call) release() {
	k.pressed = false
	k.stopTalking()
	if k.participant != nil {
		k.participant.Release()
	}
}

func (k *call) startTalking() {
	c := k.c
	k.burst++
	burst := k.burst
	k.session.stream.Talk(k.source, k.ssrc, func() {
		c.loop.Post(func() {
			if k.burst == burst && k.talking {
				k.release()
			}
		})
	})
	if !k.talking {
		k.talking = true
		c.emit(TalkStarted{Stamp: now(), Call: k.Call})
	}
}

func (k *call) stopTalking() {
	if k.talking {
		k.talking = false
		k.session.stream.StopTalking()
		k.c.emit(TalkStopped{Stamp: now(), Call: k.Call})
	}
}

// floorHost is how the floor participant acts on its call.
type floorHost struct{ k *call }

func (h floorHost) Send(m floor.Message) { h.k.session.sendControl(m) }

func (h floorHost) Start(t participant.Timer) {
	k, initial := h.k, h.k.c.docs.Initial
	length := [participant.Timers]time.Duration{initial.T100, initial.T101, initial.T103, initial.T104}[t]
	k.timers[t].Stop()
	k.timers[t] = k.c.loop.After(length, func() { k.participant.Expire(t) })
}

func (h floorHost) Stop(t participant.Timer) { h.k.timers[t].Stop() }

func (h floorHost) play(tone audio.Tone) {
	if h.k.Ambient == "" {
		h.k.c.device.Play(tone)
	}
}

func (h floorHost) Report(m floor.Message) {
	k, c := h.k, h.k.c
	switch m.Kind {
	case floor.Request:
		k.asked = time.Now()
		c.emit(FloorRequested{Stamp: now(), Call: k.Call})
	case floor.Granted:
		c.emit(FloorGranted{Stamp: now(), Call: k.Call, Duration: int(m.Duration / time.Second), AccessMS: milliseconds(time.Since(k.asked))})
		h.play(audio.ToneGoAhead)
		k.ssrc = cmp.Or(m.TalkerSSRC, k.ssrc)
		k.startTalking()
	case floor.Deny:
		k.pressed = false
		h.play(audio.ToneDeny)
		c.emit(FloorDenied{Stamp: now(), Call: k.Call, Cause: int(m.Cause), Text: causeText(m)})
	case floor.Revoke:
		k.pressed = false
		h.play(audio.ToneDeny)
		c.emit(FloorRevoked{Stamp: now(), Call: k.Call, Cause: int(m.Cause), Text: causeText(m)})
		k.stopTalking()
	case floor.QueuePositionInfo:
		position := int(m.Position)
		if position >= floor.NotQueued {
			position = 0
		}
		c.emit(FloorQueued{Stamp: now(), Call: k.Call, Position: position})
	case floor.Release:
		c.emit(FloorReleased{Stamp: now(), Call: k.Call})
	case floor.Taken:
		k.noteTalker(m)
		by, _ := k.talker(m.TalkerSSRC)
		c.emit(FloorTaken{Stamp: now(), Call: k.Call, By: by, Alias: c.nameOrNone(m.FunctionalAlias)})
		k.session.tellHeard(false)
	case floor.Idle:
		k.noteTalker(m)
		c.emit(FloorIdle{Stamp: now(), Call: k.Call})
	default:
	}
}

func causeText(m floor.Message) string {
	if m.Cause == 0 && m.Phrase != "" {
		return text.Printable(m.Phrase)
	}
	return m.CauseText()
}
