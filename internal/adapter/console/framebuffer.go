package console

import (
	"encoding/json"
	"maps"
	"slices"
	"sync"

	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

// maxPlans bounds the plan messages in one frame.
const maxPlans = 60

// frame is one server-sent event of a feed: the changes since the previous frame.
type frame struct {
	View *fleetView `json:"scene,omitempty"`
	// Routes and Plans are the stream's own messages, which are never decoded here.
	Routes  []json.RawMessage `json:"routes,omitempty"`
	Plans   []json.RawMessage `json:"plans,omitempty"`
	Demands *demandSummary    `json:"tally,omitempty"`
	// Rejections are the latest, and are sent when there is a new one.
	Rejections *noticeList[json.RawMessage] `json:"rejections,omitempty"`
	// Stall says why the fleet is not being planned. It is in every frame while that lasts.
	Stall string `json:"stall,omitempty"`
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
	tally                          *tally
	// rejections are the latest of rejectionCount, oldest first.
	rejections                        []notice[json.RawMessage]
	rejectionCount                    int
	demandsChanged, rejectionsChanged bool
	stall                             string
}

func newFrameBuffer() *frameBuffer {
	return &frameBuffer{pendingRoutes: map[string]json.RawMessage{}, committedRoutes: map[string]json.RawMessage{}, tally: newTally()}
}

func (d *frameBuffer) add(name subject.Name, body []byte, r receipt) {
	if !json.Valid(body) {
		return
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	switch name.Kind { //nolint:exhaustive // The console shows no inputs.
	case subject.KindVehicle:
		d.pendingRoutes[name.ID] = body
	case subject.KindPlan:
		maps.Copy(d.committedRoutes, d.pendingRoutes)
		clear(d.pendingRoutes)
		d.plans = lastN(append(d.plans, body), maxPlans)
	case subject.KindDemand:
		var status model.Status
		if json.Unmarshal(body, &status) == nil {
			d.tally.record(&status, r)
			d.demandsChanged = true
		}
	case subject.KindRejected:
		// The latest rejection is both read and followed.
		if n := len(d.rejections); n == 0 || d.rejections[n-1].Sequence < r.Sequence {
			d.rejections = lastN(append(d.rejections, notice[json.RawMessage]{r, body}), maxListed)
			d.rejectionCount, d.rejectionsChanged = d.rejectionCount+1, true
		}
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
		f.Demands = d.tally.summary()
	}
	if d.rejectionsChanged {
		f.Rejections = new(listNotices(d.rejections, d.rejectionCount))
	}
	clear(d.committedRoutes)
	d.view, d.plans, d.demandsChanged, d.rejectionsChanged = nil, nil, false, false
	return f
}

func lastN[T any](items []T, n int) []T { return items[max(0, len(items)-n):] }
