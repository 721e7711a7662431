package labfile

import (
	"errors"
	"fmt"
	"reflect"
	"sort"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/mcptt/mcptt/internal/lab/choice"
)

// file is the format. docs/lab-file.md describes each key.
type file struct {
	Version count            `toml:"version"`
	Timers  timers           `toml:"timers"`
	Users   map[string]user  `toml:"users"`
	Groups  map[string]group `toml:"groups"`
	Aliases map[string]alias `toml:"aliases"`
}

type timers struct {
	TalkLimit        duration `toml:"talk_limit"`
	HangTime         duration `toml:"hang_time"`
	RegistrationLife duration `toml:"registration_life"`
	TokenLife        duration `toml:"token_life"`
}

type user struct {
	Without            []right `toml:"without"`
	MayCall            []name  `toml:"may_call"`
	EmergencyRecipient name    `toml:"emergency_recipient"`
	KMS                name    `toml:"kms"`
	Devices            count   `toml:"devices"`
}

type group struct {
	Members         []name           `toml:"members"`
	Chat            toggle           `toml:"chat"`
	Manual          toggle           `toml:"manual"`
	Clear           toggle           `toml:"clear"`
	Unaffiliated    []name           `toml:"unaffiliated"`
	ReceiveOnly     []name           `toml:"receive_only"`
	Required        []name           `toml:"required"`
	Proceed         toggle           `toml:"proceed"`
	Priority        map[string]count `toml:"priority"`
	Without         []groupRight     `toml:"without"`
	MaxParticipants count            `toml:"max_participants"`
	TNG1            duration         `toml:"tng1"`
	TNG2            duration         `toml:"tng2"`
	HangTime        duration         `toml:"hang_time"`
}

type alias struct {
	Shared   toggle `toml:"shared"`
	TakeOver toggle `toml:"take_over"`
}

// decode returns the line of an error, or 0 if it has none. The version is read
// first, so that a newer one is reported before any key that it brought.
func decode(document string) (f file, line int, err error) {
	var head struct{ Version *count }
	err = toml.Unmarshal([]byte(document), &head)
	switch {
	case err != nil:
	case head.Version == nil || head.Version.int == 0:
		return f, 0, fmt.Errorf("this is not a lab file, or it lacks its first line: version = %d", version)
	case head.Version.int > version:
		return f, 0, fmt.Errorf("the file is of version %d, but this mcptt reads only version %d; upgrade mcptt", head.Version.int, version)
	default:
		err = decodeStrictly(document, &f)
	}
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		line, _ = unknown.Errors[0].Position()
		return f, line, unknownKey(unknown.Errors[0].Key())
	}
	if err == nil {
		return f, 0, nil
	}
	if located, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ = located.Position()
	}
	if line <= 1 {
		line = locate(document, err)
	}
	cause := strings.TrimPrefix(err.Error(), "toml: ")
	switch {
	case strings.HasPrefix(cause, "cannot "): // the rest speaks of Go's types
		cause = `the value is of the wrong kind; write a list like ["a", "b"], and give each user or group a table like [users.alice]`
	case !strings.Contains(cause, `"`):
		cause = fmt.Sprintf(`not valid TOML (%s); write [table] or key = value, with text in straight "quotes"`, cause)
	}
	return f, line, errors.New(cause)
}

func decodeStrictly(document string, f *file) error {
	return toml.NewDecoder(strings.NewReader(document)).DisallowUnknownFields().Decode(f)
}

// locate finds the line by which an error has arisen, or 0. The decoder tells it
// only for some values.
func locate(document string, failure error) int {
	lines := strings.SplitAfter(document, "\n")
	return sort.Search(len(lines)+1, func(n int) bool {
		err := decodeStrictly(strings.Join(lines[:n], ""), new(file))
		return err != nil && err.Error() == failure.Error()
	}) % (len(lines) + 1)
}

// unknownKey follows a dotted key through the format, to the part that is wrong.
func unknownKey(key []string) error {
	table := reflect.TypeFor[file]()
	for _, part := range key {
		if table.Kind() == reflect.Map {
			table = table.Elem()
			continue
		}
		if table.Kind() != reflect.Struct {
			break
		}
		field, err := choice.By("key", part, reflect.VisibleFields(table), func(f reflect.StructField) string { return f.Tag.Get("toml") })
		if err != nil {
			return err
		}
		table = field.Type
	}
	return fmt.Errorf("unknown key %q; docs/lab-file.md lists the keys", strings.Join(key, "."))
}
