package location

import (
	"slices"
	"time"
)

// Reporter decides when a client reports its position (TS 24.379 13.3). It has
// no clock and does no I/O. Tell it what happens; then call [Reporter.Due], and
// again at the time that [Reporter.Next] gives.
//
// Triggers that fire within the minimum interval wait for its end and share one
// report. Each report restarts the period and the distance. The zero value has
// no configuration, and only answers requests.
type Reporter struct {
	config    Configuration
	emergency bool
	position  *Point

	reported  time.Time // zero until the first report
	since     time.Time // the start of the period
	travelled float64   // metres along the way
	fired     []string  // IDs of the events and areas that await a report
}

// Configure takes a configuration from the server. An update replaces the
// triggers whose IDs it repeats, and adds other triggers and wanted fields.
func (r *Reporter) Configure(c Configuration, now time.Time) {
	if c.Update {
		c.Normal, c.Emergency = extend(r.config.Normal, c.Normal), extend(r.config.Emergency, c.Emergency)
		c.Triggers = merge(r.config.Triggers, c.Triggers)
		c.EmergencyTriggers = merge(r.config.EmergencyTriggers, c.EmergencyTriggers)
	}
	if !c.Update || r.since.IsZero() {
		r.restart(now)
	}
	r.config = c
	r.Signal(Configured)
}

func extend(old, update *Content) *Content {
	if update == nil {
		return old
	}
	both := *update
	if old != nil {
		for i, field := range both.fields() {
			*field.wanted = *field.wanted || *old.fields()[i].wanted
		}
	}
	return &both
}

// merge drops the oldest triggers once there are too many.
func merge(old, update []Trigger) []Trigger {
	merged := append(slices.DeleteFunc(slices.Clone(old), func(t Trigger) bool {
		return slices.ContainsFunc(update, func(u Trigger) bool { return u.ID == t.ID })
	}), update...)
	return merged[max(len(merged)-MaxTriggers, 0):]
}

// SetEmergency says whether the MCPTT emergency state is set.
func (r *Reporter) SetEmergency(on bool) { r.emergency = on }

// Signal notes a signalling event, such as [GroupCall].
func (r *Reporter) Signal(event Kind) {
	for _, t := range r.triggers() {
		if t.Kind == event {
			r.fire(t)
		}
	}
}

// Move notes the present position. The first one crosses no border, and one that
// is not valid is ignored.
func (r *Reporter) Move(to Point) {
	if to.Validate() != nil {
		return
	}
	from := r.position
	if r.position = &to; from == nil {
		return
	}
	r.travelled += from.Distance(to)
	for _, t := range r.triggers() {
		if !t.Kind.hasArea() || t.Area.Contains(*from) == t.Area.Contains(to) {
			continue
		}
		if t.Area.Contains(to) == (t.Kind == EnterArea) {
			r.fire(t)
		}
		r.Signal(AnyArea)
	}
}

// Next returns when a report is due if nothing more happens, which may be past.
func (r *Reporter) Next() (at time.Time, ok bool) {
	if len(r.fired) > 0 {
		at, ok = r.since, true
	}
	for _, t := range r.triggers() {
		if due, fires := r.firesAt(t); fires && (!ok || due.Before(at)) {
			at, ok = due, true
		}
	}
	if earliest := r.reported.Add(r.content().MinInterval); ok && earliest.After(at) {
		at = earliest
	}
	return at, ok
}

// Due returns the report to send now, if there is one, and counts it as sent.
func (r *Reporter) Due(now time.Time) (Report, bool) {
	if at, ok := r.Next(); !ok || now.Before(at) {
		return Report{}, false
	}
	return r.report(now), true
}

// Answer returns the report that a request asks for, whatever the minimum
// interval, and counts it as sent.
func (r *Reporter) Answer(request Request, now time.Time) Report {
	report := r.report(now)
	report.ID = request.ID
	return report
}

func (r *Reporter) report(now time.Time) Report {
	for _, t := range r.triggers() {
		if due, fires := r.firesAt(t); fires && !now.Before(due) {
			r.fire(t)
		}
	}
	report := Report{Emergency: r.emergency, Triggers: r.fired}
	if r.position != nil && r.content().Coordinate {
		report.Point = new(*r.position)
	}
	r.reported = now
	r.restart(now)
	return report
}

// firesAt judges the triggers that measure time or distance.
func (r *Reporter) firesAt(t Trigger) (time.Time, bool) {
	if t.Kind == Periodic {
		return r.since.Add(t.Period), t.Period > 0
	}
	return r.since, t.Kind == Travelled && t.Distance > 0 && r.travelled >= t.Distance
}

func (r *Reporter) restart(now time.Time) { r.since, r.travelled, r.fired = now, 0, nil }

func (r *Reporter) fire(t Trigger) {
	if !slices.Contains(r.fired, t.ID) && len(r.fired) < MaxTriggers {
		r.fired = append(r.fired, t.ID)
	}
}

func (r *Reporter) triggers() []Trigger {
	if r.emergency && len(r.config.EmergencyTriggers) > 0 {
		return r.config.EmergencyTriggers
	}
	return r.config.Triggers
}

func (r *Reporter) content() Content {
	switch {
	case r.emergency && r.config.Emergency != nil:
		return *r.config.Emergency
	case r.config.Normal != nil:
		return *r.config.Normal
	}
	return Content{Coordinate: true, MinInterval: time.Second}
}
