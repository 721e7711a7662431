package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/mcptt/mcptt/internal/trace"
	"github.com/mcptt/mcptt/internal/trace/explain"
	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/keys"
)

type decodeOptions struct {
	keyFiles            []string
	filter              string
	json, ladder, check bool
}

func newDecodeCommand() *cobra.Command {
	var opts decodeOptions
	cmd := &cobra.Command{
		Use:   "decode [--json] [--keys FILE]... FILE",
		Short: "Explain a message or a capture, and check it against the specifications",
		Long: `Explains a SIP message, an XML or SDP body, a MIKEY message in base64, a floor
control packet in hex, or a pcap or pcapng capture. FILE may be "-" for standard
input. A line that begins with "!" marks a departure from a specification.

With --keys it checks each MIKEY signature, whatever the message's age, and
prints each key that the files can open. The status is 1 if a signature is false.`,
		Example: `  mcptt decode invite.sip
  mcptt decode --ladder call.pcapng
  mcptt decode --keys init.xml --keys keyprov.xml invite.sip
  echo 85cc0003 00000001 4d435054 08020007 | mcptt decode -`,
		Args: func(cmd *cobra.Command, args []string) error {
			switch {
			case len(args) == 0:
				return usageError(cmd, errors.New(`name the file to decode, or "-" for standard input`))
			case len(args) > 1:
				return usageError(cmd, errors.New("decode takes one file, and --keys before each key file"))
			case opts.json && opts.ladder:
				return usageError(cmd, errors.New("choose one of --json and --ladder"))
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error { return decode(cmd, args[0], opts) },
	}
	flags := cmd.Flags()
	flags.BoolVar(&opts.json, "json", false, "print each message as a JSON object on one line")
	flags.StringArrayVar(&opts.keyFiles, "keys", nil, "a KMS response in XML `FILE`; repeat it for each file")
	flags.BoolVar(&opts.ladder, "ladder", false, "draw a capture as a ladder, one line for each message")
	flags.StringVar(&opts.filter, "filter", "", "show only messages with this `TEXT`; a Call-ID brings the call's media too")
	flags.BoolVar(&opts.check, "check", false, "exit with status 1 if a message departs from a specification")
	_ = cmd.MarkFlagFilename("keys", "xml") // fails only for an unknown flag
	return cmd
}

func decode(cmd *cobra.Command, path string, opts decodeOptions) error {
	explainer, err := explain.New(opts.keyFiles...)
	if err != nil {
		return err
	}
	name := text.Printable(path)
	if path == "-" {
		name = "standard input"
	}
	file, err := openToDecode(cmd.InOrStdin(), path)
	if err != nil {
		return fmt.Errorf("cannot decode %s: %w", name, err)
	}
	if opts.ladder && !file.Capture {
		return fmt.Errorf("--ladder needs a capture, and %s is none", name)
	}
	out := bufio.NewWriter(cmd.OutOrStdout())
	show := newDecodeOutput(out, opts)
	var total decodeTotals
	err = file.Explain(explainer, func(d trace.Decoded) error {
		if opts.filter != "" && !d.Rung.Matches(opts.filter) {
			return nil
		}
		total.add(d)
		return show.message(d)
	})
	show.end(file, total)
	if err = cmp.Or(err, out.Flush()); err != nil {
		return err
	}
	if file.Clipped > 0 {
		fmt.Fprintf(cmd.ErrOrStderr(), "mcptt: %d frames were not captured whole; capture again with no snapshot length\n", file.Clipped)
	}
	return total.verdict(name, file, opts)
}

func openToDecode(stdin io.Reader, path string) (*trace.File, error) {
	if path == "-" {
		return trace.Decode(stdin)
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	defer f.Close()
	return trace.Decode(f)
}

// decodeTotals is what the messages that were shown add up to.
type decodeTotals struct {
	messages, findings, falseSignatures, signatures int
	uncheckedKey                                    *explain.Key // the first
	damaged                                         bool
}

func (t *decodeTotals) add(d trace.Decoded) {
	t.messages++
	t.findings += len(d.Findings)
	t.signatures += len(d.Keys)
	t.damaged = t.damaged || d.Damaged
	for _, key := range d.Keys {
		switch key.Signature {
		case keys.SignatureFalse:
			t.falseSignatures++
		case keys.SignatureUnchecked:
			t.uncheckedKey = cmp.Or(t.uncheckedKey, &key)
		}
	}
}

// verdict gives the exit status. A damaged message in a capture is the fault of
// its sender, not of the file, and so is only a finding.
func (t *decodeTotals) verdict(name string, file *trace.File, opts decodeOptions) error {
	switch {
	case t.falseSignatures > 0:
		return failed(fmt.Errorf("%s: a signature is false (%d of %d)", name, t.falseSignatures, t.signatures))
	case file.Damage != nil:
		return fmt.Errorf("%s: %w; all that precedes it is shown", name, file.Damage)
	case t.damaged && !file.Capture:
		return fmt.Errorf("%s is damaged or cut short; the findings say where", name)
	case len(opts.keyFiles) > 0 && t.uncheckedKey != nil && t.uncheckedKey.ID == "":
		return fmt.Errorf("%s: an I_MESSAGE is unreadable, so its signature cannot be checked; the findings say why", name)
	case len(opts.keyFiles) > 0 && t.uncheckedKey != nil:
		return fmt.Errorf("%s: the signature of I_MESSAGE %s cannot be checked; add the init response of the KMS %q with --keys",
			name, t.uncheckedKey.ID, t.uncheckedKey.KMS)
	case t.messages == 0:
		return failed(fmt.Errorf("no message in %s has %q", name, opts.filter))
	case opts.check && t.findings > 0:
		return failed(fmt.Errorf("%s departs from the specifications (findings: %d)", name, t.findings))
	}
	return nil
}
