// Package warning reads and writes MCPTT warnings (TS 24.379 4.4), which say
// why a request was refused or how it was changed:
//
//	Warning: 399 mcptt.example.org "120 user is not affiliated to this group"
//
// The MCPTT code is the number inside the quotes. [New] and [Warning.Header]
// write one; [Parse] reads them. Act on the code, as servers vary the text.
package warning

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/mcptt/mcptt/internal/wire/text"
)

// Warning is an MCPTT warning.
type Warning struct {
	Code int
	Text string // without the code
}

// New returns the warning with the specification's text for the code.
func New(code int) Warning { return Warning{code, texts[code]} }

// NotAllowed returns warning 100 with its reason, such as "user authorisation".
func NotAllowed(reason string) Warning {
	return Warning{FunctionNotAllowed, "function not allowed due to " + reason}
}

// String returns the code and the text on one line.
func (w Warning) String() string {
	return strings.TrimSpace(fmt.Sprintf("%03d %s", w.Code, text.Printable(w.Text)))
}

var (
	notInHost    = text.Pattern(`[^-\w.:\[\]]`)
	needsEscape  = text.Pattern(`["\\]`)
	quotedString = text.Pattern(`(?s)"((?:[^"\\]|\\.)*)"`)
	quotedPair   = text.Pattern(`(?s)\\(.)`)
	codeAndText  = text.Pattern(`^([1-9]\d\d)(?:[ :]+(.*))?$`)
)

// Header returns the value of a Warning header from the named host.
func (w Warning) Header(host string) string {
	if host = notInHost().ReplaceAllString(host, ""); host == "" {
		host = "mcptt" // RFC 3261 20.43 allows a pseudonym
	}
	return `399 ` + host + ` "` + needsEscape().ReplaceAllString(w.String(), `\$0`) + `"`
}

// Parse returns the MCPTT warnings in the values of Warning headers, each of
// which may be a list. It passes over ordinary SIP warnings.
func Parse(headerValues ...string) []Warning {
	var warnings []Warning
	for _, value := range headerValues {
		for _, quoted := range quotedString().FindAllStringSubmatch(value, -1) {
			if w, ok := ParseText(quotedPair().ReplaceAllString(quoted[1], "$1")); ok {
				warnings = append(warnings, w)
			}
		}
	}
	return warnings
}

// ParseText reads what String writes, as found in a Connect message. A code
// that comes alone gets the specification's text.
func ParseText(s string) (Warning, bool) {
	match := codeAndText().FindStringSubmatch(strings.TrimSpace(text.Printable(s)))
	if match == nil {
		return Warning{}, false
	}
	code, _ := strconv.Atoi(match[1]) // three digits
	if match[2] == "" {
		return New(code), true
	}
	return Warning{code, match[2]}, true
}

// Has reports whether one of the warnings has the code.
func Has(warnings []Warning, code int) bool {
	return slices.ContainsFunc(warnings, func(w Warning) bool { return w.Code == code })
}
