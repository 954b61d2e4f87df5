// Package console displays plans: live in a browser, as a single HTML file, or as GeoJSON.
//
// The live console reads only from NATS, so any replica can serve it. It has no subscription or
// goroutine while no page is open. Its page sends a dispatcher's orders to the public HTTP API.
package console

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/adapter/roads"
	"github.com/baton-dispatch/baton/internal/auth"
	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	// maxViewers bounds the open pages, since each has a consumer of its own.
	maxViewers = 32
	// ioTimeout bounds one request to NATS and one write to a browser.
	ioTimeout = 15 * time.Second
)

// Options are the console's flags.
type Options struct {
	Map
	Hosts []string `name:"console-hosts" env:"BATON_CONSOLE_HOSTS" placeholder:"NAME" help:"Host names under which the console answers, besides localhost and IP addresses."`
}

// Config is what the live console needs.
type Config struct {
	Options
	JetStream jetstream.JetStream
	Snapshot  func(ctx context.Context, fleet string) (Snapshot, error)
	// MissingServices names the services that no replica runs. It must not block.
	MissingServices func() []string
	Log             *slog.Logger
	// Roads, if there are any, are the base map and give legs their lines.
	Roads *roads.Network
}

// Snapshot is what the outputs lack of a fleet's current state.
type Snapshot struct {
	// Problem has the hubs, the idle vehicles and the fleet's time.
	Problem *model.Problem
	// UnansweredFor is how long the oldest booking with no status has waited.
	UnansweredFor time.Duration
}

type console struct {
	Config
	// closed ends the feeds, which would otherwise block a graceful shutdown.
	closed  <-chan struct{}
	viewers chan struct{}
}

// New returns the console's handler. Its feeds stay open until ctx ends, so
// the server must have no write timeout.
func New(ctx context.Context, config Config) (http.Handler, error) {
	index, policy, err := livePage(config.Map, config.Roads != nil)
	if err != nil {
		return nil, err
	}
	c := &console{Config: config, closed: ctx.Done(), viewers: make(chan struct{}, maxViewers)}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /{$}", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		_, _ = w.Write(index) // Fails only if the browser has disconnected.
	})
	mux.HandleFunc("GET /console/{folder}/{file}", serveAsset)
	mux.HandleFunc("GET /console/fleets", c.serveJSON(c.fleets))
	mux.HandleFunc("GET /console/demand", c.serveJSON(c.status))
	mux.HandleFunc("GET /console/booking", c.serveProblem(findBooking))
	mux.HandleFunc("GET /console/catalog", c.serveProblem(newCatalog))
	mux.HandleFunc("GET /console/absence", c.serveAbsence)
	mux.HandleFunc("GET /console/feed", c.serveFeed)
	if config.Roads != nil {
		mux.HandleFunc("GET /console/streets", c.serveStreets)
		mux.HandleFunc("GET /console/legs", c.serveLegs)
	}
	return withSecurityChecks(mux, config.Hosts, policy), nil
}

func (c *console) serveJSON(read func(context.Context, jetstream.Stream, *http.Request) (any, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		ctx, cancel := context.WithTimeout(r.Context(), ioTimeout)
		defer cancel()
		var answer any
		outputs, err := c.JetStream.Stream(ctx, subject.OutStream)
		if err == nil {
			answer, err = read(ctx, outputs, r)
		}
		if err != nil {
			c.unavailable(w, r, err)
			return
		}
		writeJSON(w, answer)
	}
}

func writeJSON(w http.ResponseWriter, answer any) {
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(answer) // Fails only if the browser has disconnected.
}

func (c *console) unavailable(w http.ResponseWriter, r *http.Request, err error) {
	if r.Context().Err() == nil {
		c.Log.WarnContext(r.Context(), "the console cannot read from NATS", "error", err)
	}
	http.Error(w, "cannot read from NATS", http.StatusServiceUnavailable)
}

// fleets lists the fleets that have a plan, of those that the request may see.
func (*console) fleets(ctx context.Context, outputs jetstream.Stream, _ *http.Request) (any, error) {
	info, err := outputs.Info(ctx, jetstream.WithSubjectFilter("baton.out.*.plan"))
	if err != nil {
		return nil, fmt.Errorf("list fleets: %w", err)
	}
	fleets := []string{}
	for plan := range info.State.Subjects {
		if name, err := subject.Parse(plan); err == nil && auth.FromContext(ctx).HasFleet(name.Fleet) {
			fleets = append(fleets, name.Fleet)
		}
	}
	slices.Sort(fleets)
	return fleets, nil
}

// status returns a demand's retained status, or nil when there is none.
func (*console) status(ctx context.Context, outputs jetstream.Stream, r *http.Request) (any, error) {
	var status json.RawMessage
	fleet, id := r.FormValue("fleet"), r.FormValue("id")
	if !subject.ValidID(fleet) || !subject.ValidID(id) {
		return status, nil
	}
	last, err := outputs.GetLastMsgForSubject(ctx, subject.Demand(fleet, id))
	switch {
	case errors.Is(err, jetstream.ErrMsgNotFound):
	case err != nil:
		return nil, fmt.Errorf("read a status: %w", err)
	case json.Valid(last.Data):
		status = last.Data
	}
	return status, nil
}

// fleetOf returns the fleet that a request names, or refuses the request.
func fleetOf(w http.ResponseWriter, r *http.Request) (fleet string, ok bool) {
	fleet = r.FormValue("fleet")
	if !subject.ValidID(fleet) {
		http.Error(w, "fleet: want a fleet's id", http.StatusBadRequest)
		return "", false
	}
	return fleet, true
}
