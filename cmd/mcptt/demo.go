package main

import (
	"errors"
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/mcptt/mcptt/internal/script"
	"github.com/mcptt/mcptt/ui"
)

const demoHint = "Bob, Carol and Dave answer and talk, and echo plays back what you say. " +
	"The groups ops-chat and patrol are busy."

type demoFlags struct {
	output
	list, all, print, headless bool
}

func newDemoCommand() *cobra.Command {
	var f demoFlags
	cmd := &cobra.Command{
		Use:   "demo [NAME...]",
		Short: "Try the softphone with a built-in server, or play built-in scenarios",
		Long: `Opens the softphone as alice, with a server inside this program and peers who
answer and talk. With no terminal it prints a captioned tour instead.

With a NAME it plays that built-in scenario, on the screen if there is a
terminal. Several names, --all, --json, --junit and --report imply --headless.`,
		Example: `  mcptt demo
  mcptt demo --list
  mcptt demo first-to-answer
  mcptt demo private-udp --headless --pcap call.pcapng
  mcptt demo --print first-to-answer > mine.mcptt
  mcptt demo --all --junit report.xml`,
		ValidArgsFunction: completeScenario,
		RunE:              f.run,
	}
	cmd.Flags().BoolVar(&f.list, "list", false, "list the built-in scenarios")
	cmd.Flags().BoolVar(&f.all, "all", false, "play every built-in scenario, several at a time")
	cmd.Flags().BoolVar(&f.print, "print", false, "print the scenario as a script, and do not play it")
	cmd.Flags().BoolVar(&f.headless, "headless", false, "print text, even on a terminal")
	f.addFlags(cmd)
	return cmd
}

func (f *demoFlags) run(cmd *cobra.Command, names []string) error {
	onScreenNow := onTerminal() && !f.headless && !f.json && f.junit == "" && f.report == ""
	switch {
	case (f.all || f.list) && len(names) > 0:
		return usageError(cmd, errors.New("--all and --list take no scenario names"))
	case f.print && len(names) != 1:
		return usageError(cmd, errors.New("--print takes the name of one scenario"))
	case (f.list || f.print) && f.output != output{}:
		return usageError(cmd, errors.New("--list and --print play nothing, so they take no output flags"))
	case f.list:
		return failed(listScenarios(cmd.OutOrStdout()))
	case onScreenNow && !f.all && len(names) == 0 && f.link == "":
		return f.softphone(cmd)
	}
	scenarios, err := f.choose(names)
	if err != nil {
		return err
	}
	if f.print {
		_, err := io.WriteString(cmd.OutOrStdout(), scenarios[0].Source)
		return failed(err)
	}
	scripts := make([]*script.Script, len(scenarios))
	for i, s := range scenarios {
		if scripts[i], err = s.Script(); err != nil {
			return err
		}
	}
	switch {
	case f.all:
		return f.play(cmd, scripts, sideBySide)
	case onScreenNow && len(scripts) == 1:
		return f.play(cmd, scripts, onScreen)
	}
	return f.play(cmd, scripts, inTurn)
}

func (f *demoFlags) choose(names []string) (scenarios []script.Scenario, err error) {
	switch {
	case f.all:
		return script.Scenarios(), nil
	case len(names) == 0:
		return []script.Scenario{script.Tour()}, nil
	}
	scenarios = make([]script.Scenario, len(names))
	for i, name := range names {
		if scenarios[i], err = script.FindScenario(name); err != nil {
			return nil, err
		}
	}
	return scenarios, nil
}

func (f *demoFlags) softphone(cmd *cobra.Command) (err error) {
	packets, err := f.open()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, failed(packets.close())) }()
	ctx, stop := untilSignal(cmd.Context())
	defer stop()
	demo, err := script.StartDemo(ctx, script.DemoOptions{Tap: packets.tap, MediaKeys: packets.keys})
	if err != nil {
		return failed(err)
	}
	defer demo.Close()
	return show(ctx, ui.Options{Config: demo.Config(), Tap: packets.tap, MediaKeys: packets.keys, Hint: demoHint})
}

func listScenarios(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, s := range script.Scenarios() {
		fmt.Fprintf(table, "%s\t%s\n", s.Name, s.Summary)
	}
	return table.Flush()
}

func completeScenario(*cobra.Command, []string, string) ([]cobra.Completion, cobra.ShellCompDirective) {
	var names []cobra.Completion
	for _, s := range script.Scenarios() {
		names = append(names, cobra.CompletionWithDesc(s.Name, s.Summary))
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}
