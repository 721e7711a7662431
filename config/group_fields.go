package config

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/mcptt/mcptt/internal/wire/xmldoc"
	"github.com/mcptt/mcptt/internal/wire/xsd"
)

// groupField ties an element in the 3GPP namespace to a field, for reading and
// for writing.
type groupField struct {
	name  string
	read  func(content string) error // called only if the element is there
	write func() (content string, present bool)
}

func (g *Group) fields() []groupField {
	return []groupField{
		markerField("on-network-disabled", &g.Disabled),
		countField("on-network-group-priority", &g.Priority, math.MaxUint8),
		countField("on-network-max-participant-count", &g.MaxParticipants, math.MaxInt32),
		negatedField("on-network-invite-members", &g.Chat),
		durationField("on-network-in-progress-emergency-state-cancellation-timeout", &g.EmergencyTimeout),
		durationField("on-network-in-progress-imminent-peril-state-cancellation-timeout", &g.ImminentPerilTimeout),
		durationField("on-network-hang-timer", &g.HangTime),
		durationField("on-network-maximum-duration", &g.MaxDuration),
		countField("on-network-minimum-number-to-start", &g.MinToStart, math.MaxUint16),
		durationField("on-network-timeout-for-acknowledgement-of-required-members", &g.RequiredTimeout),
		proceedField("on-network-action-upon-expiration-of-timeout-for-acknowledgement-of-required-members", &g.ProceedWithoutRequired),
		negatedField("protect-media", &g.ClearMedia),
		negatedField("protect-floor-control-signalling", &g.ClearFloorControl),
		flagField("preconfigured-group-use-only", &g.PreconfiguredOnly),
	}
}

func (m *Member) fields() []groupField {
	return []groupField{
		markerField("on-network-required", &m.Required),
		countField("user-priority", &m.Priority, math.MaxUint8),
		markerField("on-network-recvonly", &m.ReceiveOnly),
	}
}

func readGroupFields(parent *xmldoc.Element, fields []groupField) error {
	for _, f := range fields {
		if element := parent.Find(f.name); element != nil {
			if err := f.read(element.Text); err != nil {
				return fmt.Errorf("<%s>: %w", f.name, err)
			}
		}
	}
	return nil
}

func addGroupFields(parent *xmldoc.Element, fields []groupField) *xmldoc.Element {
	for _, f := range fields {
		if content, present := f.write(); present {
			parent.Add(required(groupPrefix+f.name, content))
		}
	}
	return parent
}

// flagField is a boolean that is false unless stated.
func flagField(name string, field *bool) groupField {
	return groupField{name,
		func(s string) error { return boolean(field).set([]string{s}) },
		func() (string, bool) { return "true", *field },
	}
}

// markerField is an element that is empty and counts by being there. Some
// servers put a boolean in it.
func markerField(name string, field *bool) groupField {
	return groupField{name,
		func(s string) error { return flagField(name, field).read(cmp.Or(s, "true")) },
		func() (string, bool) { return "", *field },
	}
}

// negatedField is a boolean that says the opposite of its field.
func negatedField(name string, field *bool) groupField {
	return groupField{name,
		func(s string) error {
			err := flagField(name, field).read(s)
			*field = !*field
			return err
		},
		func() (string, bool) { return strconv.FormatBool(!*field), true },
	}
}

// proceedField reads every value but "proceed" as "abandon".
func proceedField(name string, field *bool) groupField {
	return groupField{name,
		func(s string) error { *field = strings.EqualFold(s, "proceed"); return nil },
		func() (string, bool) {
			if *field {
				return "proceed", true
			}
			return "abandon", true
		},
	}
}

func countField(name string, field *int, most int) groupField {
	return groupField{name,
		func(s string) (err error) { *field, err = parseCount(s, most); return err },
		func() (string, bool) { return strconv.Itoa(min(*field, most)), *field > 0 },
	}
}

func durationField(name string, field *time.Duration) groupField {
	return groupField{name,
		func(s string) error {
			var ok bool
			if *field, ok = xsd.ParseDuration(s); !ok {
				return fmt.Errorf("%s is not a duration; write it like PT30S or PT5M", quote(s))
			}
			return nil
		},
		func() (string, bool) { return xsd.Duration(*field), *field > 0 },
	}
}
