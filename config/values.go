package config

import (
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
)

// A value is a field seen as text: one item, or any number for a list.
type value struct {
	get    func() []string
	set    func(items []string) error
	list   bool
	bare   bool // written without quotes
	secret bool
}

// assign checks the items and stores them in the field.
func (v value) assign(items []string) error {
	if slices.ContainsFunc(items, func(s string) bool { return text.Printable(s) != s }) {
		return errors.New(`it holds a control character; remove it, or use 'single quotes' if it comes from a \`)
	}
	return v.set(items)
}

// assignText is assign for one string, which for a list is split at commas.
func (v value) assignText(s string) error {
	if v.list {
		return v.assign(strings.Split(s, ","))
	}
	return v.assign([]string{s})
}

func scalar[T any](field *T, parse func(string) (T, error), format func(T) string) value {
	return value{
		get: func() []string { return []string{format(*field)} },
		set: func(items []string) error {
			parsed, err := parse(strings.TrimSpace(items[0]))
			if err == nil {
				*field = parsed
			}
			return err
		},
	}
}

func bare(v value) value {
	v.bare = true
	return v
}

func word[T ~string](field *T, parse func(string) (T, error)) value {
	return scalar(field, parse, func(s T) string { return string(s) })
}

// secret keeps the text exactly, spaces included.
func secret(field *Secret) value {
	return value{
		get:    func() []string { return []string{field.Reveal()} },
		set:    func(items []string) error { *field = Secret(items[0]); return nil },
		secret: true,
	}
}

// hexKey is a secret key of one of the given sizes, in bits.
func hexKey(field *Secret, sizes ...int) value {
	v := scalar(field, func(s string) (Secret, error) {
		s = strings.NewReplacer(" ", "", ":", "").Replace(strings.TrimPrefix(strings.ToLower(s), "0x"))
		if key, err := hex.DecodeString(s); s != "" && (err != nil || !slices.Contains(sizes, 8*len(key))) {
			return "", fmt.Errorf("it is not a %d-bit key; write %d hexadecimal digits, in quotes", sizes[0], sizes[0]/4)
		}
		return Secret(s), nil
	}, Secret.Reveal)
	v.secret = true
	return v
}

// list drops empty and repeated items.
func list(field *[]string, parse func(string) (string, error)) value {
	set := func(items []string) error {
		var parsed []string
		seen := map[string]bool{}
		for _, item := range items {
			if item = strings.TrimSpace(item); item == "" {
				continue
			}
			item, err := parse(item)
			if err != nil {
				return err
			}
			if !seen[item] {
				parsed = append(parsed, item)
			}
			seen[item] = true
		}
		*field = parsed
		return nil
	}
	return value{get: func() []string { return *field }, set: set, list: true}
}

func boolean(field *bool) value {
	return bare(scalar(field, func(s string) (bool, error) {
		b, ok := xmldoc.ParseBool(s)
		if !ok {
			return false, fmt.Errorf("%s is not allowed; use true or false", quote(s))
		}
		return b, nil
	}, strconv.FormatBool))
}

func integer(field *int, most int) value {
	return bare(scalar(field, func(s string) (int, error) { return parseCount(s, most) }, strconv.Itoa))
}

func parseCount(s string, most int) (int, error) {
	n, err := strconv.Atoi(s)
	if err != nil || n < 0 || n > most {
		return 0, fmt.Errorf("%s is not allowed; use a whole number from 0 to %d", quote(s), most)
	}
	return n, nil
}

func duration(field *time.Duration, least, most time.Duration) value {
	return scalar(field, func(s string) (time.Duration, error) {
		d, err := time.ParseDuration(strings.ToLower(strings.ReplaceAll(s, " ", "")))
		if err != nil {
			return 0, fmt.Errorf(`%s is not a duration; give a number with its unit, like "30s" or "5m"`, quote(s))
		}
		if d < least || d > most {
			return 0, fmt.Errorf("%s is out of range; use %v to %vh", quote(s), least, most.Hours())
		}
		return d, nil
	}, time.Duration.String)
}

func degrees(field **float64, limit float64) value {
	parse := func(s string) (*float64, error) {
		if s == "" {
			return nil, nil
		}
		f, err := strconv.ParseFloat(s, 64)
		if err != nil || math.IsNaN(f) || math.Abs(f) > limit {
			return nil, fmt.Errorf("%s is not allowed; use degrees from -%v to %v, like 51.5", quote(s), limit, limit)
		}
		return &f, nil
	}
	return bare(scalar(field, parse, func(f *float64) string {
		if f == nil {
			return ""
		}
		return strconv.FormatFloat(*f, 'f', -1, 64)
	}))
}

// oneOf accepts the choices in any letter case.
func oneOf[T ~string](choices ...T) func(string) (T, error) {
	return func(s string) (T, error) {
		quoted := make([]string, len(choices))
		for i, choice := range choices {
			if strings.EqualFold(s, string(choice)) {
				return choice, nil
			}
			quoted[i] = quote(string(choice))
		}
		last := len(quoted) - 1
		return "", fmt.Errorf("%s is not allowed; use %s or %s", quote(s), strings.Join(quoted[:last], ", "), quoted[last])
	}
}

func orEmpty[T ~string](parse func(string) (T, error)) func(string) (T, error) {
	return func(s string) (T, error) {
		if s == "" {
			return "", nil
		}
		return parse(s)
	}
}

func verbatim(s string) (string, error) { return s, nil }

func parseContact(s string) (string, error) {
	_, err := resolve(s, "mcptt.example.org")
	return s, err
}

var urn = text.Pattern(`^(?i:urn):[\w-]+:[\w.:+=@%-]+$`)

func parseClientID(s string) (string, error) {
	if s != "" && !urn().MatchString(s) {
		return "", fmt.Errorf(`%s is not a URN; write "urn:uuid:" and a UUID, or leave the key out`, quote(s))
	}
	return s, nil
}

func parseUsername(s string) (string, error) {
	if strings.ContainsAny(s, `"\`) {
		return "", fmt.Errorf("%s cannot go in a SIP header; remove its quotes and backslashes", quote(s))
	}
	return s, nil
}

func parseInput(s string) (string, error) {
	if s == "" {
		return "", errors.New(`it is empty; use "default", "none", a .wav file or a name from "mcptt devices"`)
	}
	if keyword, err := oneOf("default", "tone", "none")(s); err == nil {
		return keyword, nil
	}
	return s, nil
}

func parseOutput(s string) (string, error) {
	if strings.EqualFold(s, "tone") {
		return "", errors.New(`"tone" is only an input; use "default", "none", a .wav file or a name from "mcptt devices"`)
	}
	return parseInput(s)
}

// quote makes a value from the user fit for an error message.
func quote(s string) string {
	const most = 80
	if len(s) > most {
		s = strings.ToValidUTF8(s[:most], "") + "…"
	}
	return strconv.Quote(s)
}
