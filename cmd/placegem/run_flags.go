package main

import (
	"encoding"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"strconv"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/placegem/placegem/board/link"
	"github.com/placegem/placegem/cmd/placegem/internal/flagfile"
	"github.com/placegem/placegem/cmd/placegem/internal/flagvalue"
	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/equipment/modelfile"
	"github.com/placegem/placegem/equipment/ois"
	"github.com/placegem/placegem/hsms"
	"github.com/placegem/placegem/secs"
)

// The values of --board, and of --console for none.
const (
	boardMock  = "mock"
	boardLink  = "link"
	consoleOff = "off"
)

// maxMachines bounds --count.
const maxMachines = 1000

// runSettings is all that "placegem run" can be told.
type runSettings struct {
	flags      *pflag.FlagSet
	configFile string
	origins    flagfile.Origins

	config equipment.Config
	allow  []string
	board  string
	count  int

	models       []string
	modelOptions modelfile.Options
	defaults     []string
	zone         string
	oisRules     string

	link          link.Config
	linkTokenFile string

	console, consoleToken, consoleTokenFile string
	consoleHosts                            []string

	speed float64
	seed  uint64

	log logSettings
}

// register defines the flags. Help and the config file show them in this order, the rare ones last.
func (s *runSettings) register(flags *pflag.FlagSet) {
	s.flags, flags.SortFlags = flags, false
	for _, group := range []struct {
		heading string
		define  func(*pflag.FlagSet)
	}{
		{"To begin with", s.firstFlags}, {"The model", s.modelFlags}, {"The station, or the mock", s.boardFlags},
		{"Console", s.consoleFlags}, {"Logs", s.logFlags}, {"Tuning: GEM and OIS", s.gemFlags},
		{"Tuning: HSMS", s.hsmsFlags}, {"Tuning: limits", s.limitFlags},
	} {
		group.define(flags)
		flags.VisitAll(func(f *pflag.Flag) {
			if f.Annotations[flagfile.Group] == nil {
				annotate(flags, f.Name, flagfile.Group, group.heading)
			}
		})
	}
	for _, name := range []string{"data", "model", "ois-rules", "link-token-file", "console-token-file", "log-file", "log-sml-file"} {
		annotate(flags, name, flagfile.Path)
	}
	for _, pair := range rivalFlags {
		annotate(flags, pair[0], flagfile.Rivals, pair[1])
		annotate(flags, pair[1], flagfile.Rivals, pair[0])
	}
	annotate(flags, "set", flagfile.Pairs)
	annotate(flags, "config", flagfile.Omitted)
}

// rivalFlags exclude each other.
var rivalFlags = [][2]string{{"listen", "connect"}, {"link-token", "link-token-file"}, {"console-token", "console-token-file"}}

func annotate(flags *pflag.FlagSet, name, key string, values ...string) {
	_ = flags.SetAnnotation(name, key, values) // it fails for an unknown flag only
}

func (s *runSettings) firstFlags(flags *pflag.FlagSet) {
	c := &s.config
	flags.StringVar(&s.configFile, "config", "", "take flags from a TOML `FILE`, which \"placegem init\" writes")
	flags.StringVar(&c.Dir, "data", "placegem-data", "the `DIR` for state.db, alarms.enabled and programs/")
	flags.Var(flagvalue.Address(&c.Listen, "", ""), "listen", "wait for the host here (default "+hsms.DefaultAddress+")")
	flags.Var(flagvalue.Address(&c.Connect, "", ""), "connect", "connect to the host here instead")
	flags.StringSliceVar(&s.allow, "allow", nil, "only this `LIST` of addresses or networks may connect")
	flags.Var(flagvalue.Number(&c.DeviceID, 0, 0, secs.MaxDeviceID), "device-id", "the machine's device id")
	flags.Var(flagvalue.Choice(&s.board, boardMock, boardLink), "board", "a mock, or link for a station in another process")
}

func (s *runSettings) modelFlags(flags *pflag.FlagSet) {
	flags.Var(named(&s.config.Profile), "profile", "the built-in ids: siplace-505, siplace-v7 or none")
	flags.StringArrayVar(&s.models, "model", nil, "add the declarations of a TOML or CSV `FILE`; repeatable")
	flags.StringVar(&s.modelOptions.Encoding, "model-encoding", "", "the code page of model files, a `NAME` such as windows-1252")
	flags.BoolVar(&s.modelOptions.Transliterate, "model-transliterate", false, "respell umlauts, accents and signs in model files as ASCII")
	flags.StringArrayVar(&s.defaults, "set", nil, "a default, as `NAME=VALUE`, such as MDLN=OVEN; repeatable")
}

func (s *runSettings) boardFlags(flags *pflag.FlagSet) {
	flags.Var(flagvalue.Address(&s.link.Address, link.DefaultAddress), "link", "wait for the station here")
	flags.StringVar(&s.link.Token, "link-token", "", "the `TOKEN` that a station must give; required beyond loopback")
	flags.StringVar(&s.linkTokenFile, "link-token-file", "", "read that token from a `FILE`")
	flags.Var(flagvalue.New(&s.speed, 1, "N", parseSpeed), "speed", "the mock runs N times as fast as a real machine")
	flags.Uint64Var(&s.seed, "seed", 1, "`N` decides what the mock leaves to chance")
	flags.Var(flagvalue.Number(&s.count, 1, 1, maxMachines), "count", "serve N mock machines on consecutive ports")
}

func (s *runSettings) consoleFlags(flags *pflag.FlagSet) {
	flags.Var(flagvalue.Address(&s.console, "127.0.0.1:5080", consoleOff), "console", "serve the console here, or off")
	flags.StringVar(&s.consoleToken, "console-token", "", "the `TOKEN` that a browser must give; required beyond loopback")
	flags.StringVar(&s.consoleTokenFile, "console-token-file", "", "read that token from a `FILE`")
	flags.StringSliceVar(&s.consoleHosts, "console-hosts", nil, "the `LIST` of names under which browsers reach this computer")
}

func (s *runSettings) logFlags(flags *pflag.FlagSet) {
	flags.Var(flagvalue.New(&s.log.level, slog.LevelInfo, "NAME", parseLevel), "log-level", "debug, info, warn or error")
	flags.StringVar(&s.log.file, "log-file", "", "log to a `FILE` instead of standard error")
	flags.BoolVar(&s.log.sml, "log-sml", false, "log every message as SML")
	flags.StringVar(&s.log.smlFile, "log-sml-file", "", "log every message as SML, to a `FILE` of its own")
	flags.Var(flagvalue.Size(&s.log.maxBytes, 100<<20, 64<<10, 1<<40), "log-max-bytes", "each log, with its older parts, stays below this")
}

func (s *runSettings) gemFlags(flags *pflag.FlagSet) {
	g, o := &s.config.GEM, &s.config.OIS
	flags.Var(named(&g.Dialect), "dialect", "siplace, or semi for plain SEMI behaviour")
	flags.StringVar(&s.zone, "zone", "", "the clock's time zone, a `NAME` such as Europe/Berlin, if not the system's")
	flags.BoolVar(&g.PredefinedReports, "predefined-reports", false, "give a new machine the predefined reports and their links")
	flags.Var(flagvalue.Number(&g.Window, 1, 1, 1024), "window", "alarm and event transactions that may be open at once")
	flags.BoolVar(&g.Inquire, "inquire", false, "send S6F5 or S7F1 ahead of a long report or program")
	flags.BoolVar(&g.BinaryPrograms, "binary-programs", false, "send every program as a binary item")
	flags.Var(flagvalue.Duration(&g.CallbackTimeout, 0, 0), "callback-timeout", "wait for the station to accept a command; 0 is 5s, or half of a short T3")
	flags.Var(flagvalue.Duration(&s.config.Programs.Rescan, 0, 0), "programs-rescan", "pause between listings of programs/; 0 is 10s, or more for many files")
	flags.Var(flagvalue.Duration(&s.config.Programs.Settle, time.Second, time.Millisecond), "programs-settle", "a changed program must stay the same this long")
	flags.Var(flagvalue.Number(&o.Areas, 2, 1, 2), "ois-areas", "processing areas of the machine")
	flags.StringVar(&s.oisRules, "ois-rules", "", "use the OIS rule table in a `FILE`")
	flags.Var(flagvalue.Duration(&o.Retention, ois.DefaultRetention, time.Hour), "ois-retention", "keep the OIS history this long")
}

func (s *runSettings) hsmsFlags(flags *pflag.FlagSet) {
	t, def := &s.config.Timers, hsms.DefaultTimers()
	flags.Var(flagvalue.Duration(&t.T3, def.T3, time.Millisecond), "t3", "wait for a reply")
	flags.Var(flagvalue.Duration(&t.T5, def.T5, time.Millisecond), "t5", "pause between attempts to connect")
	flags.Var(flagvalue.Duration(&t.T6, def.T6, time.Millisecond), "t6", "wait for the answer to Select or Linktest")
	flags.Var(flagvalue.Duration(&t.T7, def.T7, time.Millisecond), "t7", "wait for a new connection to be selected")
	flags.Var(flagvalue.Duration(&t.T8, def.T8, time.Millisecond), "t8", "wait between two bytes of a message")
	flags.Var(flagvalue.Duration(&t.Linktest, def.Linktest, 0), "linktest", "test a link that has been idle this long; 0 is off")
	flags.Var(flagvalue.Duration(&t.Write, def.Write, time.Millisecond), "write-timeout", "wait for a host that reads nothing")
	flags.BoolVar(&s.config.MaskDeviceID, "mask-device-id", false, "ignore the top bit of the host's device id")
}

func (s *runSettings) limitFlags(flags *pflag.FlagSet) {
	b, p := &s.config.GEM.Bounds, &s.config.Programs
	flags.Var(flagvalue.Count(&b.SpoolMessages, 1_000_000), "spool-max", "messages in the spool")
	flags.Var(flagvalue.Size(&b.SpoolBytes, 512<<20, 1, 1<<40), "spool-max-bytes", "their bodies")
	flags.Var(flagvalue.Count(&b.QueueMessages, 1<<16), "queue-max", "reports that wait in memory")
	flags.Var(flagvalue.Size(&b.QueueBytes, 32<<20, 1, 1<<30), "queue-max-bytes", "their bodies")
	flags.Var(flagvalue.Size(&b.MessageBytes, 16<<20, 1, 128<<20), "message-max-bytes", "the body of one message")
	flags.Var(flagvalue.Count(&b.RequestItems, 1<<18), "request-items-max", "list elements and ids in one request")
	flags.Var(flagvalue.Count(&b.Reports, 10_000), "reports-max", "reports that the host defines")
	flags.Var(flagvalue.Count(&b.ReportVariables, 1<<18), "report-variables-max", "variables in all reports")
	flags.Var(flagvalue.Count(&b.Links, 1<<18), "report-links-max", "links of reports to events")
	flags.Var(flagvalue.Count(&b.Traces, 256), "traces-max", "traces that run at once")
	flags.Var(flagvalue.Count(&b.TraceValues, 1<<18), "trace-values-max", "variables times group size, of all traces")
	flags.Var(flagvalue.Count(&p.MaxPrograms, 10_000), "programs-max", "programs in the library")
	flags.Var(flagvalue.Size(&p.MaxTotalBytes, 1<<30, 1, 1<<40), "programs-max-bytes", "all of them together")
	flags.Var(flagvalue.Size(&p.MaxProgramBytes, secs.MaxLength, 1, secs.MaxLength), "one-program-max-bytes", "one of them")
	flags.Var(flagvalue.Size(&s.link.MaxLine, 1<<20, 1<<10, 1<<30), "link-line-max-bytes", "one line of the station link")
}

func parseSpeed(text string) (float64, error) {
	speed, err := strconv.ParseFloat(text, 64)
	if err != nil || !(speed > 0) || math.IsInf(speed, 0) {
		return 0, errors.New("want a number above 0")
	}
	return speed, nil
}

func parseLevel(text string) (level slog.Level, err error) {
	if level.UnmarshalText([]byte(text)) != nil {
		return 0, errors.New("want debug, info, warn or error")
	}
	return level, nil
}

// showGroups makes a command's help show its flags under their headings, and its errors suggest a flag.
func showGroups(cmd *cobra.Command) {
	cmd.SetUsageFunc(func(cmd *cobra.Command) error {
		text := fmt.Sprintf("Usage:\n  %s\n\nExamples:\n%s\n", cmd.UseLine(), cmd.Example)
		for _, section := range flagfile.Sections(cmd.Flags()) {
			text += fmt.Sprintf("\n%s:\n%s", section.Heading, section.Flags.FlagUsagesWrapped(120))
		}
		_, err := fmt.Fprint(cmd.OutOrStderr(), text)
		return err
	})
	cmd.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		if unknown := (*pflag.NotExistError)(nil); errors.As(err, &unknown) {
			if name := flagfile.Nearest(cmd.Flags(), unknown.GetSpecifiedName()); name != "" && unknown.GetSpecifiedShortnames() == "" {
				return fmt.Errorf("%w: did you mean --%s?", err, name)
			}
		}
		return err
	})
}

// namedValue is a flag whose values have names.
type namedValue interface {
	fmt.Stringer
	encoding.TextUnmarshaler
}

type namedFlag struct{ namedValue }

func named(v namedValue) pflag.Value      { return namedFlag{v} }
func (f namedFlag) Set(text string) error { return f.UnmarshalText([]byte(text)) }
func (namedFlag) Type() string            { return "NAME" }
