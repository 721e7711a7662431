// Package tracking says when clients are to report their positions, and which
// notices about areas follow from a report (TS 24.379 13.2, 6.3.2.4). It does no I/O.
package tracking

import (
	"slices"
	"strconv"
	"time"

	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/wire/location"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
)

// MaxAreas leaves room in a configuration for two triggers each, and three others.
const MaxAreas = (location.MaxTriggers - 3) / 2

// Area is a group's geographic area, or without a group an emergency alert area.
type Area struct {
	location.Area
	Group *account.Group
}

// Plan is what the lab wants to know of every client.
type Plan struct {
	Every    time.Duration
	Distance float64
	Areas    []Area
}

func enter(area int) string { return "enter-" + strconv.Itoa(area+1) }
func exit(area int) string  { return "exit-" + strconv.Itoa(area+1) }

// Configuration returns what clients are sent, unless the plan is empty.
func (p Plan) Configuration() (c location.Configuration, wanted bool) {
	c.Normal = &location.Content{Coordinate: true, MinInterval: time.Second}
	if p.Every > 0 {
		c.Triggers = append(c.Triggers, location.Trigger{ID: "periodic", Kind: location.Periodic, Period: p.Every})
	}
	if p.Distance > 0 {
		c.Triggers = append(c.Triggers, location.Trigger{ID: "distance", Kind: location.Travelled, Distance: p.Distance})
	}
	if len(p.Areas) > 0 { // a client that starts inside one crosses no border
		c.Triggers = append(c.Triggers, location.Trigger{ID: "configured", Kind: location.Configured})
	}
	for i, a := range p.Areas {
		c.Triggers = append(c.Triggers,
			location.Trigger{ID: enter(i), Kind: location.EnterArea, Area: a.Area},
			location.Trigger{ID: exit(i), Kind: location.ExitArea, Area: a.Area})
	}
	return c, len(c.Triggers) > 0
}

// Track is what is known of one client. The zero value is outside every area.
type Track struct {
	Point  *location.Point // the last reported; nil if there is none
	inside [MaxAreas]bool
}

// Follow takes a report, and returns the notices for its sender.
func (p Plan) Follow(t *Track, user *account.Account, r location.Report) (notices []mcpttinfo.Info) {
	if r.Point == nil {
		return nil
	}
	t.Point = r.Point
	for i, a := range p.Areas {
		// A report rounds the position, so at a border its trigger knows better.
		inside := slices.Contains(r.Triggers, enter(i))
		if inside == slices.Contains(r.Triggers, exit(i)) {
			inside = a.Contains(*r.Point)
		}
		if inside == t.inside[i] {
			continue
		}
		t.inside[i] = inside
		if flag := mcpttinfo.FlagOf(inside); a.Group == nil {
			notices = append(notices, mcpttinfo.Info{RequestURI: user.ID, AlertArea: flag})
		} else if a.Group.Has(user) {
			notices = append(notices, mcpttinfo.Info{RequestURI: user.ID, GroupArea: flag, AssociatedGroupID: a.Group.ID})
		}
	}
	return notices
}
