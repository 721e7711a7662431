package script

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/mcptt/mcptt/internal/wire/text"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/config"
)

// condition is a test of one field, such as FIELD=VALUE.
type condition struct {
	field, operator, value string // no operator asks whether the field is there
	negated                bool
}

var conditionForm = text.Pattern(`(?s)^(!?)([^=~<>!]+)(?:(!?)([=~]|[<>]=?)(.*))?$`)

func parseCondition(event client.Event, arg string) (c condition, err error) {
	_, ofMessage := event.(*message)
	form := conditionForm().FindStringSubmatch(arg)
	if form == nil || form[4] == "" && (!ofMessage || !strings.Contains(arg, ".")) || form[4] != "" && form[1] != "" {
		return c, fmt.Errorf("%q is not FIELD=VALUE or FIELD~TEXT; quote a value that has spaces, and put \"within DURATION\" last", arg)
	}
	c = condition{field: form[2], operator: form[4], value: form[5], negated: form[1]+form[3] != ""}
	if _, err := strconv.ParseFloat(c.value, 64); c.orders() && err != nil {
		return c, fmt.Errorf("%s compares numbers, and %q is none", c.operator, c.value)
	}
	if ofMessage {
		c.field, err = messageField(c.field)
		return c, err
	}
	f, err := chooseBy("field of "+event.Name(), c.field, fieldsOf(event), func(f field) string { return f.name })
	switch c.field = f.name; {
	case err != nil:
	case c.orders() && !f.value.CanInt() && !f.value.CanUint() && !f.value.CanFloat():
		err = fmt.Errorf("%s is not a number; compare it with = or ~", f.name)
	case c.operator == "=":
		c.value, err = f.canonical(c.value)
	}
	return c, err
}

func (c condition) orders() bool { return strings.ContainsAny(c.operator, "<>") }

// valuesOf returns what a field holds. In a message it may occur any number of times.
func valuesOf(e client.Event, name string) []string {
	if m, ok := e.(*message); ok {
		return m.values(name)
	}
	for _, f := range fieldsOf(e) {
		if f.name == name {
			return []string{f.String()}
		}
	}
	return nil
}

// holds reports whether one of the values fits, or for a negation that none does.
func (c condition) holds(values []string, cfg *config.Config) bool {
	return c.negated != slices.ContainsFunc(values, func(got string) bool { return c.fits(got, cfg) })
}

func (c condition) fits(got string, cfg *config.Config) bool {
	switch {
	case c.operator == "", c.operator == "~":
		return strings.Contains(strings.ToLower(got), strings.ToLower(c.value))
	case c.orders():
		have, err := strconv.ParseFloat(got, 64)
		limit, _ := strconv.ParseFloat(c.value, 64) // checked by the parser
		return err == nil && (c.operator[0] == '<' && have < limit || c.operator[0] == '>' && have > limit ||
			strings.HasSuffix(c.operator, "=") && have == limit)
	case strings.EqualFold(got, c.value):
		return true
	case slices.Contains([]string{"from", "by", "peer", "peer_id", "signer", "scope", "targets", "group", "users"}, c.field):
		return slices.EqualFunc(strings.Split(got, ","), strings.Split(c.value, ","),
			func(a, b string) bool { return sameUser(cfg, a, b) })
	}
	return false
}

func (c condition) String() string {
	not := ""
	if c.negated {
		not = "!"
	}
	if c.operator == "" {
		return not + c.field
	}
	return c.field + not + c.operator + quote(c.value)
}
