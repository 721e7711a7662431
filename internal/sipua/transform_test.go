package sipua

import (
	"errors"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/internal/wire/body"
)

func saying(m Message, words string) Message {
	m.Body = body.Parts{{Type: "text/plain", Data: []byte(words)}}
	return m
}

// marking appends its mark and the peer to a body, and refuses one that holds "no" and the mark.
func marking(mark string) Transform {
	return func(e Envelope) (Message, *Refusal) {
		if len(e.Body) == 0 {
			return e.Message, nil
		}
		words := string(e.Body[0].Data)
		if strings.Contains(words, "no "+mark) {
			return Message{}, &Refusal{Status: 403, Warning: `399 h "` + mark + `"`, Cause: mark + " failed"}
		}
		return saying(e.Message, words+", "+mark+" "+e.Peer), nil
	}
}

func newMarkingAgents(t *testing.T) (a, b *agent) {
	opts := Options{Seal: marking("seal"), Open: marking("open")}
	return newAgent(t, opts), newAgent(t, opts)
}

func TestTransformsSeeBothWays(t *testing.T) {
	t.Parallel()
	a, b := newMarkingAgents(t)
	a.do(func() { a.Send(Flow{Remote: b.Addr()}, request("MESSAGE", saying(Message{}, "hello")), a.record) })
	in := receive(t, b.requests)
	b.do(func() { in.Respond(200, Message{Body: in.Body}) })
	const want = "hello, seal sip:b@example.org, open sip:a@example.org, seal sip:a@example.org, open sip:b@example.org"
	if got := string(a.wantStatus(200).Body[0].Data); got != want {
		t.Errorf("the body is %q", got)
	}
}

func TestTransformsRefuse(t *testing.T) {
	t.Parallel()
	for _, test := range []struct {
		request, response, warning string
		ours                       bool
	}{
		{"no seal", "", "seal", true},
		{"no open", "", "open", false},
		{"fine", "no seal", "seal", false},
		{"fine", "no open", "open", true},
	} {
		a, b := newMarkingAgents(t)
		a.do(func() {
			a.Invite(Flow{Remote: b.Addr()}, request("", saying(a.contact(), test.request)), InviteHandler{Done: func(r *Response, _ *Dialog) { a.record(r) }})
		})
		if test.response != "" {
			in := receive(t, b.requests)
			b.do(func() { in.Accept(saying(b.contact(), test.response), b.handler()) })
			if err := receive(t, b.ends); (err == nil) != test.ours {
				t.Errorf("%+v: the callee's dialog ended with %v", test, err)
			}
		}
		r := a.wantStatus(403)
		if !strings.Contains(r.Get("Warning"), test.warning) || errors.As(r.Err, new(*Refusal)) != test.ours || len(r.Body)+len(b.requests) > 0 {
			t.Errorf("%+v: the response is %+v", test, r)
		}
	}
}

func TestARefusedByeStillEndsTheDialog(t *testing.T) {
	t.Parallel()
	a, b := newMarkingAgents(t)
	for _, words := range []string{"no seal", "no open"} {
		a.invite(b.Addr())
		b.accept()
		d := receive(t, a.dialogs)
		a.do(func() { d.Bye(saying(Message{}, words), nil) })
		if err := receive(t, b.ends); err != nil {
			t.Errorf("%s: %v", words, err)
		}
	}
}
