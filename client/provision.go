package client

import (
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mcptt/mcptt/client/internal/https"
	"github.com/mcptt/mcptt/client/internal/login"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/sipua"
)

// StepClock compares our clock with a web server's. It comes before StepLogin.
const StepClock Step = "clock"

const (
	// A renewal follows the last after at least renewalGap, and a failed one at
	// intervals that grow from firstRetry to lastRetry.
	renewalGap = 200 * time.Millisecond
	firstRetry = time.Second
	lastRetry  = time.Minute
	// clockCheck bounds a wait, as timers stand still while the machine sleeps.
	clockCheck = 15 * time.Second
)

// provisioning is what the client has from login, the KMS and the document
// servers. provision takes the steps in turn, and each leaves a goroutine in
// keep to renew what it got.
type provisioning struct {
	mu      sync.Mutex
	begun   bool
	cancel  context.CancelFunc
	life    context.Context // ends with unprovision
	running sync.WaitGroup

	web     *https.Client
	session atomic.Pointer[login.Session]
	// Each asks for a renewal now.
	renewToken, renewDocuments chan struct{}

	cms, gms documentWatch // the loop owns them
}

// provision runs off the loop, before any SIP.
func (c *Client) provision(ctx context.Context) (err error) {
	p := &c.provisioning
	if !p.begin() {
		return &StepError{StepLogin, errClosed}
	}
	defer p.running.Done()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(p.life, cancel)()

	var docs config.Documents
	if !c.loop.Do(func() { docs = *c.docs }) {
		return &StepError{StepLogin, errClosed}
	}
	p.web, err = newWeb(c.cfg, func(host string, certificate *x509.Certificate) {
		if ctx.Err() == nil {
			c.stepDone(StepTLS, "%s has a certificate from %q, valid until %s", host, certificate.Issuer.CommonName, certificate.NotAfter.Format(time.DateOnly))
		}
	})
	if err != nil {
		return &StepError{StepTLS, err}
	}
	for _, step := range []func(context.Context, *config.Documents) error{c.logIn, c.getKeys, c.getDocuments} {
		if err := step(ctx, &docs); err != nil {
			return err
		}
	}
	return nil
}

// begin is true once: for provision, or for unprovision if that comes first.
func (p *provisioning) begin() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.begun {
		return false
	}
	p.begun = true
	p.life, p.cancel = context.WithCancel(context.Background())
	p.renewToken, p.renewDocuments = make(chan struct{}, 1), make(chan struct{}, 1)
	p.running.Add(1)
	return true
}

// unprovision stops what provision has left running. It runs off the loop.
func (c *Client) unprovision() {
	p := &c.provisioning
	if p.begin() {
		p.running.Done()
	}
	p.cancel()
	if p.running.Wait(); p.web != nil {
		p.web.Close()
	}
}

func newWeb(cfg *config.Config, verified func(string, *x509.Certificate)) (*https.Client, error) {
	trust, err := cfg.TLS.Load()
	if err != nil {
		return nil, err
	}
	return https.New(https.Options{
		TLS: trust, Resolver: sipua.Locator{DNS: cfg.SIP.DNSServer}.Resolver(),
		Timeout: cfg.HTTP.Timeout, AllowClear: cfg.HTTP.AllowClear, Verified: verified,
	}), nil
}

// webError lays a failure at the door of DNS or TLS where it belongs there.
func webError(step Step, err error) error {
	if cause, ok := errors.AsType[*https.Error](err); ok && cause.Kind == https.DNS {
		step = StepDNS
	} else if ok && cause.Kind == https.TLS {
		step = StepTLS
	}
	return &StepError{step, err}
}

// clockFault says so if the clock is too far off for calls' keys to be accepted.
func clockFault(cfg *config.Config, clock https.Clock) error {
	if clock.Ahead.Abs() <= cfg.Security.ClockSkew {
		return nil
	}
	direction := "ahead of"
	if clock.Ahead < 0 {
		direction = "behind"
	}
	return &StepError{StepClock, fmt.Errorf("this machine's clock is %v %s that of %s; set the clock, or raise security.clock_skew",
		clock.Ahead.Abs(), direction, clock.Host)}
}

// A renewal keeps one thing fresh.
type renewal struct {
	what   string           // for messages
	due    func() time.Time // zero: only when asked
	asked  <-chan struct{}
	renew  func(context.Context) error
	failed bool // the last attempt, and the user knows
}

// keep renews until the client closes. It reports the first failure of a series,
// and the recovery.
func (c *Client) keep(r renewal) {
	ctx := c.provisioning.life
	c.provisioning.running.Go(func() {
		for retry := firstRetry; waitUntil(ctx, time.Now().Add(renewalGap), nil); {
			due := r.due()
			if r.failed {
				due, retry = time.Now().Add(retry), min(2*retry, lastRetry)
			}
			if !waitUntil(ctx, due, r.asked) {
				return
			}
			err := r.renew(ctx)
			switch {
			case ctx.Err() != nil:
			case err != nil && !r.failed:
				c.fail("cannot renew %s: %v", r.what, err)
			case err == nil && r.failed:
				retry = firstRetry
				c.notice("renewed %s", r.what)
			}
			r.failed = err != nil
		}
	})
}

// waitUntil waits for a time, unless that is zero, or until asked. It reports whether
// ctx is still alive.
func waitUntil(ctx context.Context, due time.Time, asked <-chan struct{}) bool {
	for due.IsZero() || time.Now().Before(due) {
		var timer <-chan time.Time
		if !due.IsZero() {
			timer = time.After(min(time.Until(due), clockCheck))
		}
		select {
		case <-timer:
		case <-asked:
			return true
		case <-ctx.Done():
			return false
		}
	}
	return ctx.Err() == nil
}

func askFor(renewal chan<- struct{}) {
	select {
	case renewal <- struct{}{}:
	default:
	}
}
