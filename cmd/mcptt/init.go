package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/wire/text"
)

// A question fills in one key, unless a flag has.
type question struct {
	key, flag, usage, prompt string
	required, secret         bool
}

func questions() []question {
	return []question{
		{key: "user.mcptt_id", flag: "id", usage: "your MCPTT `ID`", prompt: "Your MCPTT ID, like sip:alice@mcptt.example.org", required: true},
		{key: "sip.proxy", flag: "proxy", usage: "the SIP server's `ADDRESS`", prompt: "The SIP server, like udp://192.0.2.1:5060", required: true},
		{key: "sip.participating_psi", flag: "psi", usage: "the SIP `URI` of the MCPTT service",
			prompt: "The MCPTT service, like sip:participating@mcptt.example.org", required: true},
		{key: "sip.password", flag: "sip-password-file", usage: "the `FILE` with the SIP password", prompt: "The SIP password, if there is one", secret: true},
		{key: "documents.initial_config", flag: "initial-config", usage: "the `URL` or file of the initial configuration",
			prompt: "The URL or file of the initial configuration, if there is one"},
		{key: "tls.ca_file", flag: "ca", usage: "the `FILE` with a private authority's certificate", prompt: "The file of a private certificate authority, if there is one"},
		{key: "login.password", flag: "password-file", usage: "the `FILE` with the login password",
			prompt: "The login password, or nothing to log in with a browser", secret: true},
	}
}

func newInitCommand() *cobra.Command {
	var source configSource
	var force bool
	cmd := &cobra.Command{
		Use:   "init [-c FILE]",
		Short: "Write a configuration for your server",
		Long: `Writes a commented configuration that only you can read. It asks a few questions,
unless --id, --proxy and --psi are all given. "mcptt doctor" then checks it.`,
		Example: `  mcptt init
  mcptt init -c alice.toml --id sip:alice@mcptt.example.org --proxy tls://ims.example.org \
    --psi sip:participating@mcptt.example.org --password-file password \
    --initial-config https://cms.example.org/initial.xml`,
		Args: noArguments,
		RunE: func(cmd *cobra.Command, _ []string) error { return writeConfig(cmd, source, force) },
	}
	source.addFlags(cmd, "the `FILE` to write (default: mcptt/config.toml in the user's configuration folder)")
	cmd.Flags().BoolVar(&force, "force", false, "replace the file if it exists")
	for _, q := range questions() {
		cmd.Flags().String(q.flag, "", q.usage)
	}
	return cmd
}

func writeConfig(cmd *cobra.Command, source configSource, force bool) (err error) {
	path, flag := source.path, " -c "+text.Printable(source.path)
	if path == "" {
		flag = ""
		if path, err = usualConfigPath(); err != nil {
			return fmt.Errorf("name a file with -c: %w", err)
		}
	}
	if _, err := os.Lstat(path); err == nil && !force {
		return fmt.Errorf("%s exists; name another file with -c, or replace it with --force", text.Printable(path))
	}
	settings, err := gatherSettings(cmd, source)
	if err != nil {
		return err
	}
	cfg, err := config.Load("", settings...)
	if err != nil {
		return err
	}
	if _, err := cfg.TLS.Load(); err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return fmt.Errorf("cannot make the folder of the configuration: %w", err)
	}
	if err := cfg.Save(path); err != nil {
		return err
	}
	fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s. Check it, and then open the softphone:\n  mcptt doctor%s\n  mcptt%[2]s\n", text.Printable(path), flag)
	return nil
}

// gatherSettings takes the flags, and asks the other questions if they lack a
// required one. The environment stays out: it holds what is not to be in the file.
func gatherSettings(cmd *cobra.Command, source configSource) ([]config.Override, error) {
	settings, err := source.flagged()
	if err != nil {
		return nil, err
	}
	given := map[string]bool{}
	for _, s := range settings {
		given[strings.ToLower(s.Key)] = true
	}
	var open []question
	complete := true
	for _, q := range questions() {
		switch flag := cmd.Flags().Lookup(q.flag); {
		case flag.Changed && q.secret:
			settings = append(settings, config.Override{Source: "--" + q.flag, Key: q.key + "_file", Value: flag.Value.String()})
		case flag.Changed:
			settings = append(settings, config.Override{Source: "--" + q.flag, Key: q.key, Value: flag.Value.String()})
		case !given[q.key] && !given[q.key+"_file"]:
			open, complete = append(open, q), complete && !q.required
		}
	}
	if complete {
		return settings, nil
	}
	for _, q := range open {
		answer, err := q.ask(newPrompter(cmd))
		if err != nil {
			return nil, fmt.Errorf("%w; answer the questions, or give --id, --proxy and --psi", err)
		}
		settings = append(settings, config.Override{Source: "your answer", Key: q.key, Value: answer})
	}
	return settings, nil
}

// ask repeats the question on a terminal until the answer will do.
func (q question) ask(p prompter) (string, error) {
	read := p.ask
	if q.secret {
		read = p.askSecret
	}
	for {
		answer, err := read(q.prompt + ": ")
		if err != nil {
			return "", err
		}
		if err = config.Default().Set(q.key, answer); err == nil && q.required && strings.TrimSpace(answer) == "" {
			err = errors.New(q.key + " is required")
		}
		if _, again := p.terminal(); err == nil || !again {
			return answer, err
		}
		fmt.Fprintln(p.out, " ", err)
	}
}
