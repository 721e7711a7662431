package client

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/client/internal/emergency"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/text"
)

// phase is how far a call has come.
type phase int

const (
	preparing phase = iota // ours: its key is being made, or its session is not free yet
	placing                // ours: the INVITE or REFER is out
	arriving               // theirs: its key is being checked, and the user knows nothing yet
	ringing                // theirs
	established
	ended
)

// call is one call of any type, in either direction. A session carries it.
// Its life is in originate.go or terminate.go and then here; keying.go,
// priority.go and talk.go each add one aspect.
type call struct {
	CallInfo
	c       *Client
	session *session
	phase   phase
	began   time.Time
	timer   *sipua.Timer // bounds the present phase

	outgoing bool
	targets  []string // MCPTT IDs, of a call of ours
	peer     string   // MCPTT ID; "" while a first-to-answer call has no winner
	identity string   // the MCPTT session identity, from a Connect

	origination
	termination
	priority
	talk
	key *callKey
}

// noMessage is a SIP message with nothing of ours in it.
var noMessage sipua.Message

func (c *Client) newCall(info CallInfo) *call {
	c.lastCall++
	info.Call = c.lastCall
	return &call{CallInfo: info, c: c, began: time.Now()}
}

// carry puts the call on the client's list, and in a session.
func (k *call) carry(s *session) {
	k.session, k.Preestablished = s, s.standing
	s.call = k
	k.c.calls = append(k.c.calls, k)
}

func (k *call) rings() bool { return k.phase == ringing }

// joined reports whether the user has made or answered the call.
func (k *call) joined() bool { return k.outgoing || k.phase == established }

// maxCalls is <MaxCall> (TS 24.379 11.1.1.2.1.2 step 1).
func (c *Client) maxCalls() int { return cmp.Or(c.cfg.User.MaxCalls, c.docs.Profile.MaxCalls, 1) }

// scope names the other side: the peer, or the targets until one has won.
func (k *call) scope() string {
	if k.peer != "" {
		return k.c.cfg.Name(k.peer)
	}
	return strings.Join(k.c.names(k.targets), ",")
}

func (c *Client) names(ids []string) []string {
	names := make([]string, len(ids))
	for i, id := range ids {
		names[i] = c.cfg.Name(id)
	}
	return names
}

// learnWinner notes who answered a first-to-answer call, if that is one of
// those invited and nothing has said so before.
func (k *call) learnWinner(id string) {
	if i := slices.IndexFunc(k.targets, func(t string) bool { return k.c.sameUser(t, id) }); i >= 0 && k.peer == "" {
		before := k.scope()
		k.peer = k.targets[i]
		k.c.book.Move(before, k.scope())
	}
}

func (k *call) peerName() string {
	if k.peer == "" {
		return ""
	}
	return k.c.cfg.Name(k.peer)
}

// enter changes the phase, and the tones that go with it.
func (k *call) enter(p phase) {
	k.phase = p
	k.timer.Stop()
	k.c.updateTones()
}

func (c *Client) updateTones() {
	sound := func(tone audio.Tone, when func(*call) bool) {
		if slices.ContainsFunc(c.calls, when) {
			c.device.Play(tone)
		} else {
			c.device.Stop(tone)
		}
	}
	sound(audio.ToneRing, (*call).rings)
	sound(audio.ToneRingback, func(k *call) bool { return k.phase == placing && k.rang })
}

// tellSound passes on what the sound device has to say.
func (c *Client) tellSound() {
	notices := c.device.Notices()
	for _, notice := range notices[c.soundNotices:] {
		c.notice("%s", notice)
	}
	c.soundNotices = len(notices)
}

// establish tells the user that speech can flow. The stream is configured.
func (k *call) establish() {
	c := k.c
	k.enter(established)
	k.session.latest = k
	c.calls = append(slices.DeleteFunc(c.calls, func(other *call) bool { return other == k }), k)
	k.announceKey()
	c.emit(CallEstablished{
		Stamp: now(), CallInfo: k.CallInfo, Peer: k.peerName(), PeerID: text.Printable(k.peer),
		Codec: k.session.format.Codec, Encrypted: k.key != nil, SetupMS: millisecondsSince(k.began),
	})
	c.tellSound()
	k.joinFloor()
}

// hangUp ends the call at the user's wish.
func (k *call) hangUp() {
	switch k.phase {
	case established:
		k.release()
		k.leave(Outcome{Reason: HungUp, Text: "you hung up"}, "")
	case arriving, ringing:
		k.decline()
	default:
		k.leave(Outcome{Reason: Cancelled, Text: "you cancelled the call"}, "")
	}
}

// leave ends a call that we made or answered, and tells the server so, with the
// release reason if there is one.
func (k *call) leave(outcome Outcome, reason mcpttinfo.ReleaseReason) {
	m := noMessage
	if reason != "" {
		m = m.WithBody(mcpttinfo.Info{ReleaseReason: reason}.Part())
	}
	switch s := k.session; {
	case k.phase == preparing:
	case s.standing:
		s.referLeave(k.identity, m)
	default:
		s.hangUp(m)
	}
	k.end(outcome)
}

// end is the last thing that happens to every call. It sends nothing.
func (k *call) end(outcome Outcome) {
	if k.phase == ended {
		return
	}
	c, came := k.c, k.phase == established
	k.leaveFloor()
	c.calls = slices.DeleteFunc(c.calls, func(other *call) bool { return other == k })
	k.enter(ended)
	outcome.Text = text.Printable(outcome.Text)
	c.emit(CallEnded{Stamp: now(), Call: k.Call, Peer: k.scope(), Outcome: outcome})
	if k.session == nil {
		return // refused unasked
	}
	k.session.vacate()
	k.apply(emergency.Release)
	// TS 24.379 11.1.1.2.1.2: MEPP is restored if the call was not ours after all.
	if k.saved != 0 && (!came || outcome.Reason == NotSelected || outcome.Reason == KeyFailed) {
		c.report(c.book.Restore(k.scope(), k.saved))
	}
}
