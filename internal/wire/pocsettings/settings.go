// Package pocsettings reads and writes application/poc-settings+xml (RFC 4354,
// TS 24.379 7.4), by which a client publishes its service settings.
//
// Send the Part of a [Settings]; use [From] on a received message.
package pocsettings

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
)

const (
	namespace    = "urn:oma:params:xml:ns:poc:poc-settings"
	mcsNamespace = "urn:3gpp:mcsSettings:1.0"
)

// AnswerMode is how a client takes calls. It is empty if the document has none.
type AnswerMode string

// The answer modes of RFC 4354.
const (
	Automatic AnswerMode = "automatic"
	Manual    AnswerMode = "manual"
)

// Settings are the service settings of one client.
type Settings struct {
	ClientID     string
	AnswerMode   AnswerMode
	ProfileIndex int // of the selected user profile
}

// Parse reads the first entity of a document.
func Parse(data []byte) (Settings, error) {
	root, err := xmldoc.Parse(data, "poc-settings")
	if err != nil {
		return Settings{}, fmt.Errorf("poc-settings: %w", err)
	}
	entity := root.Find("entity")
	if entity == nil {
		return Settings{}, errors.New("poc-settings: there is no <entity>")
	}
	s := Settings{ClientID: text.Printable(entity.Attr("id"))}
	// The prose of TS 24.379 7.2.2 has other names for the modes than RFC 4354.
	switch mode := strings.ToLower(entity.Value("am-settings", "answer-mode")); mode {
	case "automatic", "auto", "auto-answer":
		s.AnswerMode = Automatic
	case "manual", "manual-answer":
		s.AnswerMode = Manual
	case "":
	default:
		return Settings{}, fmt.Errorf("poc-settings: answer mode %.20q is neither automatic nor manual", mode)
	}
	if index := entity.Value("selected-user-profile-index", "user-profile-index"); index != "" {
		if s.ProfileIndex, err = strconv.Atoi(index); err != nil || s.ProfileIndex < 0 {
			return Settings{}, fmt.Errorf("poc-settings: user profile index %.20q is not a number from 0 up", index)
		}
	}
	return s, nil
}

// Marshal writes the document.
func (s Settings) Marshal() []byte {
	entity := xmldoc.New("entity",
		xmldoc.Optional("am-settings", xmldoc.Leaf("answer-mode", string(s.AnswerMode))),
		xmldoc.New("mcs:selected-user-profile-index", xmldoc.Leaf("mcs:user-profile-index", strconv.Itoa(s.ProfileIndex))),
	).With("id", s.ClientID)
	return xmldoc.New("poc-settings", entity).With("xmlns", namespace).With("xmlns:mcs", mcsNamespace).Marshal()
}

// Part returns the document as a body.
func (s Settings) Part() body.Part { return body.Part{Type: body.PoCSettings, Data: s.Marshal()} }

// From reads the document among a message's bodies, if there is one.
func From(parts body.Parts) (s Settings, found bool, err error) {
	return body.Extract(parts, body.PoCSettings, Parse)
}
