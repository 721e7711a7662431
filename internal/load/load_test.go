package load

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// small is a run of two calls, in which no step is hurried.
func small(change func(*Plan)) Plan {
	p := DefaultPlan()
	p.Rate, p.Count, p.Bursts, p.Talk, p.Pause = 100, 2, 2, 200*time.Millisecond, 0
	p.Duration, p.Timeout = time.Hour, time.Minute
	change(&p)
	return p
}

// lenient leaves the speed of the test's machine out of a verdict.
func lenient() Limits {
	return Limits{Access: time.Hour, EndToEnd: time.Hour, MouthToEar: time.Hour, LateEntry: time.Hour, Percentile: 95}
}

func run(ctx context.Context, t *testing.T, p Plan) *Result {
	t.Helper()
	f, err := Prepare(t.Context(), p)
	wiretest.OK(t, err)
	defer f.Close()
	return f.Run(ctx)
}

func summary(t *testing.T, r *Result) string {
	var text strings.Builder
	wiretest.OK(t, r.WriteText(&text, lenient()))
	return text.String()
}

func wantLines(t *testing.T, r *Result, lines ...string) {
	t.Helper()
	got := summary(t, r)
	for _, line := range lines {
		if !strings.Contains(strings.Join(strings.Fields(got), " "), line) {
			t.Errorf("%q is not in:\n%s", line, got)
		}
	}
}

// startLab returns the folder of a lab with the users u8 to u11.
func startLab(t *testing.T, groups ...lab.Group) (*lab.Lab, string) {
	opts := lab.Options{Dir: t.TempDir(), Groups: groups}
	for n := 8; n <= 11; n++ {
		opts.Users = append(opts.Users, lab.User{Name: fmt.Sprint("u", n)})
	}
	l, err := lab.Start(opts)
	wiretest.OK(t, err)
	t.Cleanup(func() { l.Close() })
	return l, opts.Dir
}

func TestPrivateCalls(t *testing.T) {
	for _, preestablished := range []bool{false, true} {
		t.Run(fmt.Sprint("pre-established ", preestablished), func(t *testing.T) {
			t.Parallel()
			r := run(t.Context(), t, small(func(p *Plan) { p.Clients, p.Preestablished = 3, preestablished }))
			wantLines(t, r, "PASS Clients 3 of 3", "PASS Calls 2 completed (2 encrypted), 0 failed", "0 of 40 packets", "Access time 4 ", "Mouth to ear 4 ")
			if least := r.Delays.MouthToEar.Percentile(0); least < frameTime {
				t.Errorf("a frame was heard after %v, before it was complete", least)
			}
			wiretest.Equal(t, bytes.Contains(page(t, r), []byte("<b>REFER</b>")), preestablished)
		})
	}
}

func TestGroupCallsWithLateEntry(t *testing.T) {
	t.Parallel()
	r := run(t.Context(), t, small(func(p *Plan) { p.Clients, p.GroupSize, p.Talk = 6, 3, 2*time.Second }))
	wantLines(t, r, "PASS Calls 2 completed (2 encrypted), 0 failed", "Late entry 2 ", "Mouth to ear 6 ")
}

func TestChatGroup(t *testing.T) {
	t.Parallel()
	_, dir := startLab(t, lab.Group{Name: "chat", Chat: true, Clear: true, Members: []string{"u8", "u9"}})
	r := run(t.Context(), t, small(func(p *Plan) { p.Dir, p.GroupSize, p.Settings = dir, 2, []string{"security.end_to_end=optional"} }))
	wantLines(t, r, "FAIL Calls 2 completed (0 encrypted), 1 failed", "1 × some users have no group of their own")
}

func TestRefusalsAndSilenceFail(t *testing.T) {
	t.Parallel()
	l, dir := startLab(t)
	wiretest.OK(t, l.Deny("u8", config.PrivateCall))
	r := run(t.Context(), t, small(func(p *Plan) { p.Dir, p.Clients = dir, 2 }))
	wantLines(t, r, "FAIL Calls", "× a call ended (refused)")

	r = run(t.Context(), t, small(func(p *Plan) { p.Dir, p.Settings = dir, []string{"sip.password=wrong"} }))
	wantLines(t, r, "FAIL Clients 0 of 4", "FAIL Calls 0 completed", "start-up: ")

	// Speech that arrives and cannot be heard is lost all the same.
	f, err := Prepare(t.Context(), small(func(p *Plan) { p.Dir, p.Range, p.Count, p.Bursts = dir, "3-4", 1, 1 }))
	wiretest.OK(t, err)
	defer f.Close()
	f.members[0].SetMuted(true)
	wantLines(t, f.Run(t.Context()), "PASS Calls 1 completed", "FAIL Loss 100.000 %, 10 of 10 packets")
}

func TestInterruption(t *testing.T) {
	t.Parallel()
	f, err := Prepare(t.Context(), small(func(p *Plan) { p.Clients, p.Talk = 2, maxTalk }))
	wiretest.OK(t, err)
	defer f.Close()
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	events := f.members[0].Events()
	go func() {
		for e := range events {
			if e.Name() == "talk.started" {
				interrupt()
			}
		}
	}()
	wantLines(t, f.Run(ctx), "FAIL Run it was interrupted", "0 failed")
}

// One share comes from a folder and the other from a template, as on two machines.
func TestSharesMerge(t *testing.T) {
	t.Parallel()
	l, dir := startLab(t)
	template := filepath.Join(dir, "template.txt")
	document, err := os.ReadFile(l.ConfigPath("u10"))
	wiretest.OK(t, err)
	wiretest.OK(t, os.WriteFile(template, bytes.ReplaceAll(document, []byte("u10"), []byte("u{n}")), 0o600))

	var paths []string
	for i, share := range []func(*Plan){
		func(p *Plan) { p.Dir, p.Range = dir, "1-2" },
		func(p *Plan) { p.Template, p.Range = template, "10-11" },
	} {
		var out bytes.Buffer
		wiretest.OK(t, run(t.Context(), t, small(share)).WriteJSON(&out, lenient()))
		paths = append(paths, filepath.Join(t.TempDir(), "result.json"))
		wiretest.OK(t, os.WriteFile(paths[i], append([]byte("\ufeff"), out.Bytes()...), 0o600))
	}
	sum, err := Merge(paths)
	wiretest.OK(t, err)
	// u11 has been given the password of u10.
	wantLines(t, sum, "users 1-2", "users 10-11", "FAIL Clients 3 of 4", "2 completed", "Start-up 3 ", "1 × start-up")
	if _, err := Merge([]string{paths[0], paths[1], paths[0]}); err == nil {
		t.Error("a run was counted twice")
	}
}

func TestNumbering(t *testing.T) {
	r, err := newRoster(small(func(p *Plan) { p.Range, p.GroupSize = "0011-0030", 10 }))
	wiretest.OK(t, err)
	for n, want := range map[int]string{11: "0011 2", 20: "0020 2", 21: "0021 3"} {
		wiretest.Equal(t, r.fill("{n} {group}", n), want)
	}
}

func TestALabsFolderHasEachUserOnce(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	l, err := lab.Start(lab.Options{Dir: dir, Web: true, Users: []lab.User{{Name: "ann", Devices: 2}, {Name: "ben"}, {Name: "cy-login"}}})
	wiretest.OK(t, err)
	defer l.Close()
	// This one has the name of a further device, but is another user's.
	wiretest.OK(t, os.Rename(l.LoginConfigPath("ben"), filepath.Join(dir, "ann+3.toml")))
	r, err := newRoster(small(func(p *Plan) { p.Dir = dir }))
	wiretest.OK(t, err)
	wiretest.Equal(t, r.files, []string{l.ConfigPath("ann"), l.ConfigPath("ben"), l.ConfigPath("ann/3"), l.ConfigPath("cy-login")})
}

func TestBadPlans(t *testing.T) {
	l, dir := startLab(t)
	for want, change := range map[string]func(*Plan){
		"--clients 1000000 is out of bounds": func(p *Plan) { p.Clients = 1e6 },
		"--rate NaN is out of bounds":        func(p *Plan) { p.Rate = math.NaN() },
		"--duration 100h0m0s is out of":      func(p *Plan) { p.Duration = 100 * time.Hour },
		"share them among machines":          func(p *Plan) { p.Range = "1-900000" },
		"is not a range":                     func(p *Plan) { p.Range = "9-1" },
		"needs 5 clients":                    func(p *Plan) { p.Clients, p.GroupSize = 4, 5 },
		"has users 1 to 4, not 3 to 9":       func(p *Plan) { p.Dir, p.Range = dir, "3-9" },
		"has no .toml files":                 func(p *Plan) { p.Dir = filepath.Join(dir, "u8") },
		"which users the template":           func(p *Plan) { p.Template = l.ConfigPath("u8") },
		"two users are u8":                   func(p *Plan) { p.Template, p.Clients = l.ConfigPath("u8"), 2 },
		"unknown key":                        func(p *Plan) { p.Dir, p.Settings = dir, []string{"sip.proxi=x"} },
	} {
		if _, err := Prepare(t.Context(), small(change)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
