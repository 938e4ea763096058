package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/placegem/placegem/cmd/placegem/internal/flagfile"
)

const (
	configName = "placegem.toml"
	modelName  = "model.toml"
)

const configPreface = `## The settings of "placegem run --config placegem.toml". Each key is a flag, and
## a flag on the command line wins. Take the # from a key to change its default.
## Paths are relative to this file; put a Windows path in 'single quotes'.
`

const exampleModel = `# What this machine shows its host, on top of the profile. Replace these examples
# with your own, and have "placegem check model.toml" look at them.
# Variables, events and alarms can also come from a spreadsheet, saved as CSV.

[[variable]]
id = 5001
name = "AirPressure"
class = "SV"                # SV is valid at any time, DV with certain events
format = "F4"               # A, BOOLEAN, B, U1 to U8, I1 to I8, F4, F8 or L
units = "bar"
limit_min = 0               # the host may put limits on it, in this range
limit_max = 10
limit_event = "AirPressureCrossed"

[[variable]]
id = 5002
name = "OperatorName"
class = "DV"
format = "A"
max_length = 40

[[constant]]                # the host may set it, and it is stored
id = 5101
name = "ConveyorSpeed"
format = "U2"
units = "mm/s"
min = 50
max = 600
default = 300

[[event]]
id = 6001
name = "AirPressureCrossed"

[[event]]
id = 6002
name = "OperatorLoggedIn"
variables = ["OperatorName"]

[[alarm]]                   # its events are 7001 and 10007001
id = 7001
name = "FilterClogged"
severity = "status-warning" # or the number: 6
text = "Vacuum filter is clogged"

[[command]]
name = "SET-WIDTH"
finishes_later = true       # HCACK 4 instead of 0

[[command.parameter]]
name = "WIDTH"
format = "U2"
required = true
min = 50
max = 460
`

func newInitCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "init [DIR]",
		Short: "Write a config file and an example model",
		Long: "Write " + configName + ", with every setting of \"placegem run\" explained, and\n" +
			modelName + ", an example model, into DIR or here. No file is overwritten.",
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			dir := filepath.Join(args...)
			config, model := filepath.Join(dir, configName), filepath.Join(dir, modelName)
			if err := os.MkdirAll(filepath.Dir(config), 0o755); err != nil {
				return err
			}
			if err := writeNewFile(config, configTemplate()); err != nil {
				return err
			}
			if err := writeNewFile(model, exampleModel); err != nil {
				return errors.Join(err, os.Remove(config))
			}
			_, err := fmt.Fprintf(cmd.OutOrStdout(), "wrote %s and %s\nnext: placegem run --config %s\n", config, model, config)
			return err
		},
	}
}

func configTemplate() string {
	var s runSettings
	s.register(pflag.NewFlagSet("run", pflag.ContinueOnError))
	_ = s.flags.Set("model", modelName) // a list takes anything
	return configPreface + flagfile.Template(s.flags)
}

func writeNewFile(path, text string) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if errors.Is(err, os.ErrExist) {
		return fmt.Errorf("%s is there already, so nothing was written", path)
	} else if err != nil {
		return err
	}
	_, err = f.WriteString(text)
	if err = errors.Join(err, f.Close()); err != nil {
		_ = os.Remove(path) // err is the cause that matters
	}
	return err
}
