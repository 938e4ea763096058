package main

import (
	_ "embed"
	"errors"
	"fmt"

	"github.com/spf13/cobra"
)

//go:embed placegem.service
var systemdUnit string

func newServiceCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "service",
		Short: "Set placegem up as a systemd or Windows service",
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return usageError{errors.New("service needs a command: unit for systemd, or on Windows install or uninstall")}
		},
	}
	cmd.AddCommand(&cobra.Command{
		Use:     "unit",
		Short:   "Print the systemd unit",
		Example: "  placegem service unit > /etc/systemd/system/placegem.service",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Fprint(cmd.OutOrStdout(), systemdUnit)
			return err
		},
	})
	cmd.AddCommand(windowsServiceCommands()...)
	return cmd
}
