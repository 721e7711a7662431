package client

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/mcptt/mcptt/client/internal/emergency"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/gpx"
	"github.com/mcptt/mcptt/internal/wire/location"
	"github.com/mcptt/mcptt/internal/wire/text"
)

// trackStep is how often a position on a track is held against the triggers.
const trackStep = 250 * time.Millisecond

// locator knows where the user is, and reports that to the server (TS 24.379 13.3).
type locator struct {
	c          *Client
	fixed      *location.Point
	track      *gpx.Track
	began      time.Time
	reporter   location.Reporter
	configured bool
	timer      *sipua.Timer
}

func (c *Client) newLocator(at config.Location) (l *locator, err error) {
	l = &locator{c: c, began: time.Now()}
	if at.Track != "" {
		if l.track, err = gpx.ReadFile(at.Track); err != nil {
			return nil, fmt.Errorf("location.track: %w", err)
		}
	} else if at.Latitude != nil {
		l.fixed = &location.Point{Latitude: *at.Latitude, Longitude: *at.Longitude}
	}
	return l, nil
}

// SetLocation sets the position, in degrees north and east, that alerts and
// location reports carry. It takes the place of a track.
func (c *Client) SetLocation(latitude, longitude float64) error {
	point := location.Point{Latitude: latitude, Longitude: longitude}
	if err := point.Validate(); err != nil {
		return err
	}
	return c.do(func() error {
		c.locator.fixed, c.locator.track = &point, nil
		c.locator.check()
		return nil
	})
}

// position returns nil if it is unknown.
func (l *locator) position() *location.Point {
	if l.track != nil {
		return new(l.track.At(time.Since(l.began)))
	}
	return l.fixed
}

// receive takes a configuration or a request.
func (l *locator) receive(d location.Document) {
	switch {
	case !l.c.cfg.Location.Report:
		l.c.notice("the server asks for your location, and location.report is off")
	case d.Configuration != nil:
		l.configured = true
		l.observe()
		l.reporter.Configure(*d.Configuration, time.Now())
		l.c.emit(LocationConfigured{Stamp: now()})
		l.check()
	case d.Request != nil:
		l.observe()
		l.send(l.reporter.Answer(*d.Request, time.Now()))
		l.check()
	}
}

func (l *locator) observe() {
	if at := l.position(); at != nil {
		l.reporter.Move(*at)
	}
	l.reporter.SetEmergency(l.c.book.Any(emergency.Own))
}

// signal notes an event that may be a trigger.
func (l *locator) signal(event location.Kind) {
	l.reporter.Signal(event)
	l.check()
}

// check sends the report that is due, and comes back when the next may be.
func (l *locator) check() {
	if l.timer.Stop(); !l.configured || l.c.life == stopping {
		return
	}
	l.observe()
	if report, due := l.reporter.Due(time.Now()); due {
		l.send(report)
	}
	next, waiting := l.reporter.Next()
	if step := time.Now().Add(trackStep); l.track != nil && time.Since(l.began) < l.track.Duration() && (!waiting || step.Before(next)) {
		next, waiting = step, true
	}
	if waiting {
		l.timer = l.c.loop.After(time.Until(next), l.check)
	}
}

func (l *locator) send(report location.Report) {
	c := l.c
	e := LocationReported{Trigger: cmp.Or(text.Printable(strings.Join(report.Triggers, ",")), "request")}
	if report.Point != nil {
		e.Location = report.Point.String()
	}
	c.sendMessage(noMessage.WithBody(c.affiliation.info().Part(), report.Part()), func(r *sipua.Response) {
		if e.Stamp = now(); r.OK() {
			c.emit(e)
		} else if !c.registration.lost {
			c.failed("a location report", r)
		}
	})
}
