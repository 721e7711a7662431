package main

import (
	"errors"
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/internal/wire/text"
)

func newDevicesCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "devices",
		Short: "List the sound devices and codecs",
		Long: `Lists the sound devices and the codecs, and says how to get any that are missing.
A device's name, or a unique part of it, can stand as input or output under
[audio] in the configuration.`,
		Example: "  mcptt devices",
		Args:    noArguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
			devices, err := audio.Devices()
			listDevices(table, devices, err)
			fmt.Fprintln(table)
			for _, codec := range []audio.Codec{audio.AMRWB, audio.PCMU, audio.PCMA} {
				state := "available"
				if err := codec.Available(); err != nil {
					state = err.Error()
				}
				fmt.Fprintf(table, "%s\t%s\n", codec, state)
			}
			return failed(table.Flush())
		},
	}
}

func listDevices(table io.Writer, devices []audio.DeviceInfo, err error) {
	if err == nil && len(devices) == 0 {
		err = errors.New("none was found")
	}
	if err != nil {
		fmt.Fprintf(table, "No sound device: %v.\n", err)
		fmt.Fprintln(table, `Calls work without one: under [audio], input may be a .wav file or "tone", and output a .wav file.`)
		return
	}
	role := func(can, isDefault bool) string {
		switch {
		case isDefault:
			return "default"
		case can:
			return "yes"
		}
		return "no"
	}
	fmt.Fprintln(table, "INPUT\tOUTPUT\tNAME")
	for _, d := range devices {
		fmt.Fprintf(table, "%s\t%s\t%s\n", role(d.Input, d.DefaultInput), role(d.Output, d.DefaultOutput), text.Printable(d.Name))
	}
}
