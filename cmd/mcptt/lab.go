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
)

func newLabCommand() *cobra.Command {
	opts := lab.Options{Groups: lab.DefaultGroups(), Web: true}
	var names []string
	var core string
	cmd := &cobra.Command{
		Use:   "lab [--dir DIR]",
		Short: "Run a small MCPTT system for softphones to call each other through",
		Long: `Runs a registrar, the participating and controlling functions, a floor server
and a media relay until it is interrupted. It issues fresh keys and passwords,
and writes DIR/USER.toml for each user, to be given to "mcptt -c". All users are
in the groups fire-1 (prearranged) and ops-chat (chat).

It listens on loopback unless --listen says otherwise.`,
		Example: `  mcptt lab --dir lab           then, in two other terminals:
  mcptt -c lab/alice.toml
  mcptt -c lab/bob.toml

  mcptt lab --dir lab --users medic,dispatch --listen 192.0.2.10:5060`,
		Args: noArguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if len(names) == 0 {
				return usageError(cmd, errors.New("--users names nobody"))
			}
			var err error
			if opts.Core, err = netip.ParseAddrPort(core); core != "" && (err != nil || opts.Core.Port() == 0) {
				return usageError(cmd, fmt.Errorf("--core %.80q is not an address; write it like 192.0.2.1:5060", core))
			}
			for _, name := range names {
				opts.Users = append(opts.Users, lab.User{Name: strings.TrimSpace(name)})
			}
			return serve(cmd, opts)
		},
	}
	cmd.Flags().StringVar(&opts.Dir, "dir", "", "write the users' files into `DIR` (default: a temporary folder, removed at the end)")
	cmd.Flags().StringVar(&opts.Listen, "listen", "127.0.0.1:0", "the `IP:PORT` for SIP; port 0 is any free one")
	cmd.Flags().Uint16Var(&opts.TLSPort, "tls-port", 0, "the `PORT` for SIP over TLS (default: any free one)")
	cmd.Flags().StringVar(&core, "core", "", "be the application server of the SIP core at `IP:PORT`")
	cmd.Flags().StringSliceVar(&names, "users", []string{"alice", "bob", "carol", "dave"}, "the users' `NAMES`, separated by commas")
	_ = cmd.MarkFlagDirname("dir") // fails only for an unknown flag
	return cmd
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
	fmt.Fprintln(w, "Ctrl-C stops it.")
}
