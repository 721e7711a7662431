package pocsettings

import (
	"testing"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

const document = `<?xml version="1.0" encoding="UTF-8"?>` +
	`<poc-settings xmlns="urn:oma:params:xml:ns:poc:poc-settings" xmlns:mcs="urn:3gpp:mcsSettings:1.0">` +
	`<entity id="urn:uuid:1"><am-settings><answer-mode>automatic</answer-mode></am-settings>` +
	`<mcs:selected-user-profile-index><mcs:user-profile-index>2</mcs:user-profile-index></mcs:selected-user-profile-index>` +
	`</entity></poc-settings>`

func TestLiteral(t *testing.T) {
	want := Settings{ClientID: "urn:uuid:1", AnswerMode: Automatic, ProfileIndex: 2}
	wiretest.Equal(t, want.Part(), body.Part{Type: "application/poc-settings+xml", Data: []byte(document)})
	got, _, err := From(body.Parts{want.Part()})
	wiretest.OK(t, err)
	wiretest.Equal(t, got, want)
}

func withMode(mode string) string {
	return "<poc-settings><entity><am-settings><answer-mode>" + mode + "</answer-mode></am-settings></entity></poc-settings>"
}

func TestAnswerModes(t *testing.T) {
	for mode, want := range map[string]AnswerMode{"auto-answer": Automatic, "Manual": Manual, "manual-answer": Manual, "": ""} {
		got, err := Parse([]byte(withMode(mode)))
		wiretest.OK(t, err)
		wiretest.Equal(t, got, Settings{AnswerMode: want})
	}
}

func TestParseRefuses(t *testing.T) {
	for input, words := range map[string]string{
		"<presence/>":         "<poc-settings> was expected",
		"<poc-settings/>":     "no <entity>",
		withMode("sometimes"): "neither automatic nor manual",
		"<poc-settings><entity><selected-user-profile-index><user-profile-index>-1</user-profile-index>" +
			"</selected-user-profile-index></entity></poc-settings>": "not a number",
	} {
		_, err := Parse([]byte(input))
		wiretest.Refused(t, err, words)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(document))
	f.Fuzz(func(t *testing.T, data []byte) {
		if settings, err := Parse(data); err == nil {
			again, err := Parse(settings.Marshal())
			wiretest.OK(t, err)
			wiretest.Equal(t, again, settings)
		}
	})
}
