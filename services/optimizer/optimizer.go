// Package optimizer keeps a planning engine for each of its fleets.
//
// It feeds the engine ingest's changes, and proposes the engine's plans to the publisher. An
// input is answered at once. The search runs beside the answers in time quanta, until a budget
// has passed with no input and no gain. Its population is cached for the fleet's next owner.
package optimizer

import (
	"cmp"
	"context"
	"runtime"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/frontcache"
	"github.com/baton-dispatch/baton/internal/adapter/osrm"
	"github.com/baton-dispatch/baton/internal/adapter/roads"
	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

// Name is the service's name in flags, logs and metrics.
const Name = "optimizer"

const defaultBudget = 2 * time.Second

// SolveFunc is the type of [solver.Solve].
type SolveFunc func(context.Context, *model.Problem, solver.Options) (*model.Result, error)

// Config holds the service's dependencies and settings.
type Config struct {
	Bus       *stream.Bus
	Telemetry *telemetry.Telemetry
	Fronts    frontcache.Cache
	Roads     *osrm.Client
	// Network is the extract for the roads model, or nil.
	Network *roads.Network

	// Method is hybrid unless given.
	Method solver.Method
	// Budget is how long the search goes on after an input or a gain (2 s).
	Budget time.Duration
	// Without switches parts of the hybrid method off.
	Without []solver.Part
	// Threads is the number of search threads for all fleets together. The default leaves
	// one core free, so that messages never wait for the search.
	Threads int
	// Solve is solver.Solve unless given.
	Solve SolveFunc
}

// Service holds what all fleets of one process share.
type Service struct {
	config Config
	pool   threadPool
}

// New returns a service.
func New(config Config) *Service {
	config.Method = cmp.Or(config.Method, solver.Hybrid)
	config.Budget = cmp.Or(config.Budget, defaultBudget)
	if config.Solve == nil {
		config.Solve = solver.Solve
	}
	return &Service{config: config, pool: threadPool{free: cmp.Or(config.Threads, max(1, runtime.GOMAXPROCS(0)-1))}}
}
