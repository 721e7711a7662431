// Package peer plays the other users of the demo. A peer knows no more than a
// person at the screen: it reads a client's events and gives it commands.
//
// Take the peers from [Cast], make each a client with [Peer.Ear] as its
// monitor, and run [Peer.Serve].
package peer

import (
	"time"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/client"
)

const (
	// tick is how often a peer looks at the clock.
	tick = 50 * time.Millisecond
	// ownEcho is how long a peer's speech may take to come back through the
	// other user's loudspeaker and open microphone.
	ownEcho = 400 * time.Millisecond
)

// Peer is one simulated user.
type Peer struct {
	Name string

	ringFor time.Duration
	voice   *voice // nil: it plays back what it hears
	ear     ear

	client    commands
	call      client.CallInfo // the established call, if its ID is not zero
	ringing   client.CallID
	answerAt  time.Time
	deafUntil time.Time
}

// commands is what a peer uses of a client.
type commands interface {
	Answer(client.CallID) error
	Press(client.CallID, audio.Source) error
}

// Cast returns new peers. They ring for different times, so that a
// first-to-answer call has a winner.
func Cast() ([]*Peer, error) {
	peers := []*Peer{
		{Name: "bob"},
		{Name: "carol", ringFor: 1500 * time.Millisecond},
		{Name: "dave", ringFor: 3 * time.Second},
	}
	for _, p := range peers {
		var err error
		if p.voice, err = loadVoice(p.Name); err != nil {
			return nil, err
		}
	}
	return append(peers, &Peer{Name: "echo"}), nil
}

// Ear is where the peer's client must send received speech.
func (p *Peer) Ear() audio.Sink { return &p.ear }

// Serve answers and talks until the events end.
//
// The client refuses a command only when the call has just ended, and the
// event that says so is then on its way. So a peer ignores refusals.
func (p *Peer) Serve(c commands, events <-chan client.Event) {
	p.client = c
	clock := time.NewTicker(tick)
	defer clock.Stop()
	for {
		var ticks <-chan time.Time // an idle peer sleeps
		if p.ringing != 0 || p.call.Call != 0 && !p.call.Floor {
			ticks = clock.C
		}
		select {
		case e, open := <-events:
			if !open {
				return
			}
			p.react(e)
		case <-ticks:
		}
		p.answerIfDue()
		p.replyAtPause()
	}
}

func (p *Peer) react(e client.Event) {
	switch e := e.(type) {
	case client.CallIncoming:
		p.ringing, p.answerAt = e.Call, time.Now().Add(p.ringFor)
		p.ear.take()
	case client.CallEstablished:
		p.call, p.ringing, p.deafUntil = e.CallInfo, 0, time.Time{}
		p.greet()
	case client.CallUpdated:
		upgraded := e.Emergency && !p.call.Emergency
		if p.call = e.CallInfo; upgraded {
			p.greet()
		}
	case client.SpeechEnded:
		if e.Call == p.call.Call && p.call.Floor {
			p.reply()
		}
	case client.CallEnded:
		if e.Call == p.ringing {
			p.ringing = 0
		}
		if e.Call == p.call.Call {
			p.call = client.CallInfo{}
		}
	}
}

func (p *Peer) answerIfDue() {
	if p.ringing != 0 && !time.Now().Before(p.answerAt) {
		_ = p.client.Answer(p.ringing)
		p.ringing = 0
	}
}

// replyAtPause takes turns in a call without floor control, where nothing but
// a pause says that the other user has finished.
func (p *Peer) replyAtPause() {
	switch {
	case p.call.Call == 0 || p.call.Floor:
	case time.Now().Before(p.deafUntil):
		p.ear.take()
	case p.ear.paused():
		p.reply()
	}
}

func (p *Peer) greet() {
	switch {
	case p.voice == nil:
	case p.call.Emergency:
		p.say(p.voice.emergency)
	default:
		p.say(p.voice.greeting)
	}
}

func (p *Peer) reply() {
	heard := p.ear.take()
	if p.voice != nil {
		p.say(p.voice.reply)
	} else if len(heard) > 0 {
		p.say(heard)
	}
}

func (p *Peer) say(samples []int16) {
	p.deafUntil = time.Now().Add(duration(len(samples)) + ownEcho)
	_ = p.client.Press(p.call.Call, audio.Samples(samples))
}
