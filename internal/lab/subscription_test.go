package lab

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/confinfo"
	"github.com/mcptt/mcptt/internal/wire/gktp"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/pidf"
	"github.com/mcptt/mcptt/keys"
)

type subscription struct {
	*phone
	responses chan *sipua.Response
	notifies  chan sipua.Message
	roster    confinfo.Roster
}

func (p *phone) subscribe(uri, event string, parts ...body.Part) *subscription {
	s := &subscription{phone: p, responses: make(chan *sipua.Response, 4), notifies: make(chan sipua.Message, 256)}
	r := sipua.Request{Method: "SUBSCRIBE", URI: uri, From: p.cfg.User.MCPTTID, Message: p.contact().With("Event", event).WithBody(parts...)}
	p.loop.Do(func() {
		p.ua.Lease(p.flow, r, time.Hour, sipua.LeaseHandler{
			Report: func(r *sipua.Response) { s.responses <- r }, Notify: func(m sipua.Message) { s.notifies <- m },
		})
	})
	return s
}

func (s *subscription) refused(status int, code ...int) {
	s.t.Helper()
	s.want(next(s.t, s.responses), status, code...)
}

func (s *subscription) awaitEnd() {
	s.t.Helper()
	for next(s.t, s.notifies).Get("Subscription-State") != "terminated;reason=noresource" {
		continue
	}
}

// awaitRoster follows conference events until they list that many users.
func (s *subscription) awaitRoster(n int) []confinfo.User {
	s.t.Helper()
	for len(s.roster.Users()) != n {
		if info, _, err := confinfo.From(next(s.t, s.notifies).Body); err != nil || !s.roster.Apply(info) {
			s.t.Fatalf("version %d does not follow (%v)", info.Version, err)
		}
	}
	return s.roster.Users()
}

func (s *subscription) wantGroups(pid, want string) {
	s.t.Helper()
	presence, _, err := pidf.From(next(s.t, s.notifies).Body)
	var names []string
	for _, g := range presence.Client("").Groups {
		if g.Status == pidf.Affiliated && g.Expires.After(time.Now()) {
			names = append(names, account.NameOf(g.URI))
		}
	}
	if got := strings.Join(names, " "); err != nil || got != want || presence.PID != pid {
		s.t.Fatalf("affiliated to %q after %q (%v), want %q after %q", got, presence.PID, err, want, pid)
	}
}

func wanting(pid string, groups ...string) sipua.Message {
	client := pidf.Client{ID: "urn:uuid:1"}
	for _, name := range groups {
		client.Groups = append(client.Groups, pidf.Entry{URI: account.URI(name)})
	}
	return sipua.Message{}.With("Event", "presence").WithBody(pidf.Presence{Clients: []pidf.Client{client}, PID: pid}.Part())
}

func TestAffiliation(t *testing.T) {
	t.Parallel()
	_, alice, _, _ := trio(t, Options{Groups: []Group{
		{Name: "a"}, {Name: "b", Unaffiliated: []string{"alice"}}, {Name: "closed", Members: []string{"bob"}},
	}})
	psi, ofBob := alice.cfg.SIP.ParticipatingPSI, mcpttinfo.Info{RequestURI: account.URI("bob")}.Part()
	alice.subscribe(psi, "presence", ofBob).refused(403)
	alice.subscribe(psi, "dialog").refused(489)
	s := alice.subscribe(psi, "presence")
	s.wantGroups("", "a")

	alice.want(alice.publish(wanting("0", "b").WithBody(ofBob)), 403)
	alice.want(alice.publish(sipua.Message{}.With("Event", "presence")), 400)
	etag := alice.want(alice.publish(wanting("1", "b", "closed", "unknown")), 200).Get("SIP-ETag")
	s.wantGroups("1", "b")
	alice.want(alice.publish(wanting("2", "b").With("SIP-If-Match", etag)), 200)
	s.wantGroups("2", "b")
	alice.want(alice.publish(wanting("3").With("SIP-If-Match", etag)), 412)

	alice.want(alice.message(about("a", mcpttinfo.Info{Alert: mcpttinfo.True})), 200)
	s.wantGroups("2", "a b")
	alice.want(alice.publish(wanting("4", "a").With("Expires", "0")), 200)
	s.wantGroups("4", "")
	alice.want(alice.publish(wanting("5", "a").With("Expires", "1")), 200)
	s.wantGroups("5", "a")
	s.wantGroups("5", "")
	alice.want(alice.register("0"), 200)
	s.awaitEnd()
}

func (p *phone) subscribeToKeys(group, token string) *subscription {
	return p.subscribe(p.cfg.SIP.GroupPSI, gktp.Event, mcpttinfo.Info{AccessToken: token}.Part(), gktp.Subscription{account.URI(group)}.Part())
}

func (s *subscription) nextKeys() (opened keys.GroupKeys) {
	s.t.Helper()
	diff, _, err := gktp.From(next(s.t, s.notifies).Body)
	group := must(diff, err).Groups[0]
	for _, payload := range group.Payloads {
		opened = append(opened, must(s.ring().OpenGMK(payload.Message, keys.Party{URI: s.cfg.Security.GroupServerID}, group.ID)))
	}
	return opened
}

func TestGroupKeys(t *testing.T) {
	l, alice, bob, carol := trio(t, Options{
		Users:  []User{{Name: "alice"}, {Name: "bob", KMS: "other"}, {Name: "carol"}},
		Groups: []Group{{Name: "g", Members: []string{"alice", "bob"}}, {Name: "clear", Clear: true}},
	})
	token := func(p *phone) string { return p.cfg.User.AccessToken.Reveal() }
	alice.subscribeToKeys("g", token(bob)).refused(403, 101)
	alice.subscribeToKeys("unknown", token(alice)).refused(404, 163)
	carol.subscribeToKeys("g", token(carol)).refused(403, 116)
	if got := carol.subscribeToKeys("clear", token(carol)).nextKeys(); len(got) != 0 || l.ChangeGroupKey("clear") == nil || l.ChangeGroupKey("x") == nil {
		t.Errorf("a clear or unknown group has the keys %v, or can change them", got)
	}

	hers, his := alice.subscribeToKeys("g", token(alice)), bob.subscribeToKeys("g", token(bob))
	old, before := hers.nextKeys()[0], time.Now()
	his.nextKeys()
	must(0, l.ChangeGroupKey("g"))
	a, b := hers.nextKeys(), his.nextKeys()
	if active, _ := a.Active(before.Add(time.Second)); len(a) != 2 || active.ID() != old.ID() {
		t.Fatalf("after the change alice has %v, and talks with %v", a, active)
	}
	fresh, _ := a.Active(time.Now().Add(3 * time.Second))
	ours, _ := a.SRTP(fresh.MKI(account.URI("alice")))
	if theirs, _ := b.SRTP(fresh.MKI(account.URI("alice"))); fresh.ID() == old.ID() || !bytes.Equal(ours, theirs) {
		t.Errorf("alice has %v and bob %v", a, b)
	}
}

// A member of an encrypted group is not invited late before having the key.
func TestLateEntryAwaitsKey(t *testing.T) {
	l := startLab(t, Options{Groups: []Group{{Name: "g"}}})
	alice, bob := logOn(t, l, "alice", automatic), logOn(t, l, "bob", automatic)
	offer := alice.sdp()
	offer.Speech.Secure = true
	call := alice.call(sipua.Message{}.WithBody(offer.Part(), prearranged("g").Part()))
	bob.accept(bob.expect("INVITE"), bob.sdp())
	call.ends(200)
	carol := logOn(t, l, "carol", automatic)
	settle(t, l, Stats{Registered: 3, Calls: 1, Dialogs: 2, Sockets: 4})
	carol.subscribeToKeys("g", carol.cfg.User.AccessToken.Reveal())
	if carol.expect("INVITE"); !carol.far.Speech.Secure {
		t.Error("the invitation is for clear speech")
	}
}

func TestConferenceEvents(t *testing.T) {
	l, alice, bob, carol := trio(t, Options{Groups: []Group{
		{Name: "g", Chat: true, Clear: true}, {Name: "secret", Chat: true, Clear: true, Deny: []config.GroupRight{config.GroupConferenceState}},
	}})
	hers := alice.enter(chat("g"))
	identity := hers.dialog.RemoteTarget()
	bob.subscribe(identity, "conference").refused(403, 138)
	carol.subscribe(carol.enter(chat("secret")).dialog.RemoteTarget(), "conference").refused(403, 138)

	s := alice.subscribe(identity, "conference")
	s.awaitRoster(1)
	his := bob.enter(chat("g"))
	if users := s.awaitRoster(2); !slices.ContainsFunc(users, func(u confinfo.User) bool { return u.ID == account.URI("bob") && u.Present() }) {
		t.Errorf("the roster is %v", users)
	}
	his.hangUp(sipua.Message{})
	s.awaitRoster(1)
	settle(t, l, Stats{Registered: 3, Calls: 2, Dialogs: 2, Sockets: 4, Watchers: 1})
	hers.hangUp(sipua.Message{})
	s.awaitEnd()
	alice.subscribe(identity, "conference").refused(404)
	settle(t, l, Stats{Registered: 3, Calls: 1, Dialogs: 1, Sockets: 2})
}
