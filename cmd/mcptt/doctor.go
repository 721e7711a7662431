package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/wire/text"
)

const doctorSignOff = 3 * time.Second

func newDoctorCommand() *cobra.Command {
	var source configSource
	cmd := &cobra.Command{
		Use:   "doctor [-c FILE]",
		Short: "Check each step from the sound card to the server",
		Long: `Checks sound, codecs, the clock, DNS, TLS, login, keys, documents, registration and
service authorisation, and says what to do about each failure. The status is 1 if
one fails. It registers and then signs off, so close the user's softphone first.`,
		Example: `  mcptt doctor
  mcptt doctor -c alice.toml --set sip.proxy=tcp://192.0.2.1`,
		Args: noArguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			cfg, err := source.load()
			if err != nil {
				return err
			}
			return examine(cmd, cfg)
		},
	}
	source.addFlags(cmd, usualConfigUsage)
	return cmd
}

// A finding is one line of the doctor's report.
type finding struct {
	mark string
	step client.Step
	text string
}

const (
	markOK      = "ok"
	markWarning = "warn"
	markFailed  = "FAIL"
	markSkipped = "skip"
)

func examine(cmd *cobra.Command, cfg *config.Config) error {
	local := slices.Concat(checkSound(cfg.Audio), checkCodecs(cfg.Audio.Codecs))
	// The rest must neither depend on sound, nor answer a call that comes meanwhile.
	cfg.Audio.Input, cfg.Audio.Output, cfg.Audio.Codecs = "none", "none", []string{string(audio.PCMU)}
	cfg.User.AnswerMode, cfg.User.AllowAuto, cfg.Services = config.AnswerManual, false, config.Services{}
	err := logIn(cmd, cfg)
	var found []finding
	if err == nil {
		found, err = startUp(cmd.Context(), cfg)
	}
	var failedAt client.Step
	if failure, ok := errors.AsType[*client.StepError](err); ok {
		failedAt = failure.Step
		found = append(found, finding{markFailed, failure.Step, failure.Error()})
	} else if err != nil {
		return err
	}
	return printFindings(cmd.OutOrStdout(), append(local, inOrder(cfg, found, failedAt)...))
}

// startUp starts a client and closes it, and returns what it said.
func startUp(ctx context.Context, cfg *config.Config) (found []finding, err error) {
	ctx, stop := untilSignal(ctx)
	defer stop()
	c, err := client.New(cfg, client.Options{})
	if err != nil {
		return nil, err
	}
	events := c.Events()
	err = c.Start(ctx)
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), doctorSignOff)
	defer cancel()
	_ = c.Close(ctx) // what the server has not confirmed expires there
	for event := range events {
		switch e := event.(type) {
		case client.StepDone:
			found = append(found, finding{markOK, e.Step, e.Text})
		case client.Notice:
			found = append(found, finding{markWarning, "", e.Text})
		case client.Error:
			found = append(found, finding{markWarning, "", e.Text})
		}
	}
	return found, err
}

// inOrder gives every step a line, also one that the client did not take.
func inOrder(cfg *config.Config, found []finding, failedAt client.Step) (all []finding) {
	last := []client.Step{client.StepListen, client.StepRegistration, client.StepAuthorisation}
	for _, step := range []client.Step{
		client.StepClock, client.StepDNS, client.StepTLS, client.StepLogin, client.StepKeys, client.StepDocuments,
		client.StepListen, client.StepRegistration, client.StepAuthorisation, "",
	} {
		own := slices.DeleteFunc(slices.Clone(found), func(f finding) bool { return f.step != step })
		if len(own) == 0 && step != "" {
			stopped := failedAt != "" && (slices.Contains(last, step) || !slices.Contains(last, failedAt))
			own = []finding{untaken(cfg, step, stopped)}
		}
		all = append(all, own...)
	}
	return all
}

func printFindings(w io.Writer, all []finding) error {
	for _, f := range all {
		// Errors have the remedy after the last semicolon.
		words := text.Printable(f.text)
		if i := strings.LastIndex(words, "; "); i >= 0 && f.mark != markOK {
			words = fmt.Sprintf("%s\n%21s-> %s", words[:i], "", words[i+2:])
		}
		fmt.Fprintf(w, "%-4s  %-13s  %s\n", f.mark, cmp.Or(f.step, "notice"), words)
	}
	if slices.ContainsFunc(all, func(f finding) bool { return f.mark == markFailed }) {
		fmt.Fprintln(w, "Mend what failed, and run this again.")
		return &exitError{status: statusFailed}
	}
	fmt.Fprintln(w, "Ready for calls.")
	return nil
}
