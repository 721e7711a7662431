package client_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// patience bounds every wait, so that a failure shows what came instead.
const patience = 20 * time.Second

// phone is a client, and the events that it has had.
type phone struct {
	*client.Client
	t      testing.TB
	events <-chan client.Event
	unread []client.Event
	log    []client.Event
}

// bareConfig is alice with a server at proxy, no registration and no keys.
// Further settings come as key, value, key, value.
func bareConfig(t testing.TB, proxy string, settings ...string) *config.Config {
	t.Helper()
	return configure(t, config.Default(), append([]string{
		"user.mcptt_id", "sip:alice@mcptt.example.org", "user.answer_mode", "manual",
		"sip.proxy", proxy, "sip.participating_psi", "sip:participating@mcptt.example.org", "sip.register", "false",
		"security.end_to_end", "off", "audio.codecs", "PCMU",
	}, settings...)...)
}

func configure(t testing.TB, cfg *config.Config, settings ...string) *config.Config {
	t.Helper()
	cfg.Audio.Input, cfg.Audio.Output = "tone", "none"
	for i := 0; i < len(settings); i += 2 {
		must(t, cfg.Set(settings[i], settings[i+1]))
	}
	return cfg
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newPhone(t testing.TB, cfg *config.Config, opts client.Options) *phone {
	t.Helper()
	c, err := client.New(cfg, opts)
	must(t, err)
	p := &phone{Client: c, t: t, events: c.Events()}
	t.Cleanup(func() { p.close(time.Second) })
	return p
}

func startPhone(t testing.TB, cfg *config.Config) *phone {
	t.Helper()
	p := newPhone(t, cfg, client.Options{})
	must(t, p.Start(t.Context()))
	return p
}

// close may find the server gone, which some tests bring about.
func (p *phone) close(wait time.Duration) {
	ctx, cancel := context.WithTimeout(context.Background(), wait)
	defer cancel()
	_ = p.Close(ctx)
	for e := range p.events {
		p.log = append(p.log, e)
	}
}

func (p *phone) call(request client.CallRequest) client.CallID {
	p.t.Helper()
	id, err := p.Call(request)
	must(p.t, err)
	return id
}

// next returns the oldest unread event that fits.
func (p *phone) next(what string, fits func(client.Event) bool) client.Event {
	p.t.Helper()
	timeout := time.After(patience)
	for i := 0; ; i++ {
		if i == len(p.unread) {
			select {
			case e := <-p.events:
				p.unread, p.log = append(p.unread, e), append(p.log, e)
			case <-timeout:
				p.t.Fatalf("%s had no %s, but:\n%s", p.Config().User.MCPTTID, what, p.history())
			}
		}
		if e := p.unread[i]; fits(e) {
			p.unread = append(p.unread[:i], p.unread[i+1:]...)
			return e
		}
	}
}

func (p *phone) history() string {
	var lines strings.Builder
	for _, e := range p.log[max(0, len(p.log)-30):] {
		fmt.Fprintf(&lines, "%s %+v\n", e.Name(), e)
	}
	return lines.String()
}

func await[E client.Event](p *phone) E {
	p.t.Helper()
	var want E
	want, _ = p.next(want.Name(), func(e client.Event) bool { return e.Name() == want.Name() }).(E)
	return want
}

func (p *phone) awaitState(to string) {
	p.t.Helper()
	p.next(to, func(e client.Event) bool {
		state, ok := e.(client.State)
		return ok && state.To == to
	})
}

func (p *phone) awaitEnd(reason client.Reason) client.CallEnded {
	p.t.Helper()
	end := await[client.CallEnded](p)
	if end.Reason != reason {
		p.t.Fatalf("the call ended with %q, want %q:\n%s", end.Reason, reason, p.history())
	}
	return end
}

func startLab(t testing.TB, opts lab.Options) *lab.Lab {
	t.Helper()
	opts.Dir = t.TempDir()
	l, err := lab.Start(opts)
	must(t, err)
	t.Cleanup(func() { must(t, l.Close()) })
	return l
}

func labConfig(t testing.TB, l *lab.Lab, name string, settings ...string) *config.Config {
	t.Helper()
	cfg, err := config.Load(l.ConfigPath(name))
	must(t, err)
	cfg.SIP.Timeout = patience // the machine may be busy
	return configure(t, cfg, settings...)
}

// eventually waits for a state that no event announces.
func eventually(t testing.TB, check func() error) {
	t.Helper()
	for retry, end := time.Tick(5*time.Millisecond), time.Now().Add(patience); ; <-retry {
		if err := check(); err == nil || time.Now().After(end) {
			must(t, err)
			return
		}
	}
}
