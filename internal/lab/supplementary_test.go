package lab

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/fault"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/floor"
	"github.com/mcptt/mcptt/internal/wire/location"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/pidf"
	"github.com/mcptt/mcptt/internal/wire/pocsettings"
	"github.com/mcptt/mcptt/internal/wire/reslist"
	"github.com/mcptt/mcptt/internal/wire/sdp"
	"github.com/mcptt/mcptt/internal/wire/xmlguard"
)

func (p *phone) post(parts ...body.Part) *sipua.Response {
	return p.send(sipua.Request{Method: "MESSAGE", URI: p.cfg.SIP.ParticipatingPSI, Message: sipua.Message{}.WithBody(parts...)})
}

func listing(name string) body.Part { return reslist.Of(account.URI(name)).Part() }

func TestRelayAssertsTheSenderAndChecksRights(t *testing.T) {
	l := startLab(t, Options{
		Users:  []User{{Name: "alice"}, {Name: "bob"}, {Name: "carol", Deny: config.Rights(), SelectsFor: []string{"alice"}}, {Name: "dave"}},
		Groups: []Group{{Name: "patrol", Unaffiliated: []string{"bob"}}},
	})
	alice, bob, carol := logOn(t, l, "alice", pocsettings.Manual), logOn(t, l, "bob", pocsettings.Manual), logOn(t, l, "carol", pocsettings.Manual)
	for request, code := range map[mcpttinfo.RequestType]int{
		mcpttinfo.CallBackRequest: 151, mcpttinfo.CallBackCancelRequest: 152, mcpttinfo.GroupChangeRequest: 155,
		mcpttinfo.RemoteGroupCallRequest: 157, mcpttinfo.RemotePrivateCallRequest: 158, mcpttinfo.TransferRequest: 170, mcpttinfo.ForwardRequest: 173,
	} {
		forged := mcpttinfo.Info{Request: request, RequestURI: account.URI("patrol"), CallingUserID: account.URI("dave"), AccessToken: "secret"}.Part()
		carol.want(carol.post(forged, listing("bob")), 403, code)
		alice.want(alice.post(forged, listing("bob")), 200)
		got := infoOf(bob.expect("MESSAGE").Message)
		if got.Request != request || got.CallingUserID != account.URI("alice") || got.CallingGroupID != account.URI("patrol") || got.AccessToken != "" ||
			(got.AffiliationRequired == mcpttinfo.True) != (code == 155) {
			t.Errorf("bob got %s", got.Marshal())
		}
	}
	response := mcpttinfo.Info{Response: mcpttinfo.CallBackResponse}.Part()
	carol.want(carol.post(response, listing("bob")), 200)
	carol.want(carol.post(response), 403, 145)
	carol.want(carol.post(response, listing("nobody")), 404)
	carol.want(carol.post(response, listing("dave")), 480)
	carol.want(carol.post(mcpttinfo.Info{Request: "unheard-of"}.Part(), listing("bob")), 403, 100)
}

func (p *phone) claim(name string, takeOver bool) *sipua.Response {
	wish := pidf.Client{ID: "urn:x:y", Aliases: []pidf.Entry{{URI: account.URI(name)}}, TakeOver: takeOver}
	return p.publish(sipua.Message{}.With("Event", "presence").WithBody(pidf.Presence{User: p.cfg.User.MCPTTID, Clients: []pidf.Client{wish}, AliasPID: "1"}.Part()))
}

func TestAnAliasIsShownOnlyWhileItIsHeld(t *testing.T) {
	l := startLab(t, Options{})
	alice, bob := logOn(t, l, "alice", pocsettings.Manual), logOn(t, l, "bob", pocsettings.Manual)
	dispatcher := account.URI("dispatcher")
	alice.want(alice.claim("chief", false), 403, 201)
	alice.want(alice.claim("dispatcher", false), 200)
	toAlias := calling(bob.sdp(), mcpttinfo.Info{SessionType: mcpttinfo.Private, CallToAlias: mcpttinfo.True}, "dispatcher")
	if holder := infoOf(bob.call(toAlias).ends(300).Message).RequestURI; holder != account.URI("alice") {
		t.Errorf("the 300 names %q", holder)
	}
	privateCall(alice, bob)
	talk := func() string {
		alice.signal(floor.Message{Kind: floor.Request, FunctionalAlias: dispatcher})
		defer alice.signal(floor.Message{Kind: floor.Release})
		return bob.await(floor.Taken).FunctionalAlias
	}
	if shown := talk(); shown != dispatcher {
		t.Errorf("its holder talks as %q", shown)
	}
	bob.want(bob.claim("dispatcher", true), 200)
	l.Stats() // the loop has finished with the PUBLISH
	if shown := talk(); shown != "" {
		t.Errorf("after the take-over she talks as %q", shown)
	}
}

func TestAmbientListeningRepeatsTheGrantAndEndsWithAReason(t *testing.T) {
	l := startLab(t, Options{})
	alice, bob := logOn(t, l, "alice", pocsettings.Manual), logOn(t, l, "bob", pocsettings.Manual)
	offer := alice.sdp()
	offer.Speech.Direction = sdp.RecvOnly
	call := alice.call(calling(offer, mcpttinfo.Info{SessionType: mcpttinfo.AmbientListening, AmbientType: mcpttinfo.RemoteInit}, "bob"))
	in := bob.expect("INVITE")
	bob.accept(in, bob.sdp())
	if r := call.ends(200); r.Get("Feature-Caps") == "" || in.Get("Feature-Caps") != "" || in.Get("Priv-Answer-Mode") != "Auto" {
		t.Errorf("the listener got %v, and the other %v", r.Headers, in.Headers)
	}
	bob.await(floor.Granted)
	bob.await(floor.Granted)
	alice.signal(floor.Message{Kind: floor.Request})
	if cause := alice.await(floor.Deny).Cause; cause != floor.DenyReceiveOnly {
		t.Errorf("the listener is denied for %v", cause)
	}
	must(0, l.EndCalls("bob"))
	for _, p := range []*phone{alice, bob} {
		if reason := infoOf(p.expect("BYE").Message).ReleaseReason; reason != mcpttinfo.AdministratorAction {
			t.Errorf("the reason is %q", reason)
		}
	}
	settle(t, l, Stats{Registered: 2})
}

func TestTheLabBoundsForwardingAndReplacesOnlyACallThatExists(t *testing.T) {
	l := startLab(t, Options{})
	alice, _ := logOn(t, l, "alice", pocsettings.Manual), logOn(t, l, "bob", pocsettings.Manual)
	alice.call(calling(alice.sdp(), mcpttinfo.Info{SessionType: mcpttinfo.Private, ForwardingSequence: mcpttinfo.NumberOf(6)}, "bob")).ends(403)
	alice.call(calling(alice.sdp(), mcpttinfo.Info{SessionType: mcpttinfo.Private, Replaces: "a;b;c"}, "bob")).ends(481)
	settle(t, l, Stats{Registered: 2})
}

func TestAreaNoticesFollowReports(t *testing.T) {
	l := startLab(t, Options{Areas: []Area{{Latitude: 45, Longitude: 10, Radius: 100, Group: "fire-1"}}})
	alice := logOn(t, l, "alice", pocsettings.Manual)
	d, _, _ := location.DocumentFrom(alice.expect("MESSAGE").Body)
	if !slices.ContainsFunc(d.Configuration.Triggers, func(t location.Trigger) bool { return t.ID == "exit-1" }) {
		t.Fatalf("the triggers are %v", d.Configuration.Triggers)
	}
	inside := &location.Point{Latitude: 45, Longitude: 10}
	for _, step := range []struct {
		triggers []string
		want     mcpttinfo.Flag
	}{{nil, mcpttinfo.True}, {[]string{"exit-1"}, mcpttinfo.False}} {
		alice.want(alice.post(location.Report{Point: inside, Triggers: step.triggers}.Part()), 200)
		if got := infoOf(alice.expect("MESSAGE").Message); got.GroupArea != step.want || got.AssociatedGroupID != account.URI("fire-1") {
			t.Errorf("after %v alice got %s", step.triggers, got.Marshal())
		}
	}
	if lat, _, ok := l.Location("alice"); !ok || lat < 44.99 || lat > 45.01 || l.RequestLocation("bob") == nil {
		t.Errorf("alice is at %v, %v; or bob, who is not logged on, could be asked", lat, ok)
	}
}

func TestProtectedXMLIsAnsweredInKindAndRequired(t *testing.T) {
	l := startLab(t, Options{})
	alice := connect(t, l, "alice")
	logOn(t, l, "bob", pocsettings.Manual)
	alice.want(alice.register("600"), 200)
	csk, upload := alice.upload(alice.cfg.Security.ServerID)
	cipherKey, signingKey := csk.XPK(alice.cfg.User.MCPTTID)
	key, both := must(xmlguard.NewKey(uint32(csk.ID), cipherKey, signingKey)), xmlguard.Policy{Encrypt: true, Sign: true}
	upload.Body = must(xmlguard.Protect(upload.Body, both, key))
	answer := must(xmlguard.Open(alice.want(alice.publish(upload), 200).Body, both, key))
	if got := infoOf(sipua.Message{Body: answer}).MultipleDevices; got != mcpttinfo.False {
		t.Errorf("multiple-devices-ind is %q", got)
	}
	request := func(policy xmlguard.Policy) *sipua.Response {
		return alice.post(must(xmlguard.Protect(body.Parts{mcpttinfo.Info{Request: mcpttinfo.CallBackRequest}.Part(), listing("bob")}, policy, key))...)
	}
	alice.want(request(xmlguard.Policy{Encrypt: true}), 403, 139)
	alice.want(request(xmlguard.Policy{Sign: true}), 403, 140)
	alice.want(alice.publish(alice.settings("", pocsettings.Manual)), 403, 139)
	for kind, code := range map[Fault]int{fault.CorruptXMLSignatureUp: 139, fault.CorruptXMLCipherUp: 140} {
		must(0, l.Inject(kind, "alice"))
		alice.want(request(both), 403, code)
	}
	alice.want(request(both), 200)
}

func TestBadServiceOptionsAreRefused(t *testing.T) {
	for want, opts := range map[string]Options{
		"twice":                  {Aliases: []Alias{{Name: "fire-1"}}},
		"not a functional alias": {Users: []User{{Name: "a", Aliases: []string{"x"}}}},
		"cannot be forwarded":    {Users: []User{{Name: "a", Forward: Forward{To: "a"}}}},
		"devices":                {Users: []User{{Name: "a", Devices: 9}}},
		"select groups":          {Users: []User{{Name: "a", SelectsFor: []string{"b"}}}},
		"cannot be made of":      {Groups: []Group{{Name: "g", Constituents: []string{"g"}}}},
		"whole seconds":          {ReportEvery: time.Millisecond},
		"area 1":                 {Areas: []Area{{Latitude: 91, Radius: 1}}},
	} {
		opts.Dir = t.TempDir()
		if _, err := Start(opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
