// Package priority decides what follows from a request about a group's
// emergency, imminent peril or alerts (TS 24.379 10.1.1.4.7, 10.1.1.4.8, 12.1.3).
//
// [Decide] does no I/O and changes nothing. The controlling function gives it
// the group's [State] and an INVITE, re-INVITE or MESSAGE, and carries out the
// [Decision].
package priority

import (
	"slices"

	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
)

// Level is how urgent a call or a user is. A higher level overrides a lower one.
type Level uint8

// The levels.
const (
	Normal Level = iota
	ImminentPeril
	Emergency
)

// Asked returns the level that a request asks for.
func Asked(info mcpttinfo.Info) Level {
	switch {
	case info.Emergency == mcpttinfo.True:
		return Emergency
	case info.ImminentPeril == mcpttinfo.True:
		return ImminentPeril
	}
	return Normal
}

// Indicate returns the indication that a level begins or ends. Normal has none.
func (l Level) Indicate(flag mcpttinfo.Flag) (info mcpttinfo.Info) {
	switch l {
	case Emergency:
		info.Emergency = flag
	case ImminentPeril:
		info.ImminentPeril = flag
	}
	return info
}

// Step returns the next indication that takes a client from one level towards
// another, and the level at which it leaves that client.
func Step(from, to Level) (mcpttinfo.Info, Level) {
	if to > from {
		return to.Indicate(mcpttinfo.True), to
	}
	return from.Indicate(mcpttinfo.False), Normal
}

// State is what the controlling function caches for a group: the MCPTT IDs of
// the users who have each condition outstanding, oldest first. It outlasts calls.
type State struct {
	Emergency, ImminentPeril, Alert []string
}

// Level returns the group's in-progress state.
func (s State) Level() Level {
	level, _ := s.Cause()
	return level
}

// Cause returns the group's level, and the first of the users who keep it there.
func (s State) Cause() (Level, string) {
	switch {
	case len(s.Emergency) > 0:
		return Emergency, s.Emergency[0]
	case len(s.ImminentPeril) > 0:
		return ImminentPeril, s.ImminentPeril[0]
	}
	return Normal, ""
}

// LevelOf returns what a user has declared.
func (s State) LevelOf(user string) Level {
	switch {
	case slices.Contains(s.Emergency, user):
		return Emergency
	case slices.Contains(s.ImminentPeril, user):
		return ImminentPeril
	}
	return Normal
}

// with and without leave the list that they are given as it is.
func with(users []string, user string) []string {
	if slices.Contains(users, user) {
		return users
	}
	return append(slices.Clip(users), user)
}

func without(users []string, user string) []string {
	return slices.DeleteFunc(slices.Clone(users), func(other string) bool { return other == user })
}
