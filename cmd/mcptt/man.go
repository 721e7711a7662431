package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func newManCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "man",
		Short:   "Print the manual page",
		Long:    "Prints the help of every command as one manual page, in roff.",
		Example: "  mcptt man | man -l -",
		Args:    noArguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := io.WriteString(cmd.OutOrStdout(), manPage(cmd.Root()))
			return failed(err)
		},
	}
}

const manEnding = `.SH ENVIRONMENT
.TP
.BI MCPTT_ TABLE _ KEY
Overrides a key of the configuration, as \fBMCPTT_SIP_PROXY\fR does sip.proxy.
.TP
.B NO_COLOR
Turns the screen's colours off.
.SH FILES
.TP
.I ~/.config/mcptt/config.toml
The configuration, unless \fB\-c\fR names another.
.TP
.I ~/.local/state/mcptt
The call history, and contacts added on the screen.
.SH SEE ALSO
The pages named docs/NAME.md above are installed in share/doc/mcptt.
`

func manPage(root *cobra.Command) string {
	var page strings.Builder
	fmt.Fprintf(&page, ".TH MCPTT 1 \"\" \"mcptt %s\" \"User Commands\"\n.nh\n.ad l\n", roff(root.Version))
	fmt.Fprintf(&page, ".SH NAME\nmcptt \\- %s\n.SH SYNOPSIS\n.B mcptt\n[COMMAND] [FLAG...]\n.SH DESCRIPTION\n", roff(root.Short))
	manCommand(&page, root)
	page.WriteString(".SH COMMANDS\n")
	manSubcommands(&page, root)
	return page.String() + manEnding
}

func manSubcommands(page *strings.Builder, parent *cobra.Command) {
	for _, cmd := range parent.Commands() {
		if cmd.IsAvailableCommand() {
			fmt.Fprintf(page, ".SS %s\n%s.\n", roff(parent.CommandPath()+" "+cmd.Use), roff(cmd.Short))
			manCommand(page, cmd)
			manSubcommands(page, cmd)
		}
	}
}

func manCommand(page *strings.Builder, cmd *cobra.Command) {
	manText(page, cmd.Long)
	cmd.NonInheritedFlags().VisitAll(func(flag *pflag.Flag) {
		if flag.Hidden || flag.Name == "help" {
			return
		}
		names := "--" + flag.Name
		if flag.Shorthand != "" {
			names = "-" + flag.Shorthand + ", " + names
		}
		value, usage := pflag.UnquoteUsage(flag)
		if initial := strings.Trim(flag.DefValue, "[]"); initial != "" && initial != "false" && initial != "0" && initial != "0s" {
			usage += " (default: " + initial + ")"
		}
		fmt.Fprintf(page, ".TP\n\\fB%s\\fR \\fI%s\\fR\n%s\n", roff(names), roff(value), roff(usage))
	})
	manText(page, cmd.Example)
}

// manText fills paragraphs, but for those with indented lines.
func manText(page *strings.Builder, text string) {
	for paragraph := range strings.SplitSeq(text, "\n\n") {
		if strings.Contains("\n"+paragraph, "\n ") {
			fmt.Fprintf(page, ".PP\n.nf\n%s\n.fi\n", roff(paragraph))
		} else if paragraph != "" {
			fmt.Fprintf(page, ".PP\n%s\n", roff(paragraph))
		}
	}
}

// roff escapes text, so that commands can be copied from the page.
func roff(text string) string {
	escapes := strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, `"`, `\(dq`, "`", `\(ga`, "~", `\(ti`, "…", "...", "\n.", "\n\\&.")
	return escapes.Replace("\n" + text)[1:]
}
