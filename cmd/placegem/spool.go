package main

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/persist"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

// The spool is read in portions of this size, however long it is.
const (
	spoolPortionMessages = 1000
	spoolPortionBytes    = 1 << 20
)

// stoppedMachine is a data directory as the spool commands see it.
type stoppedMachine struct {
	snapshot *persist.Snapshot
	stored   gem.Stored
	spool    gem.StoredSpool
}

// spoolPrinter writes what a spool command shows.
type spoolPrinter func(ctx context.Context, out io.Writer, m stoppedMachine) error

func newSpoolCommand() *cobra.Command {
	var dir string
	cmd := &cobra.Command{
		Use:   "spool",
		Short: "List, export or verify what a stopped machine holds",
		Long: "Shows the messages that wait for the host in the data directory of a stopped machine,\n" +
			"and changes nothing there. Of a damaged directory all that is intact is shown; the\n" +
			"damage is then named on standard error, and the exit status is 1.",
		Example: "  placegem spool list --data /var/lib/placegem\n" +
			"  placegem spool export --format jsonl > spool.jsonl",
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return usageError{errors.New("say what to do: list, export or verify")}
		},
	}
	cmd.PersistentFlags().StringVar(&dir, "data", "placegem-data", "the machine's data `DIR`")
	_ = cmd.MarkPersistentFlagDirname("data") // fails only for a flag that does not exist

	var format string
	export := &cobra.Command{
		Use:   "export",
		Short: "Print the spooled messages whole, as SML or as JSON lines",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			switch format {
			case "sml":
				return showSpool(cmd, dir, exportSpoolSML)
			case "jsonl", "json":
				return showSpool(cmd, dir, exportSpoolJSON)
			}
			return usageError{fmt.Errorf("--format is sml or jsonl, not %q", format)}
		},
	}
	export.Flags().StringVar(&format, "format", "sml", "`FORMAT` of the output: sml, or jsonl for one JSON object a line")
	_ = export.RegisterFlagCompletionFunc("format", cobra.FixedCompletions([]string{"sml", "jsonl"}, cobra.ShellCompDirectiveNoFileComp))

	cmd.AddCommand(export, &cobra.Command{
		Use:   "list",
		Short: "Print the state of the spool and one line for each message",
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return showSpool(cmd, dir, listSpool) },
	}, &cobra.Command{
		Use:   "verify",
		Short: "Check every record of state.db and every line of alarms.enabled",
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return showSpool(cmd, dir, verifySpool) },
	})
	return cmd
}

func showSpool(cmd *cobra.Command, dir string, show spoolPrinter) error {
	snapshot, err := persist.Inspect(dir)
	if errors.Is(err, persist.ErrInUse) {
		return fmt.Errorf("%w; stop the machine first", err)
	} else if err != nil {
		return err
	}
	defer snapshot.Close()
	stored, err := snapshot.Load()
	if err != nil {
		return err
	}
	out := bufio.NewWriter(cmd.OutOrStdout())
	err = show(cmd.Context(), out, stoppedMachine{snapshot, stored, gem.DescribeSpool(stored)})
	if flushErr := out.Flush(); err == nil {
		err = flushErr
	}
	for _, damage := range snapshot.Damage() {
		err = errors.Join(err, damage)
	}
	return err
}

// each visits the messages in the order in which the host would get them. The
// one that leads the spool is kept apart, and so has no position.
func (m stoppedMachine) each(ctx context.Context, visit func(spoolEntry) error) error {
	if lead := m.spool.Lead; lead != nil {
		if err := visit(newSpoolEntry(*lead, nil)); err != nil {
			return err
		}
	}
	for from := m.stored.SpoolHead; ctx.Err() == nil; {
		portion, err := m.snapshot.ReadSpool(from, spoolPortionMessages, spoolPortionBytes)
		if err != nil || len(portion) == 0 {
			return err
		}
		for _, s := range portion {
			if err := visit(newSpoolEntry(s, &s.Position)); err != nil {
				return err
			}
			from = s.Position + 1
		}
	}
	return context.Cause(ctx)
}

// spoolEntry is a spooled message, and a line of the JSON export.
type spoolEntry struct {
	Position *gem.Position `json:"position"`
	Raised   string        `json:"raised"`
	Stream   secs.Stream   `json:"stream"`
	Function secs.Function `json:"function"`
	Wait     bool          `json:"wait"`
	DataID   *uint64       `json:"dataid,omitempty"`
	Event    *uint64       `json:"event,omitempty"`
	Alarm    *uint64       `json:"alarm,omitempty"`
	SML      string        `json:"sml"`

	message secs.Message
}

func newSpoolEntry(s gem.Spooled, position *gem.Position) spoolEntry {
	m := s.Message
	e := spoolEntry{
		Position: position, Raised: spoolTime(time.UnixMilli(s.Raised)),
		Stream: m.Stream, Function: m.Function, Wait: m.Wait, message: m,
	}
	field := func(i int) *uint64 {
		if id, ok := m.Body.At(i).Uint(); ok {
			return &id
		}
		return nil
	}
	switch m.Name() {
	case "S5F1":
		e.Alarm = field(1)
	case "S6F3", "S6F11", "S6F13":
		e.DataID, e.Event = field(0), field(1)
	case "S6F9":
		e.DataID, e.Event = field(1), field(2)
	}
	return e
}

func spoolTime(t time.Time) string { return t.UTC().Format("2006-01-02T15:04:05.000Z") }

func (e spoolEntry) place() string {
	if e.Position == nil {
		return "lead"
	}
	return fmt.Sprint(*e.Position)
}

func (e spoolEntry) subject() string {
	switch {
	case e.Alarm != nil:
		return fmt.Sprintf("  alarm %d", *e.Alarm)
	case e.Event != nil && e.DataID != nil:
		return fmt.Sprintf("  event %d, DATAID %d", *e.Event, *e.DataID)
	}
	return ""
}

// summary reads the whole spool, and says in one line what it holds.
func (m stoppedMachine) summary(ctx context.Context, visit func(spoolEntry) error) (string, error) {
	var count, size int64
	err := m.each(ctx, func(e spoolEntry) error {
		count++
		size += int64(e.message.Body.Size())
		return visit(e)
	})
	state := "not active"
	if m.spool.Active {
		state = fmt.Sprintf("active since %s, with %d offered", spoolTime(m.spool.Since), m.spool.Total)
	}
	if m.spool.Full {
		state += ", and the spool is full"
	}
	noun := "messages"
	if count == 1 {
		noun = "message"
	}
	return fmt.Sprintf("%d %s of %d bytes; spooling is %s", count, noun, size, state), err
}

func listSpool(ctx context.Context, out io.Writer, m stoppedMachine) error {
	heading := fmt.Sprintf("%10s  %-24s  %-9s %8s  %s\n", "POSITION", "RAISED", "MESSAGE", "BYTES", "SUBJECT")
	summary, err := m.summary(ctx, func(e spoolEntry) error {
		header := e.message
		header.Body = secs.Item{}
		_, err := fmt.Fprintf(out, "%s%10s  %s  %-9s %8d%s\n", heading, e.place(), e.Raised, sml.FormatMessage(header), e.message.Body.Size(), e.subject())
		heading = ""
		return err
	})
	if err == nil {
		_, err = fmt.Fprintln(out, summary)
	}
	return err
}

func exportSpoolSML(ctx context.Context, out io.Writer, m stoppedMachine) error {
	return m.each(ctx, func(e spoolEntry) error {
		_, err := fmt.Fprintf(out, "// %s, raised %s\n%s\n\n", e.place(), e.Raised, sml.Printer{Indent: "  "}.Message(e.message))
		return err
	})
}

func exportSpoolJSON(ctx context.Context, out io.Writer, m stoppedMachine) error {
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	return m.each(ctx, func(e spoolEntry) error {
		e.SML = sml.FormatMessage(e.message)
		return encoder.Encode(e)
	})
}

func verifySpool(ctx context.Context, out io.Writer, m stoppedMachine) error {
	summary, err := m.summary(ctx, func(spoolEntry) error { return nil })
	if err != nil {
		return err
	}
	history := 0
	err = m.snapshot.ReadHistory(time.Time{}, func(persist.HistoryEntry) bool {
		history++
		return true
	})
	if err != nil {
		return err
	}
	var off []string
	for _, id := range slices.Sorted(maps.Keys(m.stored.AlarmEnables)) {
		if !m.stored.AlarmEnables[id] {
			off = append(off, fmt.Sprint(id))
		}
	}
	verdict := "intact"
	if len(m.snapshot.Damage()) > 0 {
		verdict = "damaged; the next start keeps what is counted above and sets the damaged files aside"
	}
	_, err = fmt.Fprintf(out, "spool:           %s\nsettings:        %d\nhistory entries: %d\nalarms off:      %s\nresult:          %s\n",
		summary, len(m.stored.Settings), history, cmp.Or(strings.Join(off, " "), "none"), verdict)
	return err
}
