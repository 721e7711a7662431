// Package commence decides whether an incoming call is answered at once or
// rings (TS 24.379 11.1.1.2.1.2 steps 9 and 10). Call [Decide].
package commence

import (
	"strings"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/wire/field"
)

// Decision is how a call commences.
type Decision struct {
	Auto   bool
	Forced bool // by Priv-Answer-Mode
	// Refuse says that the caller required the other mode (RFC 5373 4.3.1).
	Refuse bool
}

// mode is what a header asks for.
type mode int

const (
	none mode = iota
	auto
	manual
)

func modeOf(header string) mode {
	switch strings.ToLower(field.Token(header)) {
	case "auto", "automatic": // 11.1.1.2.2.1 writes the longer word
		return auto
	case "manual":
		return manual
	}
	return none
}

// Decide weighs the values of the Answer-Mode and Priv-Answer-Mode headers, ""
// if absent, against the user's settings.
func Decide(answerMode, privAnswerMode string, user config.User) Decision {
	if forced := modeOf(privAnswerMode); forced != none {
		return Decision{Auto: forced == auto, Forced: true} // steps 9c and 10c
	}
	setting := user.AnswerMode == config.AnswerAuto
	asked := modeOf(answerMode)
	switch {
	case asked == auto && (setting || user.AllowAuto): // steps 9a and 9b
		return Decision{Auto: true}
	case asked == manual && (!setting || user.AllowManual): // steps 10a and 10b
		return Decision{}
	}
	_, required := field.Param(answerMode, "require")
	return Decision{Auto: setting, Refuse: asked != none && required}
}
