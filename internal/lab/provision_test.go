package lab

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/keys"
)

// The files must work after a second start, and from another folder.
func TestFiles(t *testing.T) {
	first, moved := filepath.Join(t.TempDir(), "new"), filepath.Join(t.TempDir(), "moved")
	opts := Options{Dir: first, Users: []User{{Name: "alice", Deny: []config.Right{config.ForceAutoAnswer}}, {Name: "bob", KMS: "other"}}}
	opts.Groups = []Group{{Name: "g", Unaffiliated: []string{"bob"}, Priorities: []Priority{{"alice", 9}}}}
	must(Start(opts)).Close()
	must(0, os.Chmod(filepath.Join(first, "bob", keyProvFile), 0o644))
	l := must(Start(opts))
	l.Close()
	must(0, os.Rename(first, moved))
	if !l.Addr().Addr().IsLoopback() {
		t.Errorf("the lab listened on %s", l.Addr())
	}
	must(0, filepath.WalkDir(moved, func(name string, entry fs.DirEntry, _ error) error {
		if mode := must(entry.Info()).Mode(); mode&0o077 != 0 {
			t.Errorf("%s has the mode %v", name, mode)
		}
		return nil
	}))

	load := func(name string) (*keys.Ring, *config.Documents) {
		cfg := must(config.Load(filepath.Join(moved, name+".toml")))
		ring := keys.NewRing(cfg.User.MCPTTID, 0)
		return must(ring, ring.LoadFiles(cfg.Security.KeyFiles...)), must(cfg.LoadDocuments())
	}
	party := func(d *config.Documents, name string) keys.Party {
		return keys.Party{URI: account.URI(name), KMS: d.KMS(account.URI(name))}
	}
	alice, hers := load("alice")
	bob, his := load("bob")
	_, message, err := alice.NewPCK(party(hers, "bob"), time.Now())
	if err == nil {
		_, _, err = bob.OpenPCK(message, []keys.Party{party(his, "alice")}, time.Now())
	}
	if err != nil || hers.Initial.KMS == his.Initial.KMS {
		t.Errorf("from %s to %s: %v", hers.Initial.KMS, his.Initial.KMS, err)
	}
	if member, _ := his.Groups[0].Member(account.URI("alice")); member.Priority != 9 ||
		len(his.Profile.Groups.IDs) != 1 || len(his.Profile.Groups.Implicit) != 0 || len(hers.Profile.Groups.Implicit) != 1 {
		t.Errorf("the group is %+v, and bob's profile says %+v", his.Groups[0], his.Profile.Groups)
	}
	if hers.Profile.Allows(config.ForceAutoAnswer) || !his.Profile.Allows(config.ForceAutoAnswer) {
		t.Error("the right is not missing from alice's profile alone")
	}
}

func TestLargeLabListsOtherKMSs(t *testing.T) {
	var users []User
	for i := range 200 {
		users = append(users, User{Name: fmt.Sprint("user", i)})
	}
	users[199].KMS = "other"
	p := newProfile(users[0], users)
	if n := len(p.Contacts); n != maxContacts+1 || p.Contacts[n-1].KMS != kmsURI("other") || !p.MayCall(account.URI("user150")) {
		t.Errorf("the contacts are %v", p.Contacts)
	}
}

func TestBadOptions(t *testing.T) {
	running, dir := startLab(t, Options{}), t.TempDir()
	own := filepath.Join(dir, "dave.toml")
	must(0, os.WriteFile(own, []byte("# mine"), 0o600))
	for want, opts := range map[string]Options{
		"needs a folder":           {},
		"cannot be negative":       {Dir: dir, TalkLimit: -1},
		"cannot be a name":         {Dir: dir, Users: []User{{Name: "../alice"}}},
		"named twice":              {Dir: dir, Users: []User{{Name: "a"}, {Name: "a"}}},
		"not a user of the lab":    {Dir: dir, Users: []User{{Name: "a", MayCall: []string{"b"}}}},
		"is not a right":           {Dir: dir, Users: []User{{Name: "a", Deny: []config.Right{"fly"}}}},
		"has it for itself":        {Dir: dir, Users: []User{{Name: "groups"}}},
		"the name bob twice":       {Dir: dir, Groups: []Group{{Name: "bob"}}},
		"or is named twice":        {Dir: dir, Groups: []Group{{Name: "g", Members: []string{"eve"}}}},
		"is not a member":          {Dir: dir, Groups: []Group{{Name: "g", Members: []string{"bob"}, Required: []string{"carol"}}}},
		"is not a priority":        {Dir: dir, Groups: []Group{{Name: "g", Priorities: []Priority{{"bob", 100}}}}},
		"not a right in a group":   {Dir: dir, Groups: []Group{{Name: "g", Deny: []config.GroupRight{"fly"}}}},
		"cannot be manual":         {Dir: dir, Groups: []Group{{Name: "g", Chat: true, Manual: true}}},
		"must be 2 or more":        {Dir: dir, Groups: []Group{{Name: "g", MaxParticipants: 1}}},
		"give HOST:PORT":           {Dir: dir, Listen: "5060"},
		"the one address":          {Dir: dir, Listen: "0.0.0.0:0"},
		"stop what uses":           {Dir: dir, Listen: running.Addr().String()},
		"was not written by a lab": {Dir: dir},
		"that you can write to":    {Dir: own},
	} {
		if _, err := Start(opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if left := must(os.ReadDir(dir)); len(left) != 1 || string(must(os.ReadFile(own))) != "# mine" {
		t.Errorf("a refused start left %v", left)
	}
	if running.Deny("nobody", config.PrivateCall) == nil || running.Deny("bob", "fly") == nil ||
		running.Inject("gremlins", "bob") == nil || running.Inject(Faults()[0], "nobody") == nil {
		t.Error("an unknown user, right or fault was accepted")
	}
}

func BenchmarkStart1000(b *testing.B) {
	opts := Options{Dir: b.TempDir()}
	for i := range 1000 {
		opts.Users = append(opts.Users, User{Name: fmt.Sprint("user", i)})
	}
	for b.Loop() {
		must(Start(opts)).Close()
	}
}
