// Baton plans pickups, transfers and deliveries for a fleet, from a file or on a stream.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/alecthomas/kong"

	"github.com/baton-dispatch/baton/pkg/model"
)

// commands is the command line. Each field is a command with a file of its own.
type commands struct {
	Serve    serveCommand    `cmd:"" help:"Run the services, which read inputs from NATS and publish plans."`
	Snapshot snapshotCommand `cmd:"" help:"Print a live fleet as a problem to solve."`
	Fleets   fleetsCommand   `cmd:"" help:"List, back up, restore and remove fleets."`
	Tokens   tokensCommand   `cmd:"" help:"Add, list and remove the tokens of the HTTP API and the console."`
	Solve    solveCommand    `cmd:"" help:"Plan one problem and print the result."`
	Verify   verifyCommand   `cmd:"" help:"Check a result against its problem."`
	Demo     demoCommand     `cmd:"" help:"Serve a synthetic city with simulated drivers. It needs no setup."`
	Replay   replayCommand   `cmd:"" help:"Play recorded trips with simulated drivers, and report."`
	Watch    watchCommand    `cmd:"" help:"Follow a fleet's plans in the terminal."`
	Bench    benchCommand    `cmd:"" help:"Run a benchmark."`

	Version kong.VersionFlag `help:"Print the version."`
}

// terminal is where a command reads and writes.
type terminal struct {
	in       io.Reader
	out, err io.Writer
}

// usageError marks an error in the command line or in an input file.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

// The exit statuses.
const (
	exitOK = iota
	exitFailed
	exitBadInput
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	status := run(ctx, os.Args[1:], &terminal{os.Stdin, os.Stdout, os.Stderr})
	stop()
	os.Exit(status)
}

func run(ctx context.Context, args []string, term *terminal) int {
	parser := kong.Must(&commands{},
		kong.Name("baton"),
		kong.Description("Plan pickups, transfers and deliveries for a fleet."),
		kong.Vars{"version": version()},
		kong.Writers(term.out, term.err),
		kong.BindTo(ctx, (*context.Context)(nil)),
		kong.Bind(term))
	command, err := parser.Parse(args)
	if err != nil {
		err = usageError{fmt.Errorf("%w (see baton --help)", err)}
	} else if err = command.Run(); err == nil {
		return exitOK
	}
	fmt.Fprintln(term.err, "baton:", err)
	if isBadInput(err) {
		return exitBadInput
	}
	return exitFailed
}

func isBadInput(err error) bool {
	return errors.As(err, new(usageError)) || errors.As(err, new(model.Errors))
}
