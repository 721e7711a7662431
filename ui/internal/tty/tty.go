// Package tty shows a Bubble Tea model on a terminal that may be slow, silent,
// stuck or gone. Call Open, then Terminal.Show.
//
// Bubble Tea draws, but input is read here (input.go): Bubble Tea knows no key
// release, takes a sequence that arrives in two pieces for keystrokes, and does
// not notice the end of its input.
package tty

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"golang.org/x/term"
)

// The kitty keyboard protocol. Other terminals ignore these sequences.
const (
	reportKeyUp     = "\x1b[>3u" // unambiguous codes, and event types
	stopKeyUp       = "\x1b[<u"
	askKeyboardMode = "\x1b[?u"
)

const (
	framesPerSecond = 30
	// patience is how long a terminal may take over each step of the exit.
	patience = time.Second
)

// Terminal is a terminal that shows one model, once.
type Terminal struct {
	in, out *os.File
	program *tea.Program
}

// Open checks that the files are a terminal that can show the model. It does
// not touch them yet.
func Open(in, out *os.File, model tea.Model) (*Terminal, error) {
	if !term.IsTerminal(int(in.Fd())) || !term.IsTerminal(int(out.Fd())) {
		return nil, errors.New("the screen needs a terminal for input and output: use ssh -t or docker run -it, or run a script with mcptt run")
	}
	if os.Getenv("TERM") == "dumb" {
		return nil, errors.New("TERM=dumb cannot show the screen: set TERM to your terminal's type, such as xterm, or run a script with mcptt run")
	}
	return &Terminal{in: in, out: out, program: tea.NewProgram(model,
		tea.WithInput(nil), tea.WithOutput(out), tea.WithoutSignalHandler(), tea.WithFPS(framesPerSecond),
		tea.WithAltScreen(), tea.WithMouseCellMotion(), tea.WithReportFocus(),
	)}, nil
}

// Send gives the model a message. It waits while the terminal takes no output,
// and does nothing once Show has returned.
func (t *Terminal) Send(msg tea.Msg) { t.program.Send(msg) }

// Bell rings the terminal's bell.
func (t *Terminal) Bell() { t.write("\a") }

// write ignores errors: a lost terminal shows as the end of its input.
func (t *Terminal) write(s string) { _, _ = t.out.WriteString(s) }

// Show runs the model until ctx ends or the terminal is lost, neither of which
// is an error, and then restores what is left of the terminal.
func (t *Terminal) Show(ctx context.Context) error {
	defer t.program.Kill() // frees whoever waits in Send
	saved, err := term.MakeRaw(int(t.in.Fd()))
	if err != nil {
		return fmt.Errorf("cannot set up the terminal: %w", err)
	}
	defer func() { _ = term.Restore(int(t.in.Fd()), saved) }()
	input, err := readInput(t.in, t.Send)
	if err != nil {
		return fmt.Errorf("cannot read the terminal: %w", err)
	}
	defer input.stop()

	drawn := make(chan error, 1)
	go func() {
		_, err := t.program.Run()
		drawn <- err
	}()
	// All that can block on output happens here, where it holds nobody up.
	over, restored := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(restored)
		t.Send(nil) // returns once the alternate screen, which has its own keyboard mode, is up
		t.write(reportKeyUp + askKeyboardMode)
		<-over
		t.write(stopKeyUp)
		t.program.Quit()
		t.program.Wait()
		input.drain(t.write)
	}()

	select {
	case <-ctx.Done():
	case <-input.ended:
	case err = <-drawn:
	}
	close(over)
	select {
	case <-restored:
	case <-time.After(2 * patience):
	}
	if err != nil && term.IsTerminal(int(t.in.Fd())) {
		return fmt.Errorf("the screen failed: %w", err)
	}
	return nil
}
