package location

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
)

// MaxTriggers is the most triggers in one list.
const MaxTriggers = 64

// Trigger is one reason for a report. Those that concern cells and other radio
// areas are passed over.
type Trigger struct {
	ID       string
	Kind     Kind
	Period   time.Duration // for Periodic; in whole seconds, and 0 never fires
	Distance float64       // for Travelled; in whole metres, and 0 never fires
	Area     Area          // for EnterArea and ExitArea
}

// Kind is the element name of a trigger.
type Kind string

// The kinds of trigger.
const (
	Periodic  Kind = "PeriodicReport"
	Travelled Kind = "TravelledDistance"

	// Signalling events, for [Reporter.Signal].
	LogOn            Kind = "InitialLogOn"
	GroupCall        Kind = "GroupCallNonEmergency"
	PrivateCall      Kind = "PrivateCallNonEmergency"
	Configured       Kind = "LocationConfigurationReceived"
	AliasActivated   Kind = "FunctionalAliasActivation"
	AliasDeactivated Kind = "FunctionalAliasDeactivation"

	AnyArea   Kind = "AnyAreaChange" // the border of any other trigger's area is crossed
	EnterArea Kind = "EnterSpecificAreaType"
	ExitArea  Kind = "ExitSpecificAreaType"
)

// kinds is in schema order.
var kinds = []Kind{
	Periodic, Travelled, LogOn, GroupCall, PrivateCall, Configured, AliasActivated, AliasDeactivated,
	AnyArea, EnterArea, ExitArea,
}

func (k Kind) hasArea() bool { return k == EnterArea || k == ExitArea }

// readTriggers returns the triggers in the order of their kinds.
func readTriggers(criteria *xmldoc.Element) ([]Trigger, error) {
	var triggers []Trigger
	for _, kind := range kinds {
		for _, node := range criteria.Descendants(string(kind)) {
			if len(triggers) == MaxTriggers {
				return nil, fmt.Errorf("there are more than %d triggers", MaxTriggers)
			}
			t, err := readTrigger(kind, node)
			if err != nil {
				return nil, fmt.Errorf("trigger %.40q: %w", t.ID, err)
			}
			triggers = append(triggers, t)
		}
	}
	return triggers, nil
}

func readTrigger(kind Kind, node *xmldoc.Element) (t Trigger, err error) {
	t = Trigger{ID: text.Printable(node.Attr("TriggerId")), Kind: kind}
	var n int64
	switch {
	case kind == Periodic:
		n, err = readNumber(node)
		t.Period = time.Duration(n) * time.Second
	case kind == Travelled:
		n, err = readNumber(node)
		t.Distance = float64(n)
	case kind.hasArea():
		t.Area, err = readArea(node.Find("GeographicalArea"))
	}
	return t, err
}

// writeTriggers puts the first trigger of each kind in its place. The schema has
// none for a second, which so goes in anyExt, where other clients may miss it.
func writeTriggers(name string, triggers []Trigger) *xmldoc.Element {
	first := func(kind Kind) *xmldoc.Element {
		i := slices.IndexFunc(triggers, func(t Trigger) bool { return t.Kind == kind })
		if i < 0 {
			return nil
		}
		return triggers[i].element()
	}
	var further []*xmldoc.Element
	for i, t := range triggers {
		if slices.ContainsFunc(triggers[:i], func(earlier Trigger) bool { return earlier.Kind == t.Kind }) {
			further = append(further, t.element())
		}
	}
	return xmldoc.New(name, first(Periodic), first(Travelled),
		xmldoc.Optional("McpttSignallingEvent", first(LogOn), first(GroupCall), first(PrivateCall), first(Configured),
			xmldoc.Optional("anyExt", first(AliasActivated), first(AliasDeactivated))),
		xmldoc.New("GeographicalAreaChange", first(AnyArea), first(EnterArea), first(ExitArea)),
		xmldoc.Optional("anyExt", further...))
}

// element returns nil for a trigger that could not be read back.
func (t Trigger) element() *xmldoc.Element {
	e := xmldoc.New(string(t.Kind))
	switch {
	case !slices.Contains(kinds, t.Kind), t.Kind.hasArea() && t.Area.Validate() != nil:
		return nil
	case t.Kind == Periodic:
		e = number(e.Name, math.Ceil(t.Period.Seconds()), 0)
	case t.Kind == Travelled:
		e = number(e.Name, math.Ceil(t.Distance), 0)
	case t.Kind.hasArea():
		e.Add(xmldoc.New("GeographicalArea", t.Area.element()))
	}
	return required(e, "TriggerId", t.ID)
}
