package location

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
)

// Configuration tells a client what to report, and when.
type Configuration struct {
	// Update changes the configuration in force instead of replacing it.
	Update bool
	// Normal and Emergency are nil if absent. In an emergency, Normal and
	// Triggers stand in for an absent Emergency and for no EmergencyTriggers.
	Normal, Emergency           *Content
	Triggers, EmergencyTriggers []Trigger
}

// Content says what a report is to hold. A softphone has no radio, so of these
// it can give only the Coordinate.
type Content struct {
	ServingCell, NeighbouringCells, MBMSArea, MBSFNArea, Coordinate bool

	MinInterval time.Duration // between reports; in whole seconds, at least one
}

type wantedField struct {
	name   string
	wanted *bool
}

func (c *Content) fields() []wantedField {
	return []wantedField{
		{"ServingEcgi", &c.ServingCell},
		{"NeighbouringEcgi", &c.NeighbouringCells},
		{"MbmsSaId", &c.MBMSArea},
		{"MbsfnArea", &c.MBSFNArea},
		{"GeographicalCoordinate", &c.Coordinate},
	}
}

func readConfiguration(node *xmldoc.Element) (c *Configuration, err error) {
	c = &Configuration{Update: strings.EqualFold(node.Attr("ConfigScope"), "Update")}
	if c.Normal, err = readContent(node.Find("NonEmergencyLocationInformation")); err != nil {
		return nil, err
	}
	if c.Emergency, err = readContent(node.Find("EmergencyLocationInformation")); err != nil {
		return nil, err
	}
	if c.Triggers, err = readTriggers(node.Find("TriggeringCriteria")); err != nil {
		return nil, err
	}
	c.EmergencyTriggers, err = readTriggers(node.Find("anyExt", "EmergencyTriggeringCriteria"))
	return c, err
}

func readContent(node *xmldoc.Element) (c *Content, err error) {
	if node == nil {
		return nil, nil
	}
	c = &Content{MinInterval: time.Second}
	for _, field := range c.fields() {
		*field.wanted = node.Find(field.name) != nil
	}
	if interval := node.Find("minimumIntervalLength"); interval != nil {
		var seconds int64
		seconds, err = readNumber(interval)
		c.MinInterval = time.Duration(max(seconds, 1)) * time.Second
	}
	return c, err
}

func readNumber(node *xmldoc.Element) (int64, error) {
	n, err := strconv.ParseInt(node.Text, 10, 32)
	if err != nil || n < 0 {
		return 0, fmt.Errorf("%.40q holds %.20q, not a number from 0 to %d", node.Name, node.Text, math.MaxInt32)
	}
	return n, nil
}

// number writes the nearest whole number that is at least least and can be read.
func number(name string, value float64, least int64) *xmldoc.Element {
	return xmldoc.Leaf(name, strconv.FormatInt(max(int64(math.Round(min(value, math.MaxInt32))), least), 10))
}

// Marshal writes the document.
func (c Configuration) Marshal() []byte {
	scope := "Full"
	if c.Update {
		scope = "Update"
	}
	e := xmldoc.New("Configuration",
		c.Normal.element("NonEmergencyLocationInformation"),
		c.Emergency.element("EmergencyLocationInformation"),
		writeTriggers("TriggeringCriteria", c.Triggers))
	if len(c.EmergencyTriggers) > 0 {
		e.Add(xmldoc.New("anyExt", writeTriggers("EmergencyTriggeringCriteria", c.EmergencyTriggers)))
	}
	return marshal(e.With("ConfigScope", scope))
}

func (c *Content) element(name string) *xmldoc.Element {
	if c == nil {
		return nil
	}
	e := xmldoc.New(name)
	for _, field := range c.fields() {
		if *field.wanted {
			e.Add(xmldoc.New(field.name))
		}
	}
	return e.Add(number("minimumIntervalLength", c.MinInterval.Seconds(), 1))
}

// Part returns the document as a body.
func (c Configuration) Part() body.Part { return body.Part{Type: body.LocationInfo, Data: c.Marshal()} }
