package labfile

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab/choice"
)

// Each type of value reads itself, so that the decoder gives its errors a line.
// They are structs because the decoder fills strings and numbers without asking.
type (
	name       struct{ string }
	toggle     struct{ bool }
	count      struct{ int }
	duration   struct{ time.Duration }
	right      struct{ config.Right }
	groupRight struct{ config.GroupRight }
)

func tidy(value string) string { return strings.ToLower(strings.TrimSpace(value)) }

func (n *name) UnmarshalText(value []byte) error {
	n.string = tidy(string(value))
	return nil
}

func (t *toggle) UnmarshalText(value []byte) error {
	word, err := choice.Of("value", tidy(string(value)), []string{"true", "false"})
	t.bool = word == "true"
	return err
}

func (c *count) UnmarshalText(value []byte) (err error) {
	if c.int, err = strconv.Atoi(tidy(string(value))); err != nil || c.int < 0 {
		return fmt.Errorf("%.40q is not a whole number", value)
	}
	return nil
}

func (d *duration) UnmarshalText(value []byte) (err error) {
	if d.Duration, err = time.ParseDuration(strings.ReplaceAll(tidy(string(value)), " ", "")); err != nil || d.Duration < 0 {
		return fmt.Errorf(`%.40q is not a duration; write it with a unit, such as "30s" or "2m"`, value)
	}
	return nil
}

func (r *right) UnmarshalText(value []byte) (err error) {
	r.Right, err = findRight(value, config.Rights())
	return err
}

func (r *groupRight) UnmarshalText(value []byte) (err error) {
	r.GroupRight, err = findRight(value, config.GroupRights())
	return err
}

// findRight lets "allow-" be left off.
func findRight[R ~string](value []byte, known []R) (R, error) {
	short := func(r R) string { return strings.TrimPrefix(string(r), "allow-") }
	return choice.By("right", short(R(tidy(string(value)))), known, short)
}
