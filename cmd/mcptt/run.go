package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/script"
	"github.com/mcptt/mcptt/internal/wire/text"
)

func newRunCommand() *cobra.Command {
	var source configSource
	var out output
	cmd := &cobra.Command{
		Use:   "run [-c FILE] SCRIPT...",
		Short: "Run scenarios from files or standard input",
		Long: `Runs each script in turn; "-" is standard input. All are checked before the
first starts. A line is "[USER:] VERB ARGUMENTS", and without "USER:" it goes to
the user of -c. A script that starts with a lab line brings its own server:

  lab alice bob
  alice: call bob
  bob:   expect call.incoming from=alice
  bob:   answer
  alice: talk 2s
  bob:   expect speech.heard from=alice encrypted=true
  alice: hangup

While standard input stays open, each line is executed as it arrives, so another
program can send commands and read the events of --json.

docs/scripts.md describes the language, and "mcptt demo --print NAME" prints
any built-in scenario to start from.`,
		Example: `  mcptt run call.mcptt
  mcptt run --junit report.xml --pcap calls.pcapng tests/*.mcptt
  printf 'call bob\ntalk hello.wav\nhangup\n' | mcptt run -c alice.toml --json -`,
		RunE: func(cmd *cobra.Command, args []string) error {
			scripts, err := loadScripts(cmd, source, args)
			if err != nil {
				return err
			}
			inputs := append([]string{source.path}, args...)
			for _, s := range scripts {
				for _, account := range s.Accounts() {
					inputs = append(inputs, account.Path)
				}
			}
			return out.play(cmd, scripts, inTurn, inputs...)
		},
	}
	source.addFlags(cmd, "configuration `FILE` of the user for lines that name none")
	out.addFlags(cmd)
	return cmd
}

func loadScripts(cmd *cobra.Command, source configSource, paths []string) (scripts []*script.Script, err error) {
	if len(paths) == 0 {
		return nil, usageError(cmd, errors.New(`name a script, or "-" for standard input`))
	}
	if i := slices.Index(paths, "-"); slices.Contains(paths[i+1:], "-") {
		return nil, usageError(cmd, errors.New(`"-" is named twice, and there is only one standard input`))
	}
	var cfg *config.Config
	if source.path != "" || len(source.set) > 0 {
		if cfg, err = source.loadNamed(); err != nil {
			return nil, err
		}
	}
	for _, path := range paths {
		s, err := script.Load(path, cmd.InOrStdin(), cfg)
		if err != nil {
			return nil, err
		}
		scripts = append(scripts, s)
	}
	if slices.Contains(paths, "-") {
		cmd.SetIn(strings.NewReader("")) // its lines are commands, and no answers to a login's questions
	}
	return scripts, logInAll(cmd, cfg, scripts)
}

func logInAll(cmd *cobra.Command, cfg *config.Config, scripts []*script.Script) error {
	for _, s := range scripts {
		for _, account := range s.Accounts() {
			if err := logIn(cmd, account.Config); err != nil {
				return fmt.Errorf("%s: %w", text.Printable(account.Path), err)
			}
		}
	}
	if cfg == nil {
		return nil
	}
	return logIn(cmd, cfg)
}
