package main

import (
	"errors"

	"github.com/spf13/cobra"
)

// Cobra's own command answers an unknown shell with its help and status 0.
func newCompletionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "completion bash|zsh|fish|powershell",
		Short: "Print a shell's completion script",
		Long:  "Prints a script with which a shell completes commands, flags and the names of\nbuilt-in scenarios.",
		Example: `  source <(mcptt completion bash)
  mcptt completion zsh > "${fpath[1]}/_mcptt"
  mcptt completion fish > ~/.config/fish/completions/mcptt.fish`,
		ValidArgs: []cobra.Completion{"bash", "zsh", "fish", "powershell"},
		RunE: func(cmd *cobra.Command, args []string) error {
			root, out := cmd.Root(), cmd.OutOrStdout()
			if len(args) == 1 {
				switch args[0] {
				case "bash":
					return failed(root.GenBashCompletionV2(out, true))
				case "zsh":
					return failed(root.GenZshCompletion(out))
				case "fish":
					return failed(root.GenFishCompletion(out, true))
				case "powershell":
					return failed(root.GenPowerShellCompletionWithDesc(out))
				}
			}
			return errors.New("name one shell: bash, zsh, fish or powershell")
		},
	}
}
