// Package peer plays the other users of the demo. A peer knows no more than a
// person at the screen: it reads a client's events and gives it commands.
//
// Take the peers from [Cast], make each a client with [Peer.Ear] as its
// monitor, and run [Peer.Serve].
package peer

import (
	"slices"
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
	// callBackDelay is how long a peer takes to return a call-back.
	callBackDelay = 2 * time.Second
	// amongPeers is how long a call between two peers lasts, since no person will end it.
	amongPeers = 10 * time.Second
)

// Peer is one simulated user.
type Peer struct {
	Name  string
	Alias string // the functional alias that its client is to activate, if any

	ringFor time.Duration
	voice   *voice // nil: it plays back what it hears
	ear     ear
	cast    []*Peer

	client    commands
	call      client.CallInfo // the established private call, if its ID is not zero
	group     client.CallInfo // likewise, the group call
	caller    string          // who started the group call
	ringing   client.CallID
	answerAt  time.Time
	deafUntil time.Time
	owed      []string // who wait for a call-back
	returnAt  time.Time
	hangUp    <-chan time.Time // nil unless the private call is with another peer
}

// commands is what a peer uses of a client.
type commands interface {
	Call(client.CallRequest) (client.CallID, error)
	Answer(client.CallID) error
	Hangup(client.CallID) error
	Press(client.CallID, audio.Source) error
}

// Cast returns new peers. They ring for different times, so that a
// first-to-answer call has a winner.
func Cast() ([]*Peer, error) {
	peers := []*Peer{
		{Name: "bob", Alias: "dispatch"},
		{Name: "carol", Alias: "dispatch", ringFor: 1500 * time.Millisecond},
		{Name: "dave", Alias: "chief", ringFor: 3 * time.Second},
	}
	for _, p := range peers {
		var err error
		if p.voice, err = loadVoice(p.Name); err != nil {
			return nil, err
		}
	}
	peers = append(peers, &Peer{Name: "echo"})
	for _, p := range peers {
		p.cast = peers
	}
	return peers, nil
}

// Echoes reports whether the peer plays back what it hears.
func (p *Peer) Echoes() bool { return p.voice == nil }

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
		if p.ringing != 0 || len(p.owed) > 0 || p.call.Call != 0 && !p.call.Floor {
			ticks = clock.C
		}
		select {
		case e, open := <-events:
			if !open {
				return
			}
			p.react(e)
		case <-p.hangUp:
			_ = c.Hangup(p.call.Call)
		case <-ticks:
		}
		p.answerIfDue()
		p.callBackIfDue()
		p.replyAtPause()
	}
}

func (p *Peer) react(e client.Event) {
	switch e := e.(type) {
	case client.ServiceRequest:
		p.noteCallBack(e)
	case client.CallIncoming:
		if p.ear.take(); e.Group == "" {
			p.ringing, p.answerAt = e.Call, time.Now().Add(p.ringFor)
		} else {
			p.caller = e.From
		}
	case client.CallEstablished:
		if e.Group == "" {
			p.ringing, p.deafUntil, p.hangUp = 0, time.Time{}, nil
			if slices.ContainsFunc(p.cast, func(other *Peer) bool { return other.Name == e.Peer }) {
				p.hangUp = time.After(amongPeers)
			}
		}
		*p.slot(e.CallInfo) = e.CallInfo
		p.greet(e.CallInfo)
	case client.CallUpdated:
		call := p.slot(e.CallInfo)
		upgraded := e.Emergency && !call.Emergency
		if *call = e.CallInfo; upgraded {
			p.greet(e.CallInfo)
		}
	case client.SpeechEnded:
		// In a group, peers who replied to each other would never stop.
		if e.Call == p.call.Call && p.call.Floor && p.call.Ambient == "" || e.Call == p.group.Call && e.From == p.caller {
			p.reply(e.Call)
		}
	case client.CallEnded:
		if e.Call == p.ringing {
			p.ringing = 0
		}
		if e.Call == p.call.Call {
			p.call, p.hangUp = client.CallInfo{}, nil
		}
	}
}

// slot returns where a call of that kind is remembered.
func (p *Peer) slot(call client.CallInfo) *client.CallInfo {
	if call.Group != "" {
		return &p.group
	}
	return &p.call
}

func (p *Peer) noteCallBack(e client.ServiceRequest) {
	if e.Service != client.CallBackRequest && e.Service != client.CallBackCancel {
		return
	}
	p.owed = slices.DeleteFunc(p.owed, func(name string) bool { return name == e.From })
	if e.Service == client.CallBackRequest {
		p.owed, p.returnAt = append(p.owed, e.From), time.Now().Add(callBackDelay)
	}
}

// callBackIfDue returns the oldest call-back once the peer has been free for a while.
func (p *Peer) callBackIfDue() {
	if p.ringing != 0 || p.call.Call != 0 {
		p.returnAt = time.Now().Add(callBackDelay)
	} else if len(p.owed) > 0 && !time.Now().Before(p.returnAt) {
		_, _ = p.client.Call(client.CallRequest{Targets: p.owed[:1:1]})
		p.owed, p.returnAt = p.owed[1:], time.Now().Add(callBackDelay)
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
		p.reply(p.call.Call)
	}
}

func (p *Peer) greet(call client.CallInfo) {
	switch {
	case p.Echoes(), call.Ambient == "listening":
	case call.Emergency:
		p.say(call.Call, p.voice.emergency)
	default:
		p.say(call.Call, p.voice.greeting)
	}
}

func (p *Peer) reply(id client.CallID) {
	heard := p.ear.take()
	if !p.Echoes() {
		p.say(id, p.voice.reply)
	} else if len(heard) > 0 {
		p.say(id, heard)
	}
}

func (p *Peer) say(id client.CallID, samples []int16) {
	p.deafUntil = time.Now().Add(duration(len(samples)) + ownEcho)
	_ = p.client.Press(id, audio.Samples(samples))
}
