package client

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/client/internal/emergency"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/location"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/sdp"
	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/keys"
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
	c         *Client
	session   *session
	phase     phase
	began, up time.Time
	timer     *sipua.Timer // bounds the present phase

	outgoing bool
	targets  []string // MCPTT IDs, of a call of ours
	peer     string   // the MCPTT ID of the user or group; "" while a first-to-answer call has no winner
	identity string   // the MCPTT session identity
	unsure   bool     // the identity may be that of the call before

	group              *group // nil in a private call
	affair             *affair
	key                *callKey       // of an encrypted private call
	gmk                *keys.GroupKey // with which we talk in an encrypted group call
	onceUp, afterwards func()

	holding, held bool // by us, and by the peer
	mayRelease    bool // an ambient listening call

	wish      wish            // of the INVITE or REFER
	resultDue bool            // a re-INVITE is to confirm that wish
	endTurn   func()          // of that wish, or of the upgrade or cancellation that is out
	saved     emergency.State // MEPP before an incoming emergency call; 0 if there was none

	origination
	termination
	talk
	conference
}

// noMessage is a SIP message with nothing of ours in it.
var noMessage sipua.Message

// newCall makes a call of a group, or a private one if g is nil.
func (c *Client) newCall(info CallInfo, g *group) *call {
	c.lastCall++
	info.Call = c.lastCall
	k := &call{CallInfo: info, c: c, began: time.Now(), group: g, affair: &affair{c: c}}
	if g != nil {
		k.Group, k.peer, k.affair = g.name(), g.id, &g.affair
	}
	return k
}

// carry puts the call on the client's list, and in a session.
func (k *call) carry(s *session) {
	k.session, k.Preestablished = s, s.standing
	s.call, k.affair.call = k, k
	s.remote.Speech.Direction = sdp.SendRecv // a Connect brings no SDP to end the last call's hold
	k.affair.scope.Name = k.scope()
	k.c.calls = append(k.c.calls, k)
}

func (k *call) rings() bool { return k.phase == ringing }

// joined reports whether the user has made or answered the call.
func (k *call) joined() bool { return k.outgoing || k.phase == established }

// maxCalls is <MaxCall> (TS 24.379 11.1.1.2.1.2 step 1).
func (c *Client) maxCalls() int { return cmp.Or(c.cfg.User.MaxCalls, c.docs.Profile.MaxCalls, 1) }

// count counts the group calls, or the private ones.
func (c *Client) count(groupCalls bool) (n int) {
	for _, k := range c.calls {
		if (k.group != nil) == groupCalls && !k.Hidden {
			n++
		}
	}
	return n
}

// full reports whether there is no room for another call. One may go beyond
// the limit: an emergency (TS 24.379 11.1.1.2.1.2 note 1), or part of a transfer.
func (c *Client) full(groupCall, beyond bool) bool {
	limit := c.maxCalls()
	if groupCall {
		limit = c.maxGroupCalls()
	}
	if beyond {
		limit++
	}
	return c.count(groupCall) >= limit
}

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
		k.setPeer(k.targets[i])
	}
}

func (k *call) setPeer(id string) {
	before := k.affair.scope
	k.peer = id
	k.affair.scope.Name = k.scope()
	k.c.book.Move(before, k.affair.scope)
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
	if k.group != nil && !k.resultDue {
		k.affair.show("")
	}
	k.enter(established)
	k.session.latest, k.up = k, time.Now()
	if !k.Preestablished {
		k.identity = k.session.dialog.RemoteTarget()
	}
	k.takePlace()
	k.announceKey()
	c.emit(CallEstablished{
		Stamp: now(), CallInfo: k.CallInfo, Peer: c.nameOrNone(k.peer), PeerID: text.Printable(k.peer),
		Codec: k.session.format.Codec, Encrypted: k.encrypted(), SetupMS: milliseconds(k.up.Sub(k.began)),
	})
	if k.held {
		k.announceHold()
	}
	c.refocus()
	k.joinFloor()
	if k.group != nil {
		k.watchParticipants()
		k.group.followKeys()
	}
	k.errand.tell(true)
	k.returnCallBack()
	if k.outgoing && !k.Emergency && k.group == nil {
		c.locator.signal(location.PrivateCall)
	} else if k.outgoing && !k.Emergency {
		c.locator.signal(location.GroupCall)
	}
	if done := k.yieldTurn(); done != nil {
		k.affair.awaitVerdict(done)
	}
	if k.onceUp != nil {
		k.onceUp()
	}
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
	k.unwatchParticipants()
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
	e := CallEnded{Stamp: now(), Call: k.Call, Peer: k.scope(), Hidden: k.Hidden, Outcome: outcome}
	if came {
		stats := k.session.stream.Stats()
		e.DurationMS, e.JitterMS = int(time.Since(k.up).Milliseconds()), milliseconds(stats.Jitter)
		e.Sent, e.Received, e.Lost = stats.Sent, stats.Received, stats.Lost
	}
	c.emit(e)
	if k.session == nil {
		return // refused unasked
	}
	k.session.vacate()
	k.unwatchParticipants()
	k.leaveAffair(came, outcome.Reason)
	c.refocus()
	k.errand.tell(false)
	if came {
		return
	}
	if k.noteFailure(outcome); k.afterwards != nil && outcome.Reason != Cancelled {
		k.afterwards()
	}
}
