package load

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/client"
)

// grace is how long the stragglers get: the last packets of a burst, and the
// server's release of the last member of a call.
const grace = 2 * time.Second

const notAllIn = "not every member came into a call"

// makeCall makes one call. It begins no further burst once open has ended, and
// breaks off when ctx does.
func (p *party) makeCall(ctx, open context.Context) {
	score := &p.fleet.score
	score.callBegins()
	p.locked(func() {
		p.active, p.failure, p.encrypted = true, nil, true
		for _, m := range p.members {
			m.leaving, m.entering = false, time.Time{}
		}
	})
	caller := p.member(0)
	err := p.setUp(ctx, caller)
	for i := 0; err == nil && i < p.plan.Bursts && (i == 0 || open.Err() == nil); i++ {
		var late *member
		if len(p.members) > 2 && i < p.plan.LateEntries {
			late = p.member(i + len(p.members) - 1)
		}
		err = p.burst(ctx, p.member(i), late)
	}
	var encrypted bool
	p.locked(func() { encrypted, p.active = p.encrypted, false })
	p.hangUp(ctx)
	score.callEnds(err, encrypted, ctx.Err() != nil)
	p.turn++
	sleep(open, time.Now().Add(p.plan.Pause))
}

func (p *party) member(i int) *member { return p.members[(p.turn+i)%len(p.members)] }

func (p *party) place(m *member) (client.CallID, error) {
	if p.plan.GroupSize > 0 {
		return m.CallGroup(client.GroupRequest{Group: p.group.Name})
	}
	return m.Call(client.CallRequest{Targets: []string{p.member(1).Config().User.MCPTTID}})
}

// setUp places the call with PTT pressed. The caller lets go without a word, as
// speech from before a member is in would count as lost.
func (p *party) setUp(ctx context.Context, caller *member) error {
	score, limit := &p.fleet.score, p.plan.Timeout
	if p.group.Chat {
		if err := p.gather(ctx, caller); err != nil {
			return err
		}
	}
	p.locked(func() { p.granted, p.stopped = time.Time{}, false })
	began := time.Now()
	id, err := p.place(caller)
	if err != nil {
		return err
	}
	_ = caller.Press(id, audio.Samples(nil)) // fails only if the call is over, and its event says why
	if err := p.await(ctx, limit, "a call was not answered", func() bool { return caller.up }); err != nil {
		return err
	}
	var granted, up time.Time
	if err := p.await(ctx, limit, "the floor was not granted", func() bool { granted = p.granted; return p.stopped }); err != nil {
		return err
	}
	score.update(func(r *Result) { r.Delays.EndToEnd.Add(granted.Sub(began)) })
	if err := p.await(ctx, limit, notAllIn, p.all(func(m *member) bool { up = p.up; return m.up })); err != nil {
		return err
	}
	score.update(func(r *Result) { r.Delays.SetUp.Add(up.Sub(began)) })
	return p.awaitIdle(ctx)
}

// gather has the others join a chat, to which the server invites nobody.
func (p *party) gather(ctx context.Context, caller *member) error {
	for _, m := range p.members {
		if m == caller {
			continue
		}
		if _, err := p.place(m); err != nil {
			return err
		}
	}
	return p.await(ctx, p.plan.Timeout, notAllIn, p.all(func(m *member) bool { return m.up || m == caller }))
}

func (p *party) awaitIdle(ctx context.Context) error {
	return p.await(ctx, p.plan.Timeout, "the floor did not become idle", p.all(func(m *member) bool { return m.floorIdle }))
}

// burst has one member talk, and pauses. If late is not nil, that member leaves
// beforehand, and enters again while the speech goes on.
func (p *party) burst(ctx context.Context, talker, late *member) error {
	score, limit := &p.fleet.score, p.plan.Timeout
	if late != nil {
		p.leave(late)
		if err := p.await(ctx, limit, "a member could not leave", func() bool { return late.call == 0 }); err != nil {
			return err
		}
		sleep(ctx, time.Now().Add(p.plan.Pause))
	}
	speech := &speech{voice: p.fleet.voice, frames: int(p.plan.Talk / frameTime)}
	var id client.CallID
	p.locked(func() {
		id, p.granted, p.stopped = talker.call, time.Time{}, false
		for _, m := range p.members {
			m.heard = nil
			m.ear.expect(speech)
		}
	})
	var granted time.Time
	pressed := time.Now()
	_ = talker.Press(id, p.fleet.clip.Source(speech)) // as in setUp
	if err := p.await(ctx, limit, "the floor was not granted", func() bool { granted = p.granted; return !granted.IsZero() }); err != nil {
		return err
	}
	score.burstBegins(granted.Sub(pressed))
	err := cmp.Or(p.enterLate(ctx, late), p.await(ctx, p.plan.Talk+limit, "a burst did not end", func() bool { return p.stopped }))
	score.burstEnds()
	resume := time.Now().Add(p.plan.Pause)
	if err != nil {
		return err
	}
	err = p.await(ctx, grace, "", p.all(func(m *member) bool {
		return m == talker || m.heard != nil && (m == late || m.heard.Packets+m.heard.Lost >= speech.frames)
	}))
	if err != nil && !errors.Is(err, overdue("")) { // what has not come by now is lost
		return err
	}
	p.locked(func() { p.scoreBurst(talker, late, speech.frames) })
	sleep(ctx, resume)
	return p.awaitIdle(ctx)
}

func (p *party) enterLate(ctx context.Context, late *member) error {
	if late == nil || !sleep(ctx, time.Now().Add(p.plan.Talk/4)) {
		return nil
	}
	p.locked(func() { late.leaving, late.entering = false, time.Now() })
	_, err := p.place(late)
	return err
}

func (p *party) scoreBurst(talker, late *member, sent int) {
	p.fleet.score.update(func(r *Result) {
		r.Speech.Bursts++
		for _, m := range p.members {
			expected, played := sent, 0
			if m.heard != nil {
				played = m.heard.Packets
			}
			switch {
			case m == talker:
				continue
			case m == late && played > 0:
				expected = played + m.heard.Lost
			case m.ear.slowest() > 0:
				r.Delays.MouthToEar.Add(m.ear.slowest())
			}
			r.Speech.Expected += expected
			r.Speech.Lost += max(0, expected-played)
			m.entering = time.Time{}
		}
	})
}

func (p *party) leave(m *member) {
	var id client.CallID
	p.locked(func() { id, m.leaving = m.call, true })
	if id != 0 {
		_ = m.Hangup(id) // fails only if the call is over
	}
}

// hangUp leaves the last member to the server, whose release of it shows that the
// call is over there too. A chat has no such end.
func (p *party) hangUp(ctx context.Context) {
	p.locked(func() {
		p.failure = nil
		for _, m := range p.members {
			m.leaving = true
		}
	})
	last := p.member(len(p.members) - 1)
	for _, m := range p.members {
		if m != last || p.group.Chat {
			p.leave(m)
		}
	}
	gone := p.all(func(m *member) bool { return m.call == 0 })
	if p.await(ctx, grace, "", gone) != nil {
		p.leave(last)
		_ = p.await(ctx, grace, "", gone) // the next call fails if this one lingers
	}
}
