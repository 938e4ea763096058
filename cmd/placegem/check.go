package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func newCheckCommand() *cobra.Command {
	var s runSettings
	s.register(pflag.NewFlagSet("run", pflag.ContinueOnError))
	cmd := &cobra.Command{
		Use:   "check [FILE...]",
		Short: "Check model files, or a config file",
		Long: "Check model files against each other and the profile, and print every mistake\n" +
			"with its file and line. With --config, check that file and all that it names.\n" +
			"Nothing is started or changed, so the machine may be running.",
		Example: "  placegem check --profile none oven.toml alarms.csv\n" +
			"  placegem check --config placegem.toml",
		RunE: func(cmd *cobra.Command, files []string) error {
			for _, file := range files {
				if err := s.flags.Set("model", file); err != nil {
					return err
				}
			}
			if len(s.models) == 0 && s.configFile == "" {
				return usageError{errors.New("check needs model files, or --config")}
			}
			if err := s.settle(); err != nil {
				mistakes := err.Error()
				if joined := (joinedCauses{}); errors.As(err, &joined) {
					mistakes = joined.error.Error()
				}
				_, _ = fmt.Fprintln(cmd.OutOrStdout(), mistakes)
				return errors.New("found " + counted(strings.Count(mistakes, "\n")+1, "mistake"))
			}
			m := s.config.Model
			_, err := fmt.Fprintf(cmd.OutOrStdout(), "no mistakes: %s, %s, %s, %s, %s and %s, on profile %v\n",
				counted(len(m.Variables), "variable"), counted(len(m.Events), "event"), counted(len(m.Alarms), "alarm"),
				counted(len(m.Commands), "command"), counted(len(m.Reports), "report"), counted(len(m.Messages), "message"), s.config.Profile)
			return err
		},
	}
	cmd.Flags().SortFlags = false
	for _, name := range []string{"config", "profile", "model", "model-encoding", "model-transliterate"} {
		cmd.Flags().AddFlag(s.flags.Lookup(name))
	}
	return cmd
}

func counted(n int, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", n, thing)
}
