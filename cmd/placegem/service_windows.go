package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"path/filepath"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/placegem/placegem/cmd/placegem/internal/service"
)

func windowsServiceCommands() []*cobra.Command {
	var name, account string
	var s runSettings
	s.register(pflag.NewFlagSet("run", pflag.ContinueOnError))

	install := &cobra.Command{
		Use:     "install",
		Short:   "Register a Windows service that runs a config file",
		Example: `  placegem service install --config C:\ProgramData\placegem\placegem.toml`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			config, err := filepath.Abs(s.configFile)
			if err != nil {
				return err
			}
			if err := s.settle(); err != nil {
				return err
			}
			if err := service.Install(name, account, "service", "run", "--name", name, "--config", config); err != nil {
				return err
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "installed %s, which starts with Windows\nto start it now: sc.exe start %[1]s\n", name)
			return err
		},
	}
	install.Flags().StringVar(&account, "account", `NT AUTHORITY\LocalService`, "run as this `ACCOUNT`, which must be able to write the data directory")

	uninstall := &cobra.Command{
		Use:   "uninstall",
		Short: "Stop and remove the Windows service; its data stays",
		Args:  cobra.NoArgs,
		RunE:  func(*cobra.Command, []string) error { return service.Uninstall(name) },
	}

	run := &cobra.Command{
		Use:    "run",
		Short:  "What the service manager starts",
		Hidden: true,
		Args:   cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return service.Run(name, func(ctx context.Context, ready func()) error {
				if err := s.settle(); err != nil {
					return err
				}
				// A service has no standard error.
				s.log.file = cmp.Or(s.log.file, filepath.Join(s.config.Dir, "logs", "placegem.log"))
				return s.run(ctx, io.Discard, io.Discard, ready)
			})
		},
	}
	for _, cmd := range []*cobra.Command{install, run} {
		cmd.Flags().AddFlag(s.flags.Lookup("config"))
		_ = cmd.MarkFlagRequired("config") // it is there
	}
	commands := []*cobra.Command{install, uninstall, run}
	for _, cmd := range commands {
		cmd.Flags().StringVar(&name, "name", "placegem", "the `NAME` of the service")
	}
	return commands
}
