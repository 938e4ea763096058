package main

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/placegem/placegem/cmd/placegem/internal/host"
	"github.com/placegem/placegem/hsms"
)

const hostHelp = `Play the host to any GEM equipment.

It selects the link, establishes communication, and runs each SCRIPT: a file of
SML, a ready script, or - for standard input, which is also read if there is no
SCRIPT. It prints the conversation as SML and acknowledges what the equipment
sends. It exits 1 on an abort, an S9, a timeout or a missed expectation.

Besides the messages to send, a script can hold:
  expect PATTERN   check the last reply, or wait for a message of the equipment
  until PATTERN    repeat the last message until its reply matches
  sleep 2s         pause
  timeout 30s      change how long expect and until wait
In a pattern, * is any one item or value, and ... is any rest.

Ready scripts:`

func newHostCommand() *cobra.Command {
	var (
		session host.Session
		show    string
		verbose bool
	)
	help := hostHelp
	for _, script := range host.ReadyScripts() {
		help += fmt.Sprintf("\n  %-14s %s", script.Name, script.Summary)
	}
	cmd := &cobra.Command{
		Use:   "host [SCRIPT...]",
		Short: "Talk to an equipment as its host, by hand or by script",
		Long:  help,
		Example: `  placegem host --connect 127.0.0.1:5000 setup --follow
  echo 'S1F3 W <L>' | placegem host --connect 127.0.0.1:5000
  placegem host --listen :5000 acceptance.sml`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if show != "" {
				return showReadyScript(cmd.OutOrStdout(), show)
			}
			if session.HSMS.Listen == "" && session.HSMS.Connect == "" {
				session.HSMS.Connect = hsms.DefaultAddress
			}
			if err := session.HSMS.Validate(); err != nil {
				return usageError{err}
			}
			if session.Timeout <= 0 || session.HSMS.Timers.T3 == 0 {
				return usageError{errors.New("--timeout and --t3 must be above zero")}
			}
			if err := loadHostScripts(&session, args, cmd.InOrStdin()); err != nil {
				return err
			}
			// An equipment that dials does so at its own pace.
			session.Patient = session.HSMS.Listen != "" && !cmd.Flags().Changed("timeout")
			session.HSMS.MaskDeviceID = true
			session.Out, session.Notes = cmd.OutOrStdout(), cmd.ErrOrStderr()
			if verbose {
				session.HSMS.Logger = slog.New(slog.NewTextHandler(session.Notes, nil))
			}
			return session.Run(cmd.Context())
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&session.HSMS.Connect, "connect", "", "connect to the equipment at `ADDR` (default "+hsms.DefaultAddress+")")
	flags.StringVar(&session.HSMS.Listen, "listen", "", "wait on `ADDR` for the equipment to connect")
	flags.Uint16Var((*uint16)(&session.HSMS.DeviceID), "device-id", 0, "the equipment's device id `N`")
	flags.BoolVarP(&session.Follow, "follow", "f", false, "keep printing after the last script, until interrupted")
	flags.DurationVar(&session.Timeout, "timeout", 10*time.Second, "how long to wait for the link, and for an expectation")
	flags.DurationVar(&session.HSMS.Timers.T3, "t3", hsms.DefaultTimers().T3, "how long to wait for a reply")
	flags.DurationVar(&session.HSMS.Timers.T5, "t5", time.Second, "the pause between attempts to connect")
	flags.BoolVar(&session.NoEstablish, "no-establish", false, "send no S1F13 unless a script does")
	flags.BoolVar(&session.OneLine, "one-line", false, "print each message on one line, however long")
	flags.BoolVar(&session.Times, "time", false, "print the time of each message")
	flags.BoolVarP(&verbose, "verbose", "v", false, "log what happens to the HSMS link")
	flags.StringVar(&show, "show", "", "print the ready script `NAME`, and do nothing else")
	return cmd
}

// loadHostScripts checks every file before the equipment gets a message.
func loadHostScripts(session *host.Session, names []string, stdin io.Reader) error {
	const stdinName = "standard input"
	if len(names) == 0 {
		names = []string{"-"}
	}
	if i := slices.Index(names, "-"); i >= 0 && i != len(names)-1 {
		return usageError{errors.New("- for standard input must be the last script")}
	}
	for _, name := range names {
		var source host.Source
		var err error
		switch file, isFile := stdin.(*os.File); {
		case name != "-":
			source, err = host.Load(name)
		case isFile && term.IsTerminal(int(file.Fd())):
			session.Keyboard = stdin
			continue
		case isFile && isRegularFile(file):
			source, err = host.Parse(stdinName, stdin)
		default:
			source = host.Stream(stdinName, stdin, nil)
		}
		if err != nil {
			return err
		}
		session.Scripts = append(session.Scripts, source)
	}
	return nil
}

func isRegularFile(file *os.File) bool {
	info, err := file.Stat()
	return err == nil && info.Mode().IsRegular()
}

func showReadyScript(out io.Writer, name string) error {
	var names []string
	for _, script := range host.ReadyScripts() {
		if script.Name == name {
			_, err := io.WriteString(out, script.Text)
			return err
		}
		names = append(names, script.Name)
	}
	return usageError{fmt.Errorf("--show %s: the ready scripts are %s", name, strings.Join(names, ", "))}
}
