package sipua

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/mcptt/mcptt/internal/wire/field"
)

// sessionTimer is a dialog's state under RFC 4028. Every successful INVITE or
// UPDATE, from either side, negotiates it anew.
type sessionTimer struct {
	interval  time.Duration // 0: the session does not expire
	weRefresh bool
	expires   time.Time
	timer     *Timer
}

func withSessionTimer(m Message, interval time.Duration, refresher string, minSE time.Duration) Message {
	m = m.With("Supported", "timer")
	if interval = max(interval, minSE); interval > 0 {
		value := formatSeconds(interval)
		if refresher != "" {
			value += ";refresher=" + refresher
		}
		m = m.With("Session-Expires", value)
	}
	if minSE > 0 {
		m = m.With("Min-SE", formatSeconds(minSE))
	}
	return m
}

// askSessionTimer keeps the interval and the refresher in a request (RFC 4028 7.4).
func (d *Dialog) askSessionTimer(m Message, minSE time.Duration) Message {
	refresher := "uas"
	if d.session.weRefresh {
		refresher = "uac"
	}
	return withSessionTimer(m, d.session.interval, refresher, minSE)
}

// adoptSessionTimer takes what a 2xx says (RFC 4028 7.2).
func (d *Dialog) adoptSessionTimer(r *Response) {
	interval, _ := r.Seconds("Session-Expires")
	d.restartSessionTimer(interval, refresherOf(r.Message) != "uas")
}

// answerSessionTimer chooses interval and refresher for our 2xx (RFC 4028 9).
func (d *Dialog) answerSessionTimer(in *Incoming, m Message) Message {
	opts := d.e.opts
	interval, _ := in.Seconds("Session-Expires")
	if interval == 0 {
		minSE, _ := in.Seconds("Min-SE")
		interval = max(opts.SessionExpires, minSE)
	}
	supported := in.Has("Supported", "timer") || in.Has("Require", "timer")
	refresher := "uas"
	if asked := refresherOf(in.Message); supported && (asked == "uac" || asked == "" && opts.PeerRefreshes) {
		refresher = "uac"
	}
	d.restartSessionTimer(interval, refresher == "uas")
	if interval == 0 {
		return m
	}
	if supported {
		m = m.With("Require", "timer")
	}
	return withSessionTimer(m, interval, refresher, 0)
}

func refresherOf(m Message) string {
	refresher, _ := field.Param(m.Get("Session-Expires"), "refresher")
	return strings.ToLower(refresher)
}

func (in *Incoming) intervalTooSmall() bool {
	interval, ok := in.Seconds("Session-Expires")
	return ok && interval < in.e.opts.MinSE && in.Has("Supported", "timer")
}

func (d *Dialog) restartSessionTimer(interval time.Duration, weRefresh bool) {
	d.session.timer.Stop()
	d.session = sessionTimer{interval: interval, weRefresh: weRefresh, expires: time.Now().Add(interval)}
	switch {
	case interval == 0 || d.ended:
	case weRefresh:
		d.session.timer = d.e.loop.After(interval/2, func() { d.refresh(0) })
	default:
		// RFC 4028 10 ends the session a little early. Intervals below the RFC's
		// minimum, which only tests use, need slack instead.
		wait := max(interval-min(32*time.Second, interval/3), interval/2+5*time.Second)
		d.session.timer = d.e.loop.After(wait, func() { d.fail(errors.New("the session timer expired without a refresh")) })
	}
}

func (d *Dialog) refresh(minSE time.Duration) {
	if !d.peerUpdates {
		d.Reinvite(Message{}.WithBody(d.Handler.Offer()), InviteHandler{Done: func(r *Response, _ *Dialog) { d.refreshed(r) }})
		return
	}
	d.Send("UPDATE", d.askSessionTimer(d.withContact(Message{}), minSE), func(r *Response) {
		switch needed, _ := r.Seconds("Min-SE"); {
		case d.ended:
		case r.OK():
			d.learn(r.Message)
			d.adoptSessionTimer(r)
		case r.Status == 422 && needed > minSE:
			d.refresh(needed)
		case r.Status == 405 || r.Status == 501:
			d.peerUpdates = false
			d.refresh(minSE)
		default:
			d.refreshed(r)
		}
	})
}

// refreshed tries a refused refresh again while the session lasts (RFC 4028 10).
func (d *Dialog) refreshed(r *Response) {
	if r.OK() || d.ended {
		return
	}
	left := time.Until(d.session.expires)
	if r.Status == 481 || r.Status == 408 || r.Err != nil || left < 2*time.Second {
		d.fail(fmt.Errorf("the session could not be refreshed: %s", r))
		return
	}
	d.session.timer.Stop()
	d.session.timer = d.e.loop.After(left/2, func() { d.refresh(0) })
}
