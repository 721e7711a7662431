package participant

import "github.com/mcptt/mcptt/internal/wire/floor"

type event int

const (
	implicit event = iota
	pressed
	released
	speech
	silence    // T103
	unanswered // T100, T101 or T104, below its counter's limit
	givenUp    // the same, at the limit
	granted
	denied
	queued
	taken
	idle
	revoked
)

var messageEvents = map[floor.Kind]event{
	floor.Granted: granted, floor.Deny: denied, floor.QueuePositionInfo: queued,
	floor.Taken: taken, floor.Idle: idle, floor.Revoke: revoked,
}

type action func(*Participant, floor.Message)

func do(actions ...action) []action { return actions }

// table holds the transitions. The first row that fits applies, and an event
// that has none changes nothing. Leaving a state stops its resend timer.
var table = []struct {
	state   State
	event   event
	when    func(*Participant) bool
	actions []action
	next    State
}{
	// 6.2.4.2.2 and 6.2.4.3
	{NoPermission, implicit, nil, do(await), PendingRequest},
	{NoPermission, pressed, nil, do(tell(floor.Request), send), PendingRequest},
	{NoPermission, taken, nil, do(show, listen), NoPermission},
	{NoPermission, idle, nil, do(show, stopListening), NoPermission},
	{NoPermission, speech, nil, do(listen), NoPermission},
	{NoPermission, silence, talkerShown, do(tell(floor.Idle)), NoPermission},
	{NoPermission, granted, unasked, do(stopListening, report), HasPermission},
	// The server thinks that we want the floor, or that we talk without it.
	{NoPermission, granted, nil, do(send), PendingRelease},
	{NoPermission, revoked, nil, do(send), PendingRelease},

	// 6.2.4.4
	{PendingRequest, granted, nil, do(stopListening, report), HasPermission},
	{PendingRequest, denied, nil, do(report), NoPermission},
	{PendingRequest, queued, nil, do(report), Queued},
	{PendingRequest, taken, answerFollows, do(show, listen), PendingRequest},
	{PendingRequest, taken, nil, do(tellTaken, show, listen), NoPermission},
	{PendingRequest, idle, nil, do(stopListening), PendingRequest},
	{PendingRequest, speech, nil, do(listen), PendingRequest},
	{PendingRequest, unanswered, nil, do(send), PendingRequest},
	{PendingRequest, givenUp, nil, do(tellUnanswered), NoPermission},
	{PendingRequest, released, nil, do(tell(floor.Release), send), PendingRelease},

	// 6.2.4.5
	{HasPermission, released, nil, do(tell(floor.Release), send), PendingRelease},
	{HasPermission, revoked, nil, do(report, send), PendingRelease},

	// 6.2.4.6
	{PendingRelease, idle, nil, do(show), NoPermission},
	{PendingRelease, taken, nil, do(show, listen), NoPermission},
	{PendingRelease, speech, nil, do(listen), NoPermission},
	{PendingRelease, unanswered, nil, do(send), PendingRelease},
	{PendingRelease, givenUp, nil, nil, NoPermission},
	{PendingRelease, pressed, nil, do(remember(true)), PendingRelease},
	{PendingRelease, released, nil, do(remember(false)), PendingRelease},

	// 6.2.4.9
	{Queued, granted, nil, do(stopListening, report), HasPermission},
	{Queued, taken, nil, do(show, listen), Queued},
	{Queued, speech, nil, do(listen), Queued},
	{Queued, queued, nil, do(answered, report), Queued},
	{Queued, pressed, nil, do(answered, send), Queued},
	{Queued, unanswered, nil, do(send), Queued},
	{Queued, givenUp, nil, do(tellUnanswered, send), PendingRelease},
	{Queued, denied, nil, do(report), NoPermission},
	{Queued, idle, nil, do(tell(floor.Release), show, stopListening), NoPermission},
	{Queued, released, nil, do(tell(floor.Release), send), PendingRelease},
}

func unasked(p *Participant) bool     { return p.Unasked }
func talkerShown(p *Participant) bool { return p.shown.Kind == floor.Taken }

// answerFollows reports whether a Floor Taken may still be followed by a grant
// or a place in the queue.
func answerFollows(p *Participant) bool {
	return p.Queueing || p.Indicator&(floor.EmergencyCall|floor.ImminentPerilCall) != 0
}

// send sends the message of the state just entered, and awaits the answer.
func send(p *Participant, m floor.Message) {
	p.host.Send(p.message(resends[p.state].kind))
	await(p, m)
}

func await(p *Participant, _ floor.Message) {
	p.sends++
	p.host.Start(resends[p.state].timer)
}

func answered(p *Participant, _ floor.Message)      { p.leave() }
func listen(p *Participant, _ floor.Message)        { p.host.Start(T103) }
func stopListening(p *Participant, _ floor.Message) { p.host.Stop(T103) }

func remember(again bool) action {
	return func(p *Participant, _ floor.Message) { p.again = again }
}

func report(p *Participant, m floor.Message) {
	switch m.Kind {
	case floor.Taken, floor.Idle:
		p.shown = m
	case floor.Granted, floor.Release:
		p.shown = floor.Message{}
	}
	p.host.Report(m)
}

// show reports a Taken or Idle, unless it only repeats the last one.
func show(p *Participant, m floor.Message) {
	if m.Kind != p.shown.Kind || m.GrantedParty != p.shown.GrantedParty {
		report(p, m)
	}
}

func tell(kind floor.Kind) action {
	return func(p *Participant, _ floor.Message) { report(p, floor.Message{Kind: kind}) }
}

func tellTaken(p *Participant, _ floor.Message) {
	report(p, floor.Message{Kind: floor.Deny, Cause: floor.DenyTaken})
}

func tellUnanswered(p *Participant, _ floor.Message) {
	report(p, floor.Message{Kind: floor.Deny, Phrase: "the floor control server does not answer"})
}
