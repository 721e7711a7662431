package participating

import (
	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/controlling"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/floor"
)

// session is a pre-established session (TS 24.379 clause 8). It carries one
// call at a time.
type session struct {
	link
	identity string
	secure   bool // the client's first offer was for SRTP
	control  callControl
	call     *inSession // nil while it is not in use
	closed   bool

	// A client that has yet to see a withdrawn invitation may use the session itself, and then accept it.
	withdrawn *invitation
	owed      []floor.Message // the Disconnects for those, which wait until the session is free
}

// preestablish takes the INVITE that sets a session up (TS 24.379 8.2.2).
func (f *Function) preestablish(user *account.Account, in *sipua.Incoming) *controlling.Ending {
	offer, refusal := readSDP(in.Message)
	if refusal != nil {
		return refusal
	}
	agreed := controlling.Media{Formats: controlling.MediaOf(offer).Formats, FloorControl: true}
	switch {
	case len(agreed.Formats) == 0:
		return controlling.Explained(488, "the offer has none of AMR-WB, PCMU and PCMA")
	case offer.Floor == nil:
		return controlling.Explained(488, "a pre-established session needs a floor control stream for Connect and Disconnect")
	}
	s := &session{link: link{f: f, user: user, flow: f.flowTo(user, in)}, secure: offer.Speech.Secure}
	if refusal = s.open(func(m floor.Message) { f.Loop.Post(func() { s.control.receive(m) }) }); refusal != nil {
		return refusal
	}
	s.identity = s.uri("session-" + sipua.NewToken())
	s.control = callControl{loop: f.Loop, send: s.port.Send, deaf: func() { s.close(*controlling.Refusal(480)) }}
	s.learn(offer)
	response := asserted(account.URI(account.PreestablishedPSI)).With("Contact", focus(s.identity)).
		WithBody(s.stamp(s.answer(agreed)).Part())
	s.adopt(in.Accept(response, sipua.DialogHandler{}), func(bye *sipua.Incoming) { s.close(leaving(user, bye)) })
	f.served[user].sessions = append(f.served[user].sessions, s)
	f.usage.Sessions++
	return nil
}

// close ends the session, and with it any call in it.
func (s *session) close(e controlling.Ending) {
	u := s.f.served[s.user]
	u.sessions = without(u.sessions, s)
	s.f.usage.Sessions--
	if s.call != nil {
		s.call.drop(e)
	}
	s.call, s.closed = nil, true
	s.control.stop()
	s.hangUp(sipua.Message{})
}

func (s *session) occupy() *inSession {
	s.call = &inSession{session: s}
	return s.call
}
