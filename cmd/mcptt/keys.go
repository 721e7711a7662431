package main

import (
	"errors"
	"fmt"
	"io"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/wire/kmsxml"
	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/keys"
)

func newKeysCommand() *cobra.Command {
	var source configSource
	cmd := &cobra.Command{
		Use:   "keys [list | import FILE... | validate [FILE...]]",
		Short: "List, import and validate the user's keys",
		Long: `Works on the user's keys: those of security.key_files, or else those in the key
store, where keys from a KMS are kept too. It never prints a secret, and uses no network.

  list                 shows the certificates and the key sets (the default)
  import FILE...       validates KMS responses, and adds them to the store
  validate [FILE...]   checks the keys, or those in the files; status 1 if they
                       are not valid, or there are none for the present`,
		Example: `  mcptt keys
  mcptt keys import init.xml keyprov.xml
  mcptt keys validate -c alice.toml`,
		ValidArgsFunction: func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
			if len(args) == 0 {
				return []string{"list", "import", "validate"}, cobra.ShellCompDirectiveNoFileComp
			}
			return nil, cobra.ShellCompDirectiveDefault
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			action := listKeys
			switch {
			case len(args) == 0 || len(args) == 1 && args[0] == "list":
			case args[0] == "import" && len(args) > 1:
				action = importKeys
			case args[0] == "validate":
				action = validateKeys
			default:
				return usageError(cmd, errors.New(`say "list", "import FILE..." or "validate [FILE...]"`))
			}
			cfg, err := source.load()
			if err != nil {
				return err
			}
			responses, err := readResponses(cfg, args[min(1, len(args)):])
			if err != nil {
				return err
			}
			return action(cmd.OutOrStdout(), cfg, responses)
		},
	}
	source.addFlags(cmd, usualConfigUsage)
	return cmd
}

// readResponses checks and unwraps those files that are under the transport key.
func readResponses(cfg *config.Config, paths []string) (responses []keys.Response, err error) {
	protection := kmsxml.Protection{
		User:      cfg.User.MCPTTID,
		Transport: kmsxml.HexKey(cfg.KMS.TransportKeyID, cfg.KMS.TransportKey.Reveal()),
		Integrity: kmsxml.HexKey(cfg.KMS.IntegrityKeyID, cfg.KMS.IntegrityKey.Reveal()),
	}
	for _, path := range paths {
		content, err := text.ReadFile(path, kmsxml.MaxSize)
		if err != nil {
			return nil, err
		}
		response, err := protection.OpenFile([]byte(content))
		if err != nil {
			return nil, fmt.Errorf("%s: %w; give a response as the KMS sent it, and check the keys under [kms]", text.Printable(path), err)
		}
		responses = append(responses, keys.Response{Name: path, Data: response.Marshal()})
	}
	return responses, nil
}

func openStore(cfg *config.Config) (store *keys.Store, dir string, err error) {
	dir, err = cfg.StoreDir()
	return keys.NewStore(dir, cfg.User.MCPTTID), text.Printable(dir), err
}

// loadRing returns the keys that a client starts with, and where they are.
func loadRing(cfg *config.Config) (ring *keys.Ring, place string, err error) {
	ring = keys.NewRing(cfg.User.MCPTTID, cfg.Security.ClockSkew)
	if len(cfg.Security.KeyFiles) > 0 {
		return ring, "security.key_files", ring.LoadFiles(cfg.Security.KeyFiles...)
	}
	store, place, err := openStore(cfg)
	if err == nil {
		err = store.Load(ring)
	}
	return ring, place, err
}

func listKeys(w io.Writer, cfg *config.Config, _ []keys.Response) error {
	ring, place, err := loadRing(cfg)
	if err == nil || len(ring.Contents().Certificates) > 0 {
		printKeys(w, cfg, place, ring.Contents())
	}
	return err
}

func importKeys(w io.Writer, cfg *config.Config, responses []keys.Response) error {
	store, place, err := openStore(cfg)
	if err == nil {
		err = store.Add(responses...)
	}
	ring := keys.NewRing(cfg.User.MCPTTID, 0)
	if err == nil {
		err = store.Load(ring)
	}
	if err != nil {
		return err
	}
	printKeys(w, cfg, place, ring.Contents())
	if len(cfg.Security.KeyFiles) > 0 {
		fmt.Fprintln(w, "To use them, remove security.key_files from the configuration.")
	}
	return nil
}

func validateKeys(w io.Writer, cfg *config.Config, responses []keys.Response) error {
	ring := keys.NewRing(cfg.User.MCPTTID, 0)
	err := ring.LoadResponses(responses...)
	if len(responses) == 0 {
		ring, _, err = loadRing(cfg)
	}
	verdict, err := judgeKeys(ring, err)
	if err == nil {
		fmt.Fprintf(w, "The keys of %s are valid: %s.\n", cfg.User.MCPTTID, verdict)
	}
	return failed(err)
}

// judgeKeys goes on from the error of loading the ring.
func judgeKeys(ring *keys.Ring, err error) (string, error) {
	if err == nil {
		err = ring.Validate()
	}
	if err == nil {
		err = ring.Check(time.Now())
	}
	held := ring.Contents()
	return fmt.Sprintf("from %s, until %s", text.Printable(held.KMS), keyTime(held.Until(time.Now()))), err
}

func printKeys(w io.Writer, cfg *config.Config, place string, held keys.Contents) {
	if len(held.Certificates) == 0 {
		fmt.Fprintf(w, "There are no keys of %s in %s.\n\"mcptt doctor\" fetches them from a KMS, and \"mcptt keys import\" takes them from files.\n", cfg.User.MCPTTID, place)
		return
	}
	fmt.Fprintf(w, "The keys of %s in %s:\n", cfg.User.MCPTTID, place)
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	defer table.Flush()
	row := func(what, kms string, from, to time.Time, revoked bool) {
		state := "current"
		switch now := time.Now(); {
		case revoked:
			state = "revoked"
		case now.Before(from):
			state = "future"
		case !to.IsZero() && !now.Before(to):
			state = "past"
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\n", what, text.Printable(kms), keyTime(from), keyTime(to), state)
	}
	fmt.Fprintln(table, "WHAT\tKMS\tFROM\tUNTIL\tSTATE")
	for _, c := range held.Certificates {
		row("certificate", c.KMS, c.From, c.To, c.Revoked)
	}
	for _, s := range held.KeySets {
		row(fmt.Sprint("key period ", s.Period), held.KMS, s.From, s.To, s.Revoked)
	}
}

func keyTime(t time.Time) string {
	if t.IsZero() {
		return "-"
	}
	return t.UTC().Format("2006-01-02 15:04 UTC")
}
