package main

import (
	"errors"
	"fmt"
	"io"
	"net/netip"
	"os"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/mcptt/mcptt/internal/lab"
	"github.com/mcptt/mcptt/internal/lab/labfile"
)

type labFlags struct {
	dir, listen, core, file string
	tlsPort                 uint16
	users                   []string
}

func newLabCommand() *cobra.Command {
	var f labFlags
	cmd := &cobra.Command{
		Use:   "lab [--dir DIR] [--file FILE]",
		Short: "Run a small MCPTT system for softphones to call each other through",
		Long: `Runs a registrar, the participating and controlling functions, a floor server
and a media relay until it is interrupted. It issues fresh keys and passwords,
and writes DIR/USER.toml for each user, to be given to "mcptt -c". All users are
in the groups fire-1 (prearranged) and ops-chat (chat), unless a file of users,
groups and rights says otherwise; docs/lab-file.md describes it.

It listens on loopback unless --listen says otherwise, and always demands
authentication. It is for testing, not for operational use.`,
		Example: `  mcptt lab --dir lab           then, in two other terminals:
  mcptt -c lab/alice.toml
  mcptt -c lab/bob.toml

  mcptt lab --dir lab --users medic,dispatch
  mcptt lab --dir lab --file station.toml --listen 192.0.2.10:5060`,
		Args: noArguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			opts, err := f.options(cmd)
			if err != nil {
				return err
			}
			return serve(cmd, opts)
		},
	}
	cmd.Flags().StringVar(&f.dir, "dir", "", "write the users' files into `DIR` (default: a temporary folder, removed at the end)")
	cmd.Flags().StringVar(&f.file, "file", "", "take users, groups and rights from a TOML `FILE`")
	cmd.Flags().StringVar(&f.listen, "listen", "127.0.0.1:0", "the `IP:PORT` for SIP; port 0 is any free one")
	cmd.Flags().Uint16Var(&f.tlsPort, "tls-port", 0, "the `PORT` for SIP over TLS (default: any free one)")
	cmd.Flags().StringVar(&f.core, "core", "", "be the application server of the SIP core at `IP:PORT`")
	cmd.Flags().StringSliceVar(&f.users, "users", []string{"alice", "bob", "carol", "dave"}, "the users' `NAMES`, separated by commas")
	_ = cmd.MarkFlagDirname("dir") // these fail only for an unknown flag
	_ = cmd.MarkFlagFilename("file", "toml")
	return cmd
}

func (f *labFlags) options(cmd *cobra.Command) (opts lab.Options, err error) {
	switch fromFile := cmd.Flags().Changed("file"); {
	case fromFile && cmd.Flags().Changed("users"):
		return opts, usageError(cmd, errors.New("--file and --users both name the users; keep one"))
	case fromFile:
		if opts, err = labfile.Load(f.file); err != nil {
			return opts, err
		}
	case len(f.users) == 0:
		return opts, usageError(cmd, errors.New("--users names nobody"))
	default:
		for _, name := range f.users {
			opts.Users = append(opts.Users, lab.User{Name: strings.TrimSpace(name)})
		}
	}
	labfile.AddDefaults(&opts)
	opts.Dir, opts.Listen, opts.TLSPort, opts.Web = f.dir, f.listen, f.tlsPort, true
	if opts.Core, err = netip.ParseAddrPort(f.core); f.core != "" && (err != nil || opts.Core.Port() == 0) {
		return opts, usageError(cmd, fmt.Errorf("--core %.80q is not an address; write it like 192.0.2.1:5060", f.core))
	}
	return opts, nil
}

func serve(cmd *cobra.Command, opts lab.Options) (err error) {
	ctx, stop := untilSignal(cmd.Context())
	defer stop()
	if opts.Dir == "" {
		if opts.Dir, err = os.MkdirTemp("", "mcptt-lab-"); err != nil {
			return fmt.Errorf("name a folder with --dir: %w", err)
		}
		defer os.RemoveAll(opts.Dir)
	}
	l, err := lab.Start(opts)
	if errors.Is(err, syscall.EADDRINUSE) {
		return failed(err)
	} else if err != nil {
		return err
	}
	announce(cmd.OutOrStdout(), l, opts)
	<-ctx.Done()
	return failed(l.Close())
}

// announce comes once the files are written, so that programs can wait for it.
func announce(w io.Writer, l *lab.Lab, opts lab.Options) {
	users := opts.Users
	fmt.Fprintf(w, "The lab is listening on %v (UDP and TCP). Start each user in a terminal:\n", l.Addr())
	for _, u := range users {
		fmt.Fprintf(w, "  mcptt -c %s\n", l.ConfigPath(u.Name))
	}
	fmt.Fprintf(w, "Or go through login, key management and XCAP, as on a real network:\n  mcptt -c %s\n", l.LoginConfigPath(users[0].Name))
	fmt.Fprintf(w, "The initial configuration is at %s, under the authority %s.\n", l.InitialURL(), l.AuthorityPath())
	if opts.Core.IsValid() {
		fmt.Fprintf(w, "The users register at the SIP core %v, which must send their requests here.\n", opts.Core)
	} else {
		fmt.Fprintf(w, "For TLS, add: --set sip.proxy=tls://%v\n", l.TLSAddr())
	}
	fmt.Fprintln(w, caution(l.Addr(), opts.Core))
	fmt.Fprintln(w, "Ctrl-C stops it.")
}

// caution says what the lab is for, and who can reach it.
func caution(listen, core netip.AddrPort) string {
	const purpose = "The lab is for testing, not for operational use."
	switch {
	case listen.Addr().IsLoopback():
		return purpose
	case core.IsValid():
		return purpose + " Other machines can reach it.\n" +
			"It leaves passwords to the SIP core, which it knows by its address alone."
	}
	return purpose + " Other machines can reach it.\n" +
		"Every client must authenticate, with the password in USER/password. Only TLS hides its token."
}
