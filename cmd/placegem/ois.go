package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"time"
	_ "time/tzdata" // for --zone on Windows and on a small Linux

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/placegem/placegem/equipment/ois"
	"github.com/placegem/placegem/equipment/ois/export"
	"github.com/placegem/placegem/equipment/ois/view"
	"github.com/placegem/placegem/persist"
)

func newOISCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "ois",
		Short: "Show where a machine's time went",
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return usageError{errors.New("ois needs one of replay, report and rules")}
		},
	}
	cmd.AddCommand(newOISReplayCommand(), newOISReportCommand(), newOISRulesCommand())
	return cmd
}

// oisFlags are the flags that replay and report share.
type oisFlags struct {
	json             bool
	svg, rules, zone string
}

func (f *oisFlags) register(cmd *cobra.Command, zoneHelp string) {
	cmd.Flags().BoolVar(&f.json, "json", false, "print JSON instead of the table")
	cmd.Flags().StringVar(&f.svg, "svg", "", "also draw the timeline into `FILE`")
	cmd.Flags().StringVar(&f.rules, "rules", "", "use the rule table in `FILE` instead of the default")
	cmd.Flags().StringVar(&f.zone, "zone", "", zoneHelp)
}

// load returns the rules and the zone. Each is nil if its flag is not given.
func (f *oisFlags) load() (table *ois.Table, zone *time.Location, err error) {
	if f.zone != "" {
		if zone, err = time.LoadLocation(f.zone); err != nil {
			return nil, nil, usageError{fmt.Errorf("--zone %q: not a time zone such as Europe/Berlin", f.zone)}
		}
	}
	if f.rules != "" {
		table, err = ois.LoadTable(f.rules)
	}
	return table, zone, err
}

func (f *oisFlags) show(out io.Writer, tl ois.Timeline) error {
	if f.svg != "" {
		var picture bytes.Buffer
		if err := view.WriteSVG(&picture, tl); err != nil {
			return err
		}
		if err := os.WriteFile(f.svg, picture.Bytes(), 0o666); err != nil {
			return fmt.Errorf("--svg: %w", err)
		}
	}
	if f.json {
		return view.WriteJSON(out, tl)
	}
	return view.WriteText(out, tl)
}

func newOISReplayCommand() *cobra.Command {
	var (
		flags     oisFlags
		opt       export.Options
		areas     int
		dateOrder string
	)
	cmd := &cobra.Command{
		Use:   "replay FILE",
		Short: "Run an export of the OIS table EVENT through the state machine",
		Long: "Replay reads an export of the OIS table EVENT (\"-\" is standard input) and shows the\n" +
			"time per state from its first event to its last. It needs the columns dtTime and\n" +
			"sEvent, and uses lId, ucProcessingArea, ucConveyor and lIdSequence where present.",
		Example: "  placegem ois replay events.csv --areas 2 --svg timeline.svg",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("areas") && areas != 1 && areas != 2 {
				return usageError{fmt.Errorf("--areas %d: a machine has 1 or 2", areas)}
			}
			if err := errors.Join(opt.DateOrder.UnmarshalText([]byte(dateOrder)), opt.Validate()); err != nil {
				return usageError{err}
			}
			if sameFile(args[0], flags.svg) || sameFile(flags.rules, flags.svg) {
				return usageError{fmt.Errorf("--svg %s would overwrite an input", flags.svg)}
			}
			table, zone, err := flags.load()
			if err != nil {
				return err
			}
			opt.Zone = zone
			log, err := readExport(cmd, args[0], opt)
			if err != nil {
				return err
			}
			tl, err := log.Replay(table, areas)
			if err != nil {
				return explainExport(args[0], err)
			}
			for _, note := range log.Notes(table) {
				_, _ = fmt.Fprintf(cmd.ErrOrStderr(), "placegem: note: %s: %s\n", args[0], note)
			}
			return flags.show(cmd.OutOrStdout(), tl)
		},
	}
	flags.register(cmd, "the station's time zone, a `NAME` such as Europe/Berlin, to allow for summer time")
	cmd.Flags().IntVar(&areas, "areas", 0, "the station has `N` processing areas, 1 or 2 (needed if the file names area 2)")
	cmd.Flags().StringVar(&opt.Station, "station", "", "take only the rows whose lId is `ID`")
	cmd.Flags().StringVar(&dateOrder, "date-order", "auto", "the `ORDER` in dates such as 01/02/2024: dmy, mdy or ymd")
	cmd.Flags().StringVar(&opt.Encoding, "encoding", "", "the code page, a `NAME` such as windows-1252, if the file is not UTF-8 or UTF-16")
	return cmd
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

func readExport(cmd *cobra.Command, path string, opt export.Options) (*export.Log, error) {
	in := &progressReader{ctx: cmd.Context(), in: cmd.InOrStdin(), next: time.Now().Add(progressAfter)}
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer func() { _ = file.Close() }()
		if info, err := file.Stat(); err == nil {
			in.size = info.Size()
		}
		in.in = file
	}
	if stderr, ok := cmd.ErrOrStderr().(*os.File); ok && term.IsTerminal(int(stderr.Fd())) {
		in.terminal = stderr
	}
	defer in.erase()
	log, err := export.Read(in, opt)
	if err != nil {
		return nil, explainExport(path, err)
	}
	return log, nil
}

// explainExport adds the file's name, and the flag that resolves the error.
func explainExport(path string, err error) error {
	hint := ""
	switch {
	case errors.Is(err, export.ErrStations):
		hint = "; pick one with --station ID"
	case errors.Is(err, export.ErrDateOrder):
		hint = "; give --date-order dmy, mdy or ymd"
	case errors.Is(err, export.ErrEncoding):
		hint = "; name it with --encoding, such as windows-1252"
	case errors.Is(err, export.ErrAreas):
		hint = "; give --areas 1 or --areas 2"
	}
	return fmt.Errorf("%s: %w%s", path, err, hint)
}

const (
	progressAfter = 500 * time.Millisecond
	progressEvery = 100 * time.Millisecond
)

// progressReader shows how far a long read has come, and ends it with its context.
type progressReader struct {
	ctx        context.Context
	in         io.Reader
	terminal   io.Writer // nil shows nothing
	size, done int64
	next       time.Time
	width      int
}

func (p *progressReader) Read(b []byte) (int, error) {
	if err := p.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := p.in.Read(b)
	p.done += int64(n)
	if now := time.Now(); p.terminal != nil && !now.Before(p.next) {
		line := fmt.Sprintf("reading: %d MB", p.done/1e6)
		if p.size >= p.done && p.size > 0 {
			line += fmt.Sprintf(" of %d (%d %%)", p.size/1e6, 100*p.done/p.size)
		}
		p.next, p.width = now.Add(progressEvery), max(p.width, len(line))
		_, _ = fmt.Fprintf(p.terminal, "\r%-*s", p.width, line)
	}
	return n, err
}

func (p *progressReader) erase() {
	if p.width > 0 {
		_, _ = fmt.Fprintf(p.terminal, "\r%*s\r", p.width, "")
	}
}

func newOISReportCommand() *cobra.Command {
	var (
		flags         oisFlags
		dir, from, to string
	)
	cmd := &cobra.Command{
		Use:   "report",
		Short: "Show the history that a stopped machine has recorded",
		Long: "Report shows the time per state from the history in a data directory, which it\n" +
			"does not change. A TIME is 2024-02-14, \"2024-02-14 06:00\", RFC 3339, or a time\n" +
			"before now such as 8h or 7d. A date alone is the midnight at its start.",
		Example: "  placegem ois report --data /var/lib/placegem --from 7d --svg week.svg",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			table, zone, err := flags.load()
			if err != nil {
				return err
			}
			now := time.Now().Round(0)
			if zone != nil {
				now = now.In(zone)
			}
			start, errFrom := parseMoment("--from", from, now)
			end, errTo := parseMoment("--to", to, now)
			if err := errors.Join(errFrom, errTo); err != nil {
				return usageError{err}
			}
			if !end.IsZero() && end.Before(start) {
				return usageError{fmt.Errorf("--to %s is before --from %s", to, from)}
			}
			store, err := persist.Inspect(dir)
			if err != nil {
				return err
			}
			defer func() { _ = store.Close() }()
			for _, damage := range store.Damage() {
				_, _ = fmt.Fprintln(cmd.ErrOrStderr(), "placegem: note:", damage)
			}
			tl, err := ois.ReadTimeline(store, table, start, end)
			if err != nil {
				return fmt.Errorf("%s: %w", dir, err)
			}
			return flags.show(cmd.OutOrStdout(), tl.In(now.Location()))
		},
	}
	flags.register(cmd, "the time zone of the report, a `NAME` such as Europe/Berlin (default this computer's)")
	cmd.Flags().StringVar(&dir, "data", "placegem-data", "the machine's data `DIR`")
	cmd.Flags().StringVar(&from, "from", "", "start at `TIME` (default the start of the history)")
	cmd.Flags().StringVar(&to, "to", "", "end at `TIME` (default the end of the history)")
	return cmd
}

// parseMoment reads a time in now's zone. The empty text is the zero time.
func parseMoment(flag, text string, now time.Time) (time.Time, error) {
	switch text = strings.TrimSpace(text); text {
	case "":
		return time.Time{}, nil
	case "now":
		return now, nil
	}
	ago := strings.TrimPrefix(text, "-")
	if d, err := time.ParseDuration(ago); err == nil {
		return now.Add(-d), nil
	}
	if count, ok := strings.CutSuffix(ago, "d"); ok {
		if days, err := strconv.ParseUint(count, 10, 16); err == nil {
			return now.AddDate(0, 0, -int(days)), nil
		}
	}
	for _, layout := range []string{time.DateOnly, "2006-01-02T15:04", "2006-01-02T15:04:05", "2006-01-02T15:04Z07:00", time.RFC3339} {
		if t, err := time.ParseInLocation(layout, strings.Replace(text, " ", "T", 1), now.Location()); err == nil {
			return t, nil
		}
	}
	return time.Time{}, fmt.Errorf(`%s %q: not a time such as 2024-02-14, "2024-02-14 06:00", 8h or 7d`, flag, text)
}

func newOISRulesCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "rules [FILE]",
		Short:   "Print the default rule table, or check a file of your own",
		Example: "  placegem ois rules > my.rules\n  placegem ois rules my.rules",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			text := ois.DefaultRules()
			if len(args) == 1 {
				if _, err := ois.LoadTable(args[0]); err != nil {
					return err
				}
				text = args[0] + ": no mistakes\n"
			}
			_, err := io.WriteString(cmd.OutOrStdout(), text)
			return err
		},
	}
}
