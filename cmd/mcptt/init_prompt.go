package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/wire/text"
)

const maxAnswer = 16 << 10

var errNoAnswer = errors.New("the input ended before the answer")

// prompter asks questions on standard error, and reads the answers.
type prompter struct {
	in  io.Reader
	out io.Writer
}

func newPrompter(cmd *cobra.Command) prompter { return prompter{cmd.InOrStdin(), cmd.ErrOrStderr()} }

func (p prompter) terminal() (fd int, ok bool) {
	file, ok := p.in.(*os.File)
	if !ok {
		return 0, false
	}
	return int(file.Fd()), term.IsTerminal(int(file.Fd()))
}

// ask reads no further than the line's end, as the screen reads on from there.
func (p prompter) ask(question string) (string, error) {
	fmt.Fprint(p.out, question)
	var line []byte
	for b := make([]byte, 1); len(line) <= maxAnswer; line = append(line, b[0]) {
		if n, _ := io.ReadFull(p.in, b); n == 0 && len(line) == 0 {
			fmt.Fprintln(p.out)
			return "", errNoAnswer
		} else if n == 0 || b[0] == '\n' {
			return strings.TrimSuffix(strings.TrimPrefix(string(line), "\uFEFF"), "\r"), nil
		}
	}
	return "", fmt.Errorf("the answer is longer than the limit of %d bytes", maxAnswer)
}

// askSecret does not echo. The terminal is raw meanwhile, so that Ctrl-C is only
// a key, and cannot leave it so.
func (p prompter) askSecret(question string) (string, error) {
	fd, ok := p.terminal()
	if !ok {
		return p.ask(question)
	}
	before, err := term.MakeRaw(fd)
	if err != nil {
		return "", err
	}
	secret, err := term.NewTerminal(struct {
		io.Reader
		io.Writer
	}{p.in, p.out}, "").ReadPassword(question)
	if errors.Is(err, io.EOF) {
		defer fmt.Fprintln(p.out)
		err = errNoAnswer
	}
	return secret, errors.Join(err, term.Restore(fd, before))
}

// logIn asks for whatever the login needs from the user, before a client starts.
func logIn(cmd *cobra.Command, cfg *config.Config) error {
	p := newPrompter(cmd)
	if _, ok := p.terminal(); ok && cfg.Login.Method == config.LoginForm && cfg.Login.Password == "" {
		password, err := p.askSecret("Password of " + cfg.Login.Username + ": ")
		cfg.Login.Password = config.Secret(password)
		return err
	}
	err := client.Login(cmd.Context(), cfg, func(_ context.Context, address string) (string, error) {
		fmt.Fprintf(p.out, "Open this address in a browser, on any machine, and log in:\n\n%s\n\n"+
			"The browser ends at an address that begins with %s, and may fail to load it.\n", text.Printable(address), cfg.Login.RedirectURI)
		answer, err := p.ask("Paste that address here: ")
		if err != nil {
			return "", fmt.Errorf(`%w; log in once with "mcptt doctor" in a terminal, or set login.password`, err)
		}
		return answer, nil
	})
	if errors.As(err, new(*client.StepError)) {
		return failed(err)
	}
	return err
}
