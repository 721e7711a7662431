package script

import (
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"github.com/mcptt/mcptt/client"
)

// field is one field of an event, under its JSON name.
type field struct {
	name     string
	value    reflect.Value
	optional bool // left out of the output when it is empty
}

// fieldsOf lists an event's fields, without its time.
func fieldsOf(e client.Event) []field {
	var fields []field
	v := reflect.ValueOf(e)
	for _, f := range reflect.VisibleFields(v.Type()) {
		name, option, _ := strings.Cut(f.Tag.Get("json"), ",")
		if name != "" && name != "time" {
			fields = append(fields, field{name, v.FieldByIndex(f.Index), option == "omitempty"})
		}
	}
	return fields
}

// String is the value as a script would write it, without quotes.
func (f field) String() string {
	if list, ok := reflect.TypeAssert[[]string](f.value); ok {
		return strings.Join(list, ",")
	}
	if f.value.CanFloat() {
		return strconv.FormatFloat(f.value.Float(), 'f', -1, 64)
	}
	return fmt.Sprint(f.value)
}

// canonical checks that a script's value suits the field's type, and spells it
// as String would.
func (f field) canonical(value string) (string, error) {
	switch {
	case f.value.Kind() == reflect.Bool:
		return choose("value of "+f.name, value, []string{"true", "false"})
	case f.value.CanInt(), f.value.CanFloat():
		number, err := strconv.ParseFloat(value, 64)
		if err != nil {
			return "", fmt.Errorf("%s is a number, and %q is not", f.name, value)
		}
		return strconv.FormatFloat(number, 'f', -1, 64), nil
	}
	return value, nil
}

// describe writes an event as expect would match it. Empty and false fields
// are left out, but for "encrypted" and "floor", whose falsehood is the news,
// and those named in keep.
func describe(e client.Event, keep func(name string) bool) string {
	words := []string{e.Name()}
	for _, f := range fieldsOf(e) {
		if !f.value.IsZero() || f.name == "encrypted" || f.name == "floor" || keep != nil && keep(f.name) {
			words = append(words, f.name+"="+quote(f.String()))
		}
	}
	return strings.Join(words, " ")
}

func quote(value string) string {
	if value == "" || strings.ContainsAny(value, ` "'\`) || !strconv.CanBackquote(value) {
		return strconv.Quote(value)
	}
	return value
}
