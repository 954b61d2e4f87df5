package console

import (
	"encoding/json"
	"maps"
	"slices"
	"sync"

	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

// Limits on the lists in one frame.
const (
	maxPlans      = 60
	maxUnassigned = 50
)

// frame is one server-sent event of a feed: the changes since the previous frame.
type frame struct {
	View *fleetView `json:"scene,omitempty"`
	// Routes and Plans are the stream's own messages, which are never decoded here.
	Routes  []json.RawMessage `json:"routes,omitempty"`
	Plans   []json.RawMessage `json:"plans,omitempty"`
	Demands *demandSummary    `json:"tally,omitempty"`
	// Stall says why the fleet is not being planned. It is in every frame while that lasts.
	Stall string `json:"stall,omitempty"`
}

// demandSummary is sent in place of the statuses, which are too many.
type demandSummary struct {
	// Open counts by state the demands that have no final status.
	Open map[model.State]int `json:"open"`
	// Unassigned lists the most recently unassigned demands, final or not.
	Unassigned []statusSummary `json:"unassigned"`
}

// statusSummary is the part of a status that a demandSummary needs.
type statusSummary struct {
	Demand string       `json:"demand"`
	State  model.State  `json:"state"`
	Reason model.Reason `json:"reason"`
	Final  bool         `json:"final"`
}

// frameBuffer coalesces a fleet's outputs until the next frame. It keeps only each vehicle's
// latest route, so a slow browser gets fewer frames instead of a backlog.
type frameBuffer struct {
	mu sync.Mutex
	// A route stays in pendingRoutes until its version's plan message moves it to
	// committedRoutes. Until then it may conflict with other vehicles' routes.
	pendingRoutes, committedRoutes map[string]json.RawMessage
	plans                          []json.RawMessage
	view                           *fleetView
	open                           map[string]model.State
	unassigned                     []statusSummary
	demandsChanged                 bool
	stall                          string
}

func newFrameBuffer() *frameBuffer {
	return &frameBuffer{pendingRoutes: map[string]json.RawMessage{}, committedRoutes: map[string]json.RawMessage{}, open: map[string]model.State{}}
}

func (d *frameBuffer) add(name subject.Name, body []byte) {
	if !json.Valid(body) {
		return
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	switch name.Kind { //nolint:exhaustive // The console shows no inputs or rejections.
	case subject.KindVehicle:
		d.pendingRoutes[name.ID] = body
	case subject.KindPlan:
		maps.Copy(d.committedRoutes, d.pendingRoutes)
		clear(d.pendingRoutes)
		d.plans = lastN(append(d.plans, body), maxPlans)
	case subject.KindDemand:
		var status statusSummary
		if json.Unmarshal(body, &status) == nil {
			d.recordStatus(status)
		}
	}
}

func (d *frameBuffer) recordStatus(status statusSummary) {
	d.demandsChanged = true
	d.open[status.Demand] = status.State
	if status.Final {
		delete(d.open, status.Demand)
	}
	d.unassigned = slices.DeleteFunc(d.unassigned, func(old statusSummary) bool { return old.Demand == status.Demand })
	if status.State == model.StateUnassigned {
		d.unassigned = lastN(append(d.unassigned, status), maxUnassigned)
	}
}

func (d *frameBuffer) setView(s *fleetView) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.view = s
}

func (d *frameBuffer) setStall(cause string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.stall = cause
}

// flush returns the buffered changes as a frame, and clears them.
func (d *frameBuffer) flush() frame {
	d.mu.Lock()
	defer d.mu.Unlock()
	f := frame{View: d.view, Routes: slices.Collect(maps.Values(d.committedRoutes)), Plans: d.plans, Stall: d.stall}
	if d.demandsChanged {
		f.Demands = &demandSummary{Open: map[model.State]int{}, Unassigned: append([]statusSummary{}, d.unassigned...)}
		slices.Reverse(f.Demands.Unassigned)
		for _, state := range d.open {
			f.Demands.Open[state]++
		}
	}
	clear(d.committedRoutes)
	d.view, d.plans, d.demandsChanged = nil, nil, false
	return f
}

func lastN[T any](items []T, n int) []T { return items[max(0, len(items)-n):] }
