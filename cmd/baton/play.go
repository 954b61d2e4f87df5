package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/server"
	"github.com/baton-dispatch/baton/internal/sim/replay"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/pkg/solver"
)

// playFlags are those that replay and demo share.
type playFlags struct {
	Method solver.Method `default:"hybrid" enum:"hybrid,insertion" help:"How the built-in service plans: one of ${enum}."`
	HTTP   string        `help:"Loopback address of the built-in service's console (a free port)." placeholder:"HOST:PORT"`
	Noise  float64       `help:"How far drives stray from their planned times: at 0.2, two in three are within 20%." placeholder:"0"`
	Seed   uint64        `help:"Seed of all that is made up." placeholder:"N"`
	JSON   bool          `help:"Print the report as JSON."`
}

func (f *playFlags) check(speed float64) error {
	const minSpeed, maxSpeed = 0.1, 1e6
	switch {
	case speed != 0 && !(speed >= minSpeed && speed <= maxSpeed):
		return fmt.Errorf("--speed must be 0, or between %g and %.0f", minSpeed, maxSpeed)
	case !(f.Noise >= 0 && f.Noise <= 1):
		return errors.New("--noise must be between 0 and 1")
	}
	return nil
}

// play runs a scenario against the service that natsOptions names, or against a
// built-in one if it has no URL. It prints the report even if the run was cut short.
func (f *playFlags) play(ctx context.Context, term *terminal, natsOptions stream.ConnectOptions, s replay.Scenario, options replay.Options, zone *time.Location) error {
	if natsOptions.URL == "" {
		builtIn, err := server.Start(ctx, server.Config{HTTP: f.HTTP, Method: f.Method, Log: warningLogger(term)})
		if errors.As(err, new(server.ConfigError)) { // That error suggests flags that only serve has.
			return usageError{fmt.Errorf("--http must be a port on loopback, like 127.0.0.1:8080, not %q", f.HTTP)}
		} else if err != nil {
			return err
		}
		defer builtIn.Close()
		natsOptions = stream.ConnectOptions{URL: builtIn.NATSURL()}
		fmt.Fprintf(term.err, "Console:  %s\nTerminal: baton watch %s --nats %s\n", builtIn.HTTPURL(), printable(s.Fleet), natsOptions.URL)
	}
	nc, err := connect(term, natsOptions)
	if err != nil {
		return err
	}
	defer nc.Close()

	line := newProgressLine(term.err)
	options.Noise, options.Seed = f.Noise, f.Seed
	options.OnStep = func(p replay.Progress) {
		p.At = p.At.In(zone)
		line.show(p)
	}
	report, err := replay.Run(ctx, nc, s, options)
	line.clear()
	if report.Sent > 0 {
		err = errors.Join(err, f.print(term, report))
	}
	if len(report.Faults) > 0 {
		return errors.New("the service broke a rule, as the report's faults show")
	}
	return err
}

func (f *playFlags) print(term *terminal, report *replay.Report) error {
	if f.JSON {
		return printJSON(term, report)
	}
	_, err := fmt.Fprint(term.out, report)
	return err
}

func connect(term *terminal, natsOptions stream.ConnectOptions) (*nats.Conn, error) {
	js, err := natsOptions.Connect(warningLogger(term))
	if err != nil {
		return nil, err
	}
	return js.Conn(), nil
}

func warningLogger(term *terminal) *slog.Logger {
	return slog.New(slog.NewTextHandler(term.err, &slog.HandlerOptions{Level: slog.LevelWarn}))
}

// progressLine rewrites one line on a terminal. Elsewhere it prints a new line every
// few seconds.
type progressLine struct {
	out     io.Writer
	inPlace bool
	shown   time.Time
	width   int
}

func newProgressLine(out io.Writer) *progressLine {
	line := &progressLine{out: out}
	if file, ok := out.(*os.File); ok {
		info, err := file.Stat()
		line.inPlace = err == nil && info.Mode()&os.ModeCharDevice != 0
	}
	return line
}

func (l *progressLine) show(progress fmt.Stringer) {
	switch since := time.Since(l.shown); {
	case l.inPlace && since > 100*time.Millisecond:
		text := progress.String()
		l.shown, l.width = time.Now(), max(l.width, len(text))
		fmt.Fprintf(l.out, "\r%-*s", l.width, text)
	case !l.inPlace && since > 5*time.Second:
		l.shown = time.Now()
		fmt.Fprintln(l.out, progress)
	}
}

func (l *progressLine) clear() {
	if l.inPlace {
		fmt.Fprintf(l.out, "\r%*s\r", l.width+len("^C"), "")
	}
}
