// Package script is the command language that serves both scenario files and
// the screen's prompt, with the runner, the built-in scenarios and the demo.
// docs/scripts.md is the language's reference.
//
// [Parse] or [Load] checks a whole script, and [Run] plays it. A [Console]
// executes single lines on a client that someone else owns. Both take their
// verbs from the table in verbs.go, and drive a client only through its
// commands and events.
package script

import (
	"fmt"
	"io"
	"strings"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab"
	"github.com/mcptt/mcptt/internal/wire/text"
)

// The limits on a script.
const (
	maxSize     = 1 << 20 // bytes
	maxLineSize = 4096    // bytes
	maxUsers    = 100
	maxGroups   = 32
)

// Script is a checked scenario. It can be run any number of times.
type Script struct {
	Name    string // the file's path, or the name of a built-in scenario
	Summary string // the comment on the first line, if there is one

	lab   *lab.Options // without the users; nil without a lab line
	users []*user      // in the order in which they start
	needs []audio.Codec
	steps []step

	accounts []Account
	readsSIP bool  // a line may expect a message
	feed     *feed // the lines to come; nil if the script is whole
}

// user is one client of a script, with what the set-up lines say of it.
type user struct {
	name      string
	own       *config.Config // from -c or a user line; nil for a user of the lab
	account   *lab.User      // shared by the user's devices
	settings  []setting
	transport string
	track     string // a GPX document
}

// step is one line that does something when it is reached.
type step struct {
	line int
	text string // without the user and any comment
	user *user  // nil if the verb needs none
	try  bool
	kind kind
	do   action

	rounds int // of a repeat, which has a body and no action
	body   []step
}

// LineError is a mistake in, or the failure of, one line of a script.
type LineError struct {
	Script string
	Line   int
	Err    error
}

func (e *LineError) Error() string {
	return fmt.Sprintf("%s: line %d: %v", text.Printable(e.Script), e.Line, e.Err)
}

func (e *LineError) Unwrap() error { return e.Err }

// Load reads and checks the script in a file, or on stdin if path is "-".
// Lines that name no user go to the user of cfg, which may be nil.
//
// If stdin stays open, the script can be run only once, and that run executes
// further lines as they arrive.
func Load(path string, stdin io.Reader, cfg *config.Config) (*Script, error) {
	if path == "-" {
		return loadStream(stdin, cfg)
	}
	source, err := text.ReadFile(path, maxSize)
	if err != nil {
		return nil, err
	}
	return Parse(path, source, cfg)
}

// Parse checks a script: every verb, flag, user, event, field and WAV file.
// Files that it names are looked for in the folder of name. Lines that name no
// user go to the user of cfg, which may be nil. Any error is bad input.
func Parse(name, source string, cfg *config.Config) (*Script, error) {
	p := newParser(name, cfg)
	if err := p.addAll(source); err != nil {
		return nil, err
	}
	return p.finish()
}

// addAll reads the next lines.
func (p *parser) addAll(source string) error {
	for line := range strings.Lines(source) {
		p.line++
		if comment, ok := strings.CutPrefix(line, "#"); ok && p.line == 1 && !strings.HasPrefix(comment, "!") {
			p.script.Summary = text.Printable(strings.TrimSpace(comment))
		}
		if err := p.add(p.line, line); err != nil {
			return &LineError{p.script.Name, p.line, err}
		}
	}
	return nil
}

// finish completes a script whose lines have all been read.
func (p *parser) finish() (*Script, error) {
	if err := p.unclosed(); err != nil {
		return nil, err
	}
	if len(p.script.users) == 0 && p.own != nil {
		p.ownUser()
	}
	if p.groupless && !p.calls && p.script.lab != nil && len(p.script.lab.Groups) == 0 {
		p.script.lab.Groups = []lab.Group{{Name: defaultGroup}}
	}
	if len(p.script.steps) == 0 && p.script.lab == nil {
		return nil, fmt.Errorf("%s has no commands; \"mcptt run --help\" shows an example", text.Printable(p.script.Name))
	}
	return p.script, nil
}

// Users names the script's users in the order in which they start.
func (s *Script) Users() []string {
	names := make([]string, len(s.users))
	for i, u := range s.users {
		names[i] = u.name
	}
	return names
}
