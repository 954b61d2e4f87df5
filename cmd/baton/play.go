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

	"github.com/baton-dispatch/baton/internal/adapter/roads"
	"github.com/baton-dispatch/baton/internal/server"
	"github.com/baton-dispatch/baton/internal/sim/replay"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/pkg/solver"
)

// playFlags are those that replay and demo share.
type playFlags struct {
	Rebalance *bool `negatable:"" help:"Send idle vehicles toward expected demand, or do not (as the preset says)."`

	Method solver.Method `default:"hybrid" enum:"hybrid,insertion" help:"How the built-in service plans: one of ${enum}."`
	HTTP   string        `help:"Loopback address of the built-in service's console (a free port)." placeholder:"HOST:PORT"`
	Noise  float64       `help:"How far drives stray from their planned times: at 0.2, two in three are within 20%." placeholder:"0"`
	Slower float64       `help:"Make every drive take this many times what the travel model says." placeholder:"1"`
	Seed   uint64        `help:"Seed of all that is made up." placeholder:"N"`
	JSON   bool          `help:"Print the report as JSON."`

	Roads roads.Options `embed:""`
	// network is nil until loadRoads, and without --roads.
	network *roads.Network
}

func (f *playFlags) loadRoads(ctx context.Context, term *terminal) (err error) {
	f.network, err = openRoads(ctx, term, f.Roads)
	return err
}

func (f *playFlags) check(speed float64) error {
	const minSpeed, maxSpeed = 0.1, 1e6
	switch {
	case speed != 0 && !(speed >= minSpeed && speed <= maxSpeed):
		return fmt.Errorf("--speed must be 0, or between %g and %.0f", minSpeed, maxSpeed)
	case !(f.Noise >= 0 && f.Noise <= 1):
		return errors.New("--noise must be between 0 and 1")
	}
	return checkSlower(f.Slower)
}

func checkSlower(slower float64) error {
	if slower != 0 && !(slower >= 0.25 && slower <= 4) {
		return errors.New("--slower must be between 0.25 and 4")
	}
	return nil
}

// player plays scenarios on one service.
type player struct {
	term    *terminal
	nc      *nats.Conn
	builtIn *server.Server // nil on a running service
	options replay.Options
}

// newPlayer connects to the service that natsOptions names, or starts a built-in one if it has
// no URL. The caller closes the player.
func (f *playFlags) newPlayer(ctx context.Context, term *terminal, natsOptions stream.ConnectOptions, speed float64, zone *time.Location) (*player, error) {
	p := &player{term: term, options: replay.Options{Speed: speed, Noise: f.Noise, Slower: f.Slower, Seed: f.Seed, Zone: zone}}
	var err error
	if natsOptions.URL == "" {
		p.builtIn, err = server.Start(ctx, server.Config{HTTP: f.HTTP, Method: f.Method, Network: f.network, Log: warningLogger(term)})
		if errors.As(err, new(server.ConfigError)) { // That error suggests flags that only serve has.
			return nil, usageError{fmt.Errorf("--http must be a port on loopback, like 127.0.0.1:8080, not %q", f.HTTP)}
		} else if err != nil {
			return nil, err
		}
		natsOptions, p.options.Method = stream.ConnectOptions{URL: p.builtIn.NATSURL()}, string(f.Method)
		p.options.HasConsole = true
	}
	if p.nc, err = connect(term, natsOptions); err != nil {
		p.close()
		return nil, err
	}
	return p, nil
}

func (p *player) close() {
	if p.nc != nil {
		p.nc.Close()
	}
	if p.builtIn != nil {
		p.builtIn.Close()
	}
}

// play runs a scenario and shows its progress. It returns a report even with an error.
func (p *player) play(ctx context.Context, s replay.Scenario) (*replay.Report, error) {
	if p.builtIn != nil {
		fmt.Fprintf(p.term.err, "Console:  %s\nTerminal: baton watch %s --nats %s\n", p.builtIn.HTTPURL(), printable(s.Fleet), p.builtIn.NATSURL())
	}
	line, options := newProgressLine(p.term.err), p.options
	defer line.clear()
	options.OnStep = func(progress replay.Progress) {
		progress.At = progress.At.In(options.Zone)
		line.show(progress)
	}
	return replay.Run(ctx, p.nc, s, options)
}

var errFaults = errors.New("the service broke a rule, as the faults above show")

func (f *playFlags) print(term *terminal, report *replay.Report) error {
	if f.JSON {
		return printJSON(term, report)
	}
	_, err := fmt.Fprint(term.out, report)
	return err
}

func connect(term *terminal, natsOptions stream.ConnectOptions, more ...nats.Option) (*nats.Conn, error) {
	js, err := natsOptions.Connect(warningLogger(term), more...)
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
