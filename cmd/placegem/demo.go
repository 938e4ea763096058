package main

import (
	"errors"
	"os"

	"github.com/spf13/cobra"

	"github.com/placegem/placegem/cmd/placegem/internal/demo"
)

func newDemoCommand() *cobra.Command {
	var options demo.Options
	var capture string
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Watch a mock machine and a host through a cut link and a restart",
		Long: "Run a mock machine and a host over TCP on a free loopback port, and tell what the\n" +
			"host sees. It ends by itself, leaves no files, and exits 1 if a report is missing.",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if capture != "" {
				var file *os.File
				if file, err = os.Create(capture); err != nil {
					return err
				}
				defer func() { err = errors.Join(err, file.Close()) }()
				options.Capture = file
			}
			return demo.Run(cmd.Context(), cmd.OutOrStdout(), options)
		},
	}
	cmd.Flags().StringVar(&options.Listen, "listen", "127.0.0.1:0", "the machine's `ADDR`; name a port to capture the traffic")
	cmd.Flags().StringVar(&capture, "capture", "", "write the traffic to a pcap `FILE`; in Wireshark, decode port 5000 as HSMS")
	return cmd
}
