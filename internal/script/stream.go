package script

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab"
	"github.com/mcptt/mcptt/internal/wire/text"
)

const (
	stdinName = "stdin"
	// gatherTime is how long standard input gets to end. If it does, it is a
	// script like any other; if not, it is a conversation.
	gatherTime = 300 * time.Millisecond
)

// feed is standard input, line by line.
type feed struct {
	lines  chan string
	err    error // set before lines is closed
	done   chan struct{}
	parser *parser
}

// loadStream returns once the input has ended, or has said who the users are.
func loadStream(r io.Reader, cfg *config.Config) (s *Script, err error) {
	if isFile(r) {
		source, err := text.Read(r, maxSize)
		if err != nil {
			return nil, unreadable(err)
		}
		return Parse(stdinName, source, cfg)
	}
	f := &feed{lines: make(chan string, 1024), done: make(chan struct{}), parser: newParser(stdinName, cfg)}
	go func() {
		defer close(f.lines)
		if err := f.read(bufio.NewReader(r)); err != nil {
			f.err = unreadable(err)
		}
	}()
	defer func() {
		if s == nil || s.feed == nil {
			close(f.done)
		}
	}()
	for p := f.parser; ; {
		source, ended, err := f.gather()
		if err == nil {
			err = p.addAll(source)
		}
		switch {
		case err != nil:
			return nil, err
		case ended:
			return p.finish()
		case len(p.script.users) > 0 || cfg != nil:
			return f.converse(), nil
		}
	}
}

func isFile(r io.Reader) bool {
	file, ok := r.(fs.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode().IsRegular()
}

func unreadable(err error) error {
	return fmt.Errorf("cannot read the script on standard input: %w", err)
}

// read passes on lines as they come, but for UTF-16, which only files are saved in.
func (f *feed) read(r *bufio.Reader) error {
	if start, _ := r.Peek(2); slices.Contains(start, 0) || slices.Contains(start, 0xFF) {
		source, err := text.Read(r, maxSize)
		f.send(source)
		return err
	}
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, maxSize)
	for number := 1; lines.Scan(); number++ {
		if !utf8.Valid(lines.Bytes()) {
			return fmt.Errorf("line %d is not valid UTF-8; save the text as UTF-8", number)
		}
		source, err := text.Decode([]byte(lines.Text() + "\n"))
		if err != nil || !f.send(source) {
			return err
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return errTooLarge
	}
	return lines.Err()
}

var errTooLarge = fmt.Errorf("it is larger than the limit of %d bytes; check that it is the right file", maxSize)

func (f *feed) send(source string) bool {
	for line := range strings.Lines(source) {
		select {
		case f.lines <- line:
		case <-f.done:
			return false
		}
	}
	return true
}

// gather returns what comes within gatherTime of the next line, or nothing after
// that long a silence. Lines that are waiting are taken however late it is.
func (f *feed) gather() (source string, ended bool, err error) {
	var got strings.Builder
	timeout := time.NewTimer(gatherTime)
	defer timeout.Stop()
	for got.Len() <= maxSize {
		select {
		case line, more := <-f.lines:
			if !more {
				return got.String(), true, f.err
			}
			if got.Len() == 0 || got.Len() > maxLineSize {
				timeout.Reset(gatherTime)
			}
			got.WriteString(line)
		case <-timeout.C:
			if len(f.lines) == 0 {
				return got.String(), false, nil
			}
			timeout.Reset(gatherTime)
		}
	}
	return "", false, unreadable(errTooLarge)
}

// converse closes the set-up. A lab cannot know which groups later lines will
// use, so without any it gets the default ones.
func (f *feed) converse() *Script {
	s := f.parser.script
	if len(s.users) == 0 {
		f.parser.ownUser()
	}
	if s.lab != nil && len(s.lab.Groups) == 0 {
		s.lab.Groups = slices.DeleteFunc(lab.DefaultGroups(), func(g lab.Group) bool { return slices.Contains(s.Users(), g.Name) })
	}
	s.feed, s.readsSIP, f.parser.started = f, true, true
	return s
}

// follow executes the lines that come after the start, until the input ends.
func (r *run) follow(ctx context.Context, f *feed) (Status, error) {
	for {
		select {
		case <-ctx.Done():
			return Failed, ctx.Err()
		case line, more := <-f.lines:
			if !more {
				if err := errors.Join(f.err, f.parser.unclosed()); err != nil {
					return BadInput, err
				}
				return Passed, nil
			}
			r.script.steps = nil
			if err := f.parser.addAll(line); err != nil {
				return BadInput, err
			}
			if err := r.perform(ctx, r.script.steps, ""); err != nil {
				return Failed, err
			}
		}
	}
}
