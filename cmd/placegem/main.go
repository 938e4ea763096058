// Command placegem serves a placement machine to a SECS/GEM host, and holds the
// tools for commissioning one. Run "placegem help" for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
)

// The exit statuses besides 0.
const (
	exitFailure = 1
	exitUsage   = 2
)

// usageError is a mistake in the command line.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// After the first signal, a second one ends the process at once.
	context.AfterFunc(ctx, stop)
	os.Exit(execute(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "placegem",
		Short: "The equipment side of SECS/GEM for SMT placement machines",
		Long: "placegem is the equipment side of SECS/GEM for SMT placement machines.\n\n" +
			"New here? \"placegem demo\" shows a machine and a host at work, and\n" +
			"\"placegem run\" serves a mock machine to your own host on 127.0.0.1:5000.",
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(
		newDemoCommand(),
		newRunCommand(),
		newInitCommand(),
		newCheckCommand(),
		newServiceCommand(),
		newSMLCommand(),
		newHostCommand(),
		newManualCommand(),
		newOISCommand(),
		newSpoolCommand(),
		newVersionCommand(),
	)
	return root
}

// execute runs a command line and returns the exit status.
func execute(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRootCommand()
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	started := false
	markStart(root, &started)

	cmd, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return 0
	case !started || errors.As(err, &usageError{}):
		_, _ = fmt.Fprintf(stderr, "placegem: %s (see \"%s --help\")\n", strings.Join(strings.Fields(err.Error()), " "), cmd.CommandPath())
		return exitUsage
	default:
		_, _ = fmt.Fprintln(stderr, "placegem:", err)
		return exitFailure
	}
}

// markStart makes every command set *started, which tells its failures from
// the errors with which cobra refuses a command line.
func markStart(cmd *cobra.Command, started *bool) {
	if run := cmd.RunE; run != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			*started = true
			return run(cmd, args)
		}
	}
	for _, sub := range cmd.Commands() {
		markStart(sub, started)
	}
}
