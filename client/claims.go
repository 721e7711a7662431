package client

import (
	"cmp"
	"slices"

	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/pidf"
)

// claim is the user's hold on a group, by affiliation, or on a functional alias.
type claim struct {
	id      string
	status  pidf.Status // "" if there is none
	asked   bool        // the user wants it
	changed func()
}

func (m *claim) set(status pidf.Status) {
	if m.status != status {
		m.status = status
		m.changed()
	}
}

// claimKind is what differs between TS 24.379 9.2.1 and 9A.2.1.
type claimKind struct {
	name, refusal          string // refusal has a %s for the name
	seeking, held, leaving pidf.Status
	request                mcpttinfo.RequestType
	entries                func(*pidf.Client) *[]pidf.Entry
	pidOf                  func(*pidf.Presence) *string
	discover               func(uri string) error // makes a claim that the server has told of
}

// claims keeps all claims of one kind. Each PUBLISH holds all that are wanted,
// and only a NOTIFY says what came of it.
type claims struct {
	claimKind
	c   *Client
	all []*claim

	subscription, publication *sipua.Lease
	told                      []pidf.Entry // by the latest NOTIFY
	pid                       string       // of the PUBLISH that is not confirmed yet
	due                       bool         // a change is still to be published
	takeOver                  bool         // until that change is confirmed

	busy  pending // the first NOTIFY or a confirmation is awaited
	done  func()  // ends that
	timer *sipua.Timer
}

// want begins or ends a claim at the user's wish.
func (s *claims) want(m *claim, on bool) {
	if m.asked = on; on && m.status == s.held || !on && m.status == "" {
		return
	}
	if on {
		m.set(s.seeking)
	} else {
		m.set(s.leaving)
	}
	s.due = true
	s.subscribe()
	s.publish()
}

// renew asks for what is wanted at start, and after the server may have forgotten.
func (s *claims) renew() {
	for _, m := range s.all {
		if m.asked = m.asked || m.status == s.held; m.asked {
			m.set(s.seeking)
			s.due = true
		}
	}
	if s.subscription != nil {
		s.await()
		s.subscription.Renew()
	} else if s.due {
		s.subscribe()
	}
}

func (s *claims) info() mcpttinfo.Info {
	return mcpttinfo.Info{RequestURI: s.c.cfg.User.MCPTTID, ClientID: s.c.cfg.User.ClientID}
}

func (s *claims) subscribe() {
	if s.subscription != nil {
		return
	}
	s.await()
	info := s.info()
	info.Request = s.request
	s.subscription = s.c.subscribe(s.c.cfg.SIP.ParticipatingPSI, "presence", body.PIDF, noMessage.WithBody(info.Part()),
		sipua.LeaseHandler{Report: s.answered, Notify: s.receive})
}

func (s *claims) await() {
	if s.done == nil {
		s.done = s.busy.add()
	}
	s.timer.Stop()
	s.timer = s.c.loop.After(s.c.cfg.SIP.Timeout, s.settle)
}

func (s *claims) answered(r *sipua.Response) {
	if !r.OK() && s.done != nil {
		s.c.failed(s.name, r)
		s.settle()
	}
}

// wanted reports whether a claim belongs in a PUBLISH, as those do that the
// server has granted unasked.
func (s *claims) wanted(m *claim) bool { return m.status == s.seeking || m.status == s.held }

func (s *claims) publish() {
	c := s.c
	if s.done != nil || !s.due || c.life == stopping {
		return
	}
	s.due, s.pid = false, sipua.NewToken()
	s.await()
	m := noMessage.With("Event", "presence")
	switch {
	case !slices.ContainsFunc(s.all, s.wanted):
		if s.publication != nil {
			if etag := s.publication.Abandon(); etag != "" {
				m = m.With("SIP-If-Match", etag)
			}
			s.publication = nil
		}
		m = m.With("Expires", "0").WithBody(s.presence(false)...)
		c.send(c.request("PUBLISH", c.cfg.SIP.ParticipatingPSI, m), s.answered)
	case s.publication == nil:
		s.publication = c.lease(c.request("PUBLISH", c.cfg.SIP.ParticipatingPSI, m), sipua.LeaseHandler{Report: s.answered, Body: s.presence})
	default:
		s.publication.Renew()
	}
}

func (s *claims) presence(bool) body.Parts {
	user := s.c.cfg.User
	tuple := pidf.Client{ID: user.ClientID, TakeOver: s.takeOver}
	entries := s.entries(&tuple)
	for _, m := range s.all {
		if s.wanted(m) {
			*entries = append(*entries, pidf.Entry{URI: m.id})
		}
	}
	presence := pidf.Presence{User: user.MCPTTID, Clients: []pidf.Client{tuple}}
	*s.pidOf(&presence) = cmp.Or(s.pid, sipua.NewToken())
	return body.Parts{s.info().Part(), presence.Part()}
}

func (s *claims) receive(m sipua.Message) {
	presence, found, err := pidf.From(m.Body)
	if err != nil {
		s.c.fail("the %s status is unreadable: %v", s.name, err)
	}
	if err != nil || !found {
		return
	}
	s.told = *s.entries(new(presence.Client(s.c.cfg.User.ClientID)))
	for _, entry := range s.told {
		if err := s.discover(entry.URI); err != nil {
			s.c.fail("the %s status is unusable: %v", s.name, err)
		}
	}
	// Some servers do not echo p-id, so a NOTIFY that has what we want confirms too.
	differs := slices.ContainsFunc(s.all, func(m *claim) bool { return s.wanted(m) != (s.statusTold(m) == s.held) })
	working := slices.ContainsFunc(s.told, func(e pidf.Entry) bool { return e.Status == s.seeking || e.Status == s.leaving })
	if s.pid == "" || !differs || *s.pidOf(&presence) == s.pid && !working {
		s.settle()
	}
}

func (s *claims) statusTold(m *claim) pidf.Status {
	for _, entry := range s.told {
		if s.c.sameUser(entry.URI, m.id) {
			return cmp.Or(entry.Status, s.held)
		}
	}
	return ""
}

// settle takes the server's word, but for changes still to be published.
func (s *claims) settle() {
	s.timer.Stop()
	for _, m := range s.all {
		told := s.statusTold(m)
		if s.due && (m.status == s.seeking || m.status == s.leaving) {
			continue
		}
		// In an outage silence is no refusal, and the recovery asks again.
		if m.status == s.seeking && told != s.held && told != s.seeking && !s.c.registration.lost {
			m.asked = false
			s.c.fail(s.refusal, s.c.cfg.Name(m.id))
		}
		m.set(told)
	}
	done := s.done
	s.pid, s.done, s.takeOver = "", nil, s.takeOver && s.due
	if s.publish(); done != nil {
		done()
	}
}

func (s *claims) stop() {
	s.c.endLease(s.subscription)
	s.c.endLease(s.publication)
}
