package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/placegem/placegem/cmd/placegem/internal/flagvalue"
	"github.com/placegem/placegem/cmd/placegem/internal/manual"
)

// The values of the manual's --format.
const (
	manualHTML     = "html"
	manualMarkdown = "markdown"
	manualCSV      = "csv"
)

var manualExtensions = map[string]string{".html": manualHTML, ".htm": manualHTML, ".md": manualMarkdown, ".csv": manualCSV}

// manualSettings is all that "placegem manual" can be told.
type manualSettings struct {
	machine               runSettings
	format, output, title string
	parts                 []string
}

func newManualCommand() *cobra.Command {
	var s manualSettings
	s.machine.register(pflag.NewFlagSet("run", pflag.ContinueOnError))
	cmd := &cobra.Command{
		Use:   "manual",
		Short: "Write the machine's GEM interface manual",
		Long: "Write the GEM interface manual of the machine that \"placegem run\" would serve with\n" +
			"the same flags or config file: one printable HTML page, Markdown, or CSV.\n" +
			"Nothing is started, so the machine may be running.\n\n" +
			"Parts:   " + partNames(manual.Parts()) + "\n" +
			"As CSV:  " + partNames(manual.SheetParts()) + "\n\n" +
			"A CSV file holds one part. For several, --output names a folder. Those of variables,\n" +
			"events and alarms are model files too, for --profile none. A text that a spreadsheet\n" +
			"would take for a formula gets an apostrophe before it.",
		Example: "  placegem manual --output manual.html\n" +
			"  placegem manual --config placegem.toml --output manual.md\n" +
			"  placegem manual --profile none --model oven.toml --format csv --output tables\n" +
			"  placegem manual --format csv --part alarms",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return s.write(cmd) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVarP(&s.output, "output", "o", "", "write to a `FILE`, whose ending gives the format, instead of standard output")
	flags.Var(flagvalue.Choice(&s.format, manualHTML, manualMarkdown, manualCSV), "format", "html, markdown or csv")
	flags.StringSliceVar(&s.parts, "part", nil, "write only this `LIST` of parts")
	flags.StringVar(&s.title, "title", "", "the page's `TITLE`, if not one made from MDLN")
	for _, name := range []string{
		"config", "profile", "dialect", "model", "model-encoding", "model-transliterate", "set",
		"listen", "connect", "device-id", "predefined-reports", "inquire", "binary-programs",
	} {
		flags.AddFlag(s.machine.flags.Lookup(name))
	}
	return cmd
}

func partNames(parts []manual.Part) string { return strings.Trim(fmt.Sprint(parts), "[]") }

func (s *manualSettings) write(cmd *cobra.Command) error {
	if !cmd.Flags().Changed("format") {
		s.format = cmp.Or(manualExtensions[strings.ToLower(filepath.Ext(s.output))], s.format)
	}
	parts, err := s.chosenParts()
	if err != nil {
		return usageError{err}
	}
	// Before the config file is read, the changed flags are those that were typed.
	options := manual.Options{Parts: parts, Title: s.title, Command: manualCommandLine(cmd)}
	if err := s.machine.settle(); err != nil {
		return err
	}
	m, err := manual.New(s.machine.config, options)
	if err != nil {
		return err
	}
	switch {
	case s.format == manualHTML:
		return s.save(cmd.OutOrStdout(), s.output, m.HTML())
	case s.format == manualMarkdown:
		return s.save(cmd.OutOrStdout(), s.output, m.Markdown())
	case len(parts) == 1:
		return s.save(cmd.OutOrStdout(), s.output, m.CSV(parts[0]))
	}
	if err := os.MkdirAll(s.output, 0o777); err != nil {
		return err
	}
	for _, part := range parts {
		err = errors.Join(err, s.save(nil, filepath.Join(s.output, string(part)+".csv"), m.CSV(part)))
	}
	return err
}

func (s *manualSettings) chosenParts() (parts []manual.Part, err error) {
	known := manual.Parts()
	if s.format == manualCSV {
		known = manual.SheetParts()
	}
	for _, name := range s.parts {
		part := manual.Part(strings.ToLower(strings.TrimSpace(name)))
		if !slices.Contains(known, part) {
			return nil, fmt.Errorf("--part %q: as %s there are %s", name, s.format, partNames(known))
		}
		parts = append(parts, part)
	}
	if parts == nil {
		parts = known
	}
	if s.format == manualCSV && len(parts) > 1 && (s.output == "" || strings.EqualFold(filepath.Ext(s.output), ".csv")) {
		return nil, fmt.Errorf("a CSV file holds one part: give --output a folder, or --part one of %s", partNames(known))
	}
	return parts, nil
}

// save refuses to replace a file that the manual is made from: a builder's alarms.csv has the name of ours.
func (s *manualSettings) save(stdout io.Writer, path, content string) error {
	if path == "" {
		_, err := io.WriteString(stdout, content)
		return err
	}
	if target, err := os.Stat(path); err == nil {
		for _, input := range append([]string{s.machine.configFile}, s.machine.models...) {
			if source, err := os.Stat(input); err == nil && os.SameFile(source, target) {
				return fmt.Errorf("%s is left as it is, because the manual is made from it: give another --output", path)
			}
		}
	}
	return os.WriteFile(path, []byte(content), 0o666)
}

func manualCommandLine(cmd *cobra.Command) string {
	line := cmd.CommandPath()
	cmd.Flags().Visit(func(f *pflag.Flag) {
		values := []string{f.Value.String()}
		if list, ok := f.Value.(pflag.SliceValue); ok {
			values = list.GetSlice()
		}
		if f.Value.Type() == "stringSlice" {
			values = []string{strings.Join(values, ",")}
		}
		for _, value := range values {
			switch {
			case f.NoOptDefVal != "" && value == f.NoOptDefVal:
				line += " --" + f.Name
			case f.NoOptDefVal != "":
				line += " --" + f.Name + "=" + value
			case value == "" || strings.ContainsAny(value, " \"&()<>|;*?$`"):
				line += " --" + f.Name + " '" + strings.ReplaceAll(value, "'", `'\''`) + "'"
			default:
				line += " --" + f.Name + " " + value
			}
		}
	})
	return line
}
