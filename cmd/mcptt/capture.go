package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/trace"
)

// captureFlags are shared by all commands that make calls for people.
type captureFlags struct{ pcap, mediaKeys string }

func (f *captureFlags) addFlags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.pcap, "pcap", "", "write the packets to `FILE`, as pcapng")
	cmd.Flags().StringVar(&f.mediaKeys, "media-keys", "", "write the secret keys of speech and floor control to `FILE`")
}

// capture is the files of those flags. Without its flag, tap or keys is nil.
type capture struct {
	tap     func(client.Packet)
	keys    func(client.MediaKey)
	closers []func() error
}

// open creates the files, which must not be among those in use.
func (f *captureFlags) open(inUse ...string) (c capture, err error) {
	if err := errors.Join(checkOutput("--pcap", f.pcap, inUse), checkOutput("--media-keys", f.mediaKeys, inUse)); err != nil {
		return c, err
	}
	if f.pcap != "" {
		file, err := trace.Create(f.pcap)
		if err != nil {
			return c, err
		}
		c.tap, c.closers = file.Tap, append(c.closers, file.Close)
	}
	if f.mediaKeys != "" {
		var file *keyFile
		if err = checkOutput("--media-keys", f.mediaKeys, []string{f.pcap}); err == nil {
			file, err = createKeyFile(f.mediaKeys)
		}
		if err != nil {
			return capture{}, errors.Join(err, c.close())
		}
		c.keys, c.closers = file.add, append(c.closers, file.close)
	}
	return c, nil
}

// close is for after the clients have closed.
func (c capture) close() (err error) {
	for _, closeFile := range c.closers {
		err = errors.Join(err, closeFile())
	}
	return err
}
