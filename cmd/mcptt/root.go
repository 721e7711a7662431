package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/mcptt/mcptt/ui"
)

func newRootCommand() *cobra.Command {
	var source configSource
	var files captureFlags
	root := &cobra.Command{
		Use:   "mcptt",
		Short: "An MCPTT softphone for the terminal",
		Long: `mcptt is an MCPTT (3GPP mission critical push-to-talk) softphone for the terminal,
with a small MCPTT system, the lab, to try it against.

Without a command it opens the softphone for the user of the configuration file.

Exit status: 0 success, 1 a failed expectation or check, 2 bad usage,
configuration or input.`,
		Example: `  mcptt demo                    try it, with no set-up
  mcptt -c alice.toml           open the softphone
  mcptt run call.mcptt          run a scenario`,
		Version:       versionNumber(),
		SilenceErrors: true,
		SilenceUsage:  true,
		Args:          noArguments,
		RunE:          func(cmd *cobra.Command, _ []string) error { return softphone(cmd, source, files) },

		SuggestionsMinimumDistance: 2,
	}
	source.addFlags(root, usualConfigUsage)
	files.addFlags(root)
	root.SetVersionTemplate("mcptt {{.Version}}\n")
	root.SetFlagErrorFunc(usageError)
	root.AddCommand(
		newDemoCommand(),
		newRunCommand(),
		newLabCommand(),
		newLoadCommand(),
		newDecodeCommand(),
		newInitCommand(),
		newDoctorCommand(),
		newKeysCommand(),
		newDevicesCommand(),
		newVersionCommand(),
		newCompletionCommand(),
		newManCommand(),
	)
	return root
}

func softphone(cmd *cobra.Command, source configSource, files captureFlags) (err error) {
	cfg, err := source.load()
	if err != nil {
		return err
	}
	if !onTerminal() {
		return errors.New(`the softphone needs a terminal; to make calls without one, use "mcptt run"`)
	}
	if err := logIn(cmd, cfg); err != nil {
		return err
	}
	usual, _ := usualConfigPath() // without one there is nothing to protect
	packets, err := files.open(source.path, usual)
	if err != nil {
		return err
	}
	ctx, stop := untilSignal(cmd.Context())
	defer stop()
	defer func() { err = errors.Join(err, failed(packets.close())) }()
	return show(ctx, ui.Options{Config: cfg, Tap: packets.tap, MediaKeys: packets.keys})
}

func addConfigFlag(cmd *cobra.Command, path *string, usage string) {
	cmd.Flags().StringVarP(path, "config", "c", "", usage)
	_ = cmd.MarkFlagFilename("config", "toml") // fails only for an unknown flag
}

// noArguments refuses arguments, and knows that one may be a mistyped command.
func noArguments(cmd *cobra.Command, args []string) error {
	switch {
	case len(args) == 0:
		return nil
	case !cmd.HasSubCommands():
		return usageError(cmd, fmt.Errorf("unexpected argument %q", args[0]))
	}
	if near := cmd.SuggestionsFor(args[0]); len(near) > 0 {
		return fmt.Errorf("unknown command %q; did you mean %q?", args[0], near[0])
	}
	return usageError(cmd, fmt.Errorf("unknown command %q", args[0]))
}

func usageError(cmd *cobra.Command, err error) error {
	return fmt.Errorf("%w; see %q", err, cmd.CommandPath()+" --help")
}
