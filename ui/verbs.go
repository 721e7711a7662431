package ui

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mcptt/mcptt/internal/script"
	"github.com/mcptt/mcptt/ui/internal/scenario"
)

// screenVerb is a verb of the prompt that the screen carries out itself. It takes
// the place of a script's verb of that name, whose effect no event would show.
type screenVerb struct {
	script.Verb
	do func(m *model, args []string) (tea.Cmd, error)
}

var errUsage = errors.New("wrong arguments")

func screenVerbs() []screenVerb {
	verb := func(usage, summary string, do func(*model, []string) (tea.Cmd, error)) screenVerb {
		return screenVerb{script.Verb{Name: strings.Fields(usage)[0], Usage: usage, Summary: summary}, do}
	}
	return []screenVerb{
		verb("save FILE [--own]", "save what you did as a scenario with a lab, or with --own your part alone", (*model).doSave),
		verb("record FILE|off", "record the call to a new WAV file, or stop", (*model).doRecord),
		verb("mute on|off", "send silence, and keep the floor", (*model).doMute),
		verb("contact add|remove TARGET", "change the contacts", (*model).doContact),
		verb("input DEVICE|FILE|default|tone|none", "choose where your speech comes from", device(true)),
		verb("output DEVICE|FILE|default|none", "choose where the speech that you hear goes", device(false)),
	}
}

// promptVerbs lists the language's verbs, and then the screen's.
func promptVerbs() []script.Verb {
	verbs := script.Verbs()
	for _, own := range screenVerbs() {
		verbs = append(slices.DeleteFunc(verbs, func(v script.Verb) bool { return v.Name == own.Name }), own.Verb)
	}
	return verbs
}

// runScreenVerb reports whether the line's verb is the screen's.
func (m *model) runScreenVerb(line string) (tea.Cmd, bool) {
	words := strings.Split(line, " ")
	for _, v := range screenVerbs() {
		if strings.EqualFold(v.Name, words[0]) {
			cmd, err := v.do(m, words[1:])
			if errors.Is(err, errUsage) {
				err = errors.New("wrong arguments; write: " + v.Usage)
			}
			m.done(err)
			return cmd, true
		}
	}
	return nil, false
}

// argument takes words for one name, which may have spaces with or without quotes.
func argument(words []string) string {
	name := strings.TrimSpace(strings.Join(words, " "))
	if n := len(name); n > 1 && name[0] == name[n-1] && strings.ContainsAny(name[:1], `"'`) {
		name = strings.NewReplacer(`\\`, `\`, `\`+name[:1], name[:1]).Replace(name[1 : n-1])
	}
	return inHome(name)
}

func (m *model) doSave(args []string) (tea.Cmd, error) {
	rest := slices.DeleteFunc(slices.Clone(args), func(word string) bool { return strings.EqualFold(word, "--own") })
	if argument(rest) == "" || slices.ContainsFunc(rest, func(word string) bool { return strings.HasPrefix(word, "--") }) {
		return nil, errUsage
	}
	return nil, m.save(argument(rest), len(rest) < len(args))
}

func (m *model) doRecord(args []string) (tea.Cmd, error) {
	switch path := argument(args); strings.ToLower(path) {
	case "":
		return nil, errUsage
	case "off":
		return nil, m.record(m.calls.active(), "")
	default:
		return nil, m.record(m.calls.active(), path)
	}
}

func (m *model) doMute(args []string) (tea.Cmd, error) {
	word := strings.ToLower(argument(args))
	if word != "on" && word != "off" {
		return nil, errUsage
	}
	if m.muted != (word == "on") {
		m.toggleMute()
	}
	return nil, nil
}

func (m *model) doContact(args []string) (tea.Cmd, error) {
	if len(args) < 2 {
		return nil, errUsage
	}
	id, err := m.config.Resolve(argument(args[1:]))
	switch does := strings.ToLower(args[0]); {
	case does != "add" && does != "remove":
		return nil, errUsage
	case err != nil:
		return nil, err
	case does == "add":
		return m.addContact(m.config.Name(id)), nil
	}
	return m.removeContact(m.config.Name(id)), nil
}

func device(input bool) func(*model, []string) (tea.Cmd, error) {
	return func(m *model, args []string) (tea.Cmd, error) {
		if argument(args) == "" {
			return nil, errUsage
		}
		return m.setDevice(input, argument(args)), nil
	}
}

// withWholePath makes the file of a talk line absolute, since a script looks for
// it beside itself.
func withWholePath(line string) string {
	words := strings.Split(line, " ")
	if !strings.EqualFold(words[0], "talk") {
		return line
	}
	path, err := filepath.Abs(argument(words[1:]))
	if info, statErr := os.Stat(path); err != nil || statErr != nil || info.IsDir() {
		return line
	}
	return "talk " + scenario.Quote(path)
}
