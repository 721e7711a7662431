package ui

import (
	"slices"
	"strings"
	"unicode"

	"github.com/mcptt/mcptt/client"
)

// complete extends the word before the cursor as far as its candidates agree,
// and lists them if they are several.
func (m *model) complete() {
	p := &m.prompt
	line := []rune(p.input.Value())
	head, tail := string(line[:p.input.Position()]), string(line[p.input.Position():])
	start := strings.LastIndexByte(head, ' ') + 1
	before, word := strings.Fields(head[:start]), head[start:]

	choices := slices.DeleteFunc(m.candidates(before), func(c string) bool {
		return !strings.HasPrefix(strings.ToLower(c), strings.ToLower(word)) || slices.Contains(before, c)
	})
	switch len(choices) {
	case 0:
		return
	case 1:
		word, tail = choices[0]+" ", strings.TrimPrefix(tail, " ")
	default:
		if common := commonStart(choices); len(common) > len(word) {
			word = common
		}
		p.choices = choices
	}
	head = head[:start] + word
	p.input.SetValue(head + tail)
	p.input.SetCursor(len([]rune(head)))
}

// candidates returns the words that may follow those before. They come from the
// verb's usage, so a new verb or option is completed with no change here.
func (m *model) candidates(before []string) []string {
	var words []string
	if len(before) == 0 {
		for _, v := range m.verbs {
			words = append(words, v.Name)
		}
		return words
	}
	for _, word := range strings.FieldsFunc(m.usage(before[0]), func(r rune) bool { return strings.ContainsRune(" []|…", r) }) {
		switch {
		case word == "TARGET":
			words = append(words, m.contacts.names...)
		case word == "EVENT":
			for _, e := range client.EventTypes() {
				words = append(words, e.Name())
			}
		case !strings.ContainsFunc(word, unicode.IsUpper) && !strings.EqualFold(word, before[0]):
			words = append(words, word)
		}
	}
	return words
}

// usage returns the synopsis of a verb, or "" if there is no such verb.
func (m *model) usage(name string) string {
	for _, v := range m.verbs {
		if strings.EqualFold(v.Name, name) {
			return v.Usage
		}
	}
	return ""
}

func commonStart(words []string) string {
	start := []rune(words[0])
	for _, word := range words {
		for !strings.HasPrefix(word, string(start)) {
			start = start[:len(start)-1]
		}
	}
	return string(start)
}
