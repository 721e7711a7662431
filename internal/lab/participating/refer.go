package participating

import (
	"slices"
	"strings"

	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/controlling"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/field"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/reslist"
	"github.com/mcptt/mcptt/internal/wire/sdp"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// refer takes a REFER that starts or leaves a call in one of the user's sessions.
func (f *Function) refer(user *account.Account, in *sipua.Incoming) *controlling.Ending {
	sessions := f.served[user].sessions
	i := slices.IndexFunc(sessions, func(s *session) bool { return sameURI(s.identity, in.URI) })
	if i < 0 {
		return controlling.Explained(404, "the Request-URI is no pre-established session of this user")
	}
	s := sessions[i]
	if named := in.Get("Target-Dialog"); named != "" && f.Endpoint.FindDialog(named) != s.dialog {
		return controlling.Explained(481, "Target-Dialog does not name the pre-established session")
	}
	if !in.Has("Refer-Sub", "false") {
		return controlling.Explained(403, "the REFER needs Refer-Sub: false, as its outcome comes by Connect and not by NOTIFY")
	}
	target := field.URI(in.Get("Refer-To"))
	if method, _ := field.Param(target, "method"); strings.EqualFold(method, "BYE") {
		s.leave(in, target)
		return nil
	}
	return s.originate(in, target)
}

func sameURI(a, b string) bool { return field.Bare(a) == field.Bare(b) }

// acceptRefer creates no subscription (RFC 4488).
func acceptRefer(in *sipua.Incoming) { in.Respond(200, sipua.Message{}.With("Refer-Sub", "false")) }

// leave follows TS 24.379 6.3.2.1.7. Before Connect, a client knows no identity
// but the session's. A call that has just ended is as good as left.
func (s *session) leave(in *sipua.Incoming, identity string) {
	acceptRefer(in)
	if c := s.call; c != nil && (sameURI(identity, c.identity) || sameURI(identity, s.identity)) {
		c.drop(leaving(s.user, in))
	}
}

// originate follows TS 24.379 10.1.1.3.1.2, 10.1.1.3.5.2 and 11.1.1.3.1.2. A
// request for a group's call takes over the session from an invitation to that call.
func (s *session) originate(in *sipua.Incoming, cid string) *controlling.Ending {
	part, found := in.Body.ByID(cid)
	if !found || !part.Is(body.ResourceLists) {
		return controlling.Refusal(403, warning.NoCalledParty)
	}
	list, err := reslist.Parse(part.Data)
	if err != nil {
		return unreadable(err)
	}
	r, refusal := s.readList(in.Message, list)
	if refusal != nil {
		return refusal
	}
	start, refusal := s.f.admit(s.user, r)
	switch {
	case refusal != nil:
		return refusal
	case s.leg != nil && !s.crosses(r):
		return controlling.Explained(486, "the pre-established session is in use")
	}
	acceptRefer(in)
	if s.leg != nil {
		s.call.superseded = true
	}
	s.control.stop() // the client has evidently had the last Disconnect
	if r.Offer.MIKEY != nil {
		s.key = r.Offer.MIKEY
	}
	c := s.occupy()
	c.originating = true
	start(c)
	return nil
}

// crosses reports whether the session's call is an invitation to the very call
// that the user asks for.
func (s *session) crosses(r controlling.Request) bool {
	group := s.leg.Group()
	return group != nil && !s.call.originating && controlling.IsGroup(r.Info.SessionType) &&
		(r.Session == s.leg.CallName() || account.NameOf(r.Info.RequestURI) == group.Name)
}

// readList takes steps 5 and 6, and reads the call from the first entry.
func (s *session) readList(refer sipua.Message, list reslist.List) (controlling.Request, *controlling.Ending) {
	r := controlling.Request{Targets: list.URIs(), Preestablished: true}
	want := mcpttinfo.Private
	if len(list) > 1 {
		want = mcpttinfo.FirstToAnswer
	}
	for i, entry := range list {
		m := nested(entry, refer)
		v, refusal := readInvitation(m)
		if len(list) == 1 && controlling.IsGroup(v.Info.SessionType) {
			want = v.Info.SessionType
			if r.Session = sessionName(entry.URI); r.Session == "" {
				v.Info.RequestURI = entry.URI
			}
		}
		if v.Info.SessionType == mcpttinfo.FirstToAnswer && v.Info.CallToAlias == mcpttinfo.True {
			want = mcpttinfo.FirstToAnswer
		}
		if refusal == nil && v.Info.SessionType != want {
			refusal = controlling.Refusal(403, warning.NoCalledParty)
		}
		if refusal == nil && i == 0 {
			r.Invitation = v
			r.Offer, refusal = s.readOffer(m)
		}
		if refusal != nil {
			return r, refusal
		}
	}
	return r, nil
}

// nested returns the INVITE that an entry describes. What the entry lacks, such
// as Resource-Priority and the location, may be in the REFER itself.
func nested(entry reslist.Entry, refer sipua.Message) sipua.Message {
	m := sipua.Message{Body: slices.Concat(entry.Body, refer.Body)}
	for _, h := range entry.Headers {
		m = m.With(h.Name, h.Value)
	}
	if m.Get("Resource-Priority") == "" {
		for _, line := range refer.Lines("Resource-Priority") {
			m = m.With("Resource-Priority", line)
		}
	}
	return m
}

// readOffer returns the media of a call by REFER. Its SDP, if it has one, brings
// the key and the wishes for floor control; the format is the session's.
func (s *session) readOffer(m sipua.Message) (controlling.Media, *controlling.Ending) {
	offer := controlling.Media{Secure: s.secure, FloorControl: true}
	if _, found := m.Body.Find(body.SDP); found {
		d, refusal := readSDP(m)
		if refusal != nil {
			return offer, refusal
		}
		offer = controlling.MediaOf(d)
	}
	offer.Formats = []sdp.Format{s.format}
	return offer, nil
}
