// Package httpapi is the HTTP door to the subjects of the stream.
//
// It keeps no state about a fleet. Inputs go to the fleet's log, outputs come from JetStream, and
// quotes from the fleet's optimizer, so any replica can serve any request.
package httpapi

import (
	"cmp"
	"context"
	"net/http"
	"slices"
	"strings"

	"github.com/baton-dispatch/baton/internal/auth"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

// Options are the API's flags.
type Options struct {
	Tokens string `env:"BATON_TOKENS" placeholder:"FILE" help:"File from baton tokens. With it, the API and the console need a token. Without it, the API answers only on loopback."`
	Rate   int    `name:"http-rate" env:"BATON_HTTP_RATE" placeholder:"N" help:"Most requests a second for each token, or in all with no tokens (1000)."`
}

// Config is what the API needs.
type Config struct {
	Options
	Bus   *stream.Bus
	Guard *auth.Guard
	// Solve plans a problem on the server's roads, and verifies the result.
	Solve func(context.Context, *model.Problem, solver.Options) (*model.Result, error)
	// Limits are DefaultLimits unless given.
	Limits Limits
}

type api struct {
	Config
	// open ends the event streams and the waits, which would otherwise block a shutdown.
	open  context.Context //nolint:containedctx // It is the server's lifetime, not a call's.
	rates *rateLimiter

	largeBodies, waits, streams, solves *slots
}

// request is one request that has passed its route's checks.
type request struct {
	*http.Request
	w     http.ResponseWriter
	grant auth.Grant
	// fleet is empty for a route that has none.
	fleet string
}

// New returns the handler of all paths under /v1/. Its event streams stay open until ctx ends,
// so the server must have no write timeout.
func New(ctx context.Context, config Config) http.Handler {
	l := cmp.Or(config.Limits, DefaultLimits)
	a := &api{
		Config: config, open: ctx, rates: newRateLimiter(cmp.Or(config.Rate, defaultRate)),
		largeBodies: newSlots("large bodies", l.LargeBodies), waits: newSlots("waiting requests", l.Waits),
		streams: newSlots("event streams", l.Streams), solves: newSlots("solves", l.Solves),
	}
	mux := http.NewServeMux()
	for _, route := range Routes {
		mux.HandleFunc(route.Method+" "+route.Path, a.handler(route.Roles, route.serve))
		mux.HandleFunc(route.Path, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Allow", route.Method)
			refusal(http.StatusMethodNotAllowed, "this route takes %s", route.Method).write(w)
		})
	}
	mux.HandleFunc("/", func(w http.ResponseWriter, _ *http.Request) {
		refusal(http.StatusNotFound, "there is no such route").write(w)
	})
	return mux
}

func (a *api) handler(roles []auth.Role, serve func(*api, *request) error) http.HandlerFunc {
	return func(w http.ResponseWriter, httpRequest *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		r := &request{Request: httpRequest, w: w, fleet: httpRequest.PathValue("fleet")}
		err := a.admit(r, roles)
		if err == nil {
			err = serve(a, r)
		}
		if err != nil {
			a.problemFor(r, err).write(w)
		}
	}
}

// admit gives a request its grant, or says why it may not go on.
func (a *api) admit(r *request, roles []auth.Role) (err error) {
	if new(http.CrossOriginProtection).Check(r.Request) != nil {
		return refusal(http.StatusForbidden, "a web page on another origin may not use this route")
	}
	if r.grant, err = a.Guard.Identify(r.Request); err != nil {
		return refusal(http.StatusUnauthorized, "%v", err)
	}
	if err := a.rates.take(r.grant.Name); err != nil {
		return err
	}
	if !slices.Contains(roles, r.grant.Role) {
		return refusal(http.StatusForbidden, "the role %s may not use this route", r.grant.Role)
	}
	if !strings.Contains(r.Pattern, "{fleet}") {
		return nil
	}
	if !r.grant.HasFleet(r.fleet) {
		return refusal(http.StatusForbidden, "the token is for another fleet")
	}
	return checkID("fleet", r.fleet)
}
