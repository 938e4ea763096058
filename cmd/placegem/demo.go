package main

import (
	"github.com/spf13/cobra"

	"github.com/placegem/placegem/cmd/placegem/internal/demo"
)

func newDemoCommand() *cobra.Command {
	var options demo.Options
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Watch a mock machine and a host through a cut link and a restart",
		Long: "Run a mock machine and a host over TCP on a free loopback port, and tell what the\n" +
			"host sees. It ends by itself, leaves no files, and exits 1 if a report is missing.",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return demo.Run(cmd.Context(), cmd.OutOrStdout(), options)
		},
	}
	cmd.Flags().StringVar(&options.Listen, "listen", "127.0.0.1:0", "the machine's `ADDR`; name a port to capture the traffic")
	return cmd
}
