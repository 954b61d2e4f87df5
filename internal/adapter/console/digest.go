package console

import (
	"encoding/json"
	"maps"
	"slices"
	"sync"

	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

// What one frame lists at most.
const (
	maxPlans      = 60
	maxUnassigned = 50
)

// frame is one event of a feed: what has changed since the frame before.
type frame struct {
	Scene *scene `json:"scene,omitempty"`
	// Routes and Plans are the stream's own messages, which are never decoded here.
	Routes []json.RawMessage `json:"routes,omitempty"`
	Plans  []json.RawMessage `json:"plans,omitempty"`
	Tally  *tally            `json:"tally,omitempty"`
}

// tally sums up the demands, whose statuses are too many to send.
type tally struct {
	// Open counts by state the demands that have no final status.
	Open map[model.State]int `json:"open"`
	// Unassigned are the latest demands to be left out, for now or for good.
	Unassigned []brief `json:"unassigned"`
}

// brief is the part of a status that a tally needs.
type brief struct {
	Demand string       `json:"demand"`
	State  model.State  `json:"state"`
	Reason model.Reason `json:"reason"`
	Final  bool         `json:"final"`
}

// digest merges a fleet's outputs until the next frame. It keeps one route a
// vehicle, so a slow browser gets fewer frames and never a queue.
type digest struct {
	mu sync.Mutex
	// ahead holds routes whose plan message has not come, which may disagree with
	// the other vehicles' routes. It moves them to agreed.
	ahead, agreed map[string]json.RawMessage
	plans         []json.RawMessage
	scene         *scene
	open          map[string]model.State
	unassigned    []brief
	tallyChanged  bool
}

func newDigest() *digest {
	return &digest{ahead: map[string]json.RawMessage{}, agreed: map[string]json.RawMessage{}, open: map[string]model.State{}}
}

func (d *digest) add(name subject.Name, body []byte) {
	if !json.Valid(body) {
		return
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	switch name.Kind { //nolint:exhaustive // The console shows no inputs or rejections.
	case subject.KindVehicle:
		d.ahead[name.ID] = body
	case subject.KindPlan:
		maps.Copy(d.agreed, d.ahead)
		clear(d.ahead)
		d.plans = last(append(d.plans, body), maxPlans)
	case subject.KindDemand:
		var status brief
		if json.Unmarshal(body, &status) == nil {
			d.count(status)
		}
	}
}

func (d *digest) count(status brief) {
	d.tallyChanged = true
	d.open[status.Demand] = status.State
	if status.Final {
		delete(d.open, status.Demand)
	}
	d.unassigned = slices.DeleteFunc(d.unassigned, func(old brief) bool { return old.Demand == status.Demand })
	if status.State == model.StateUnassigned {
		d.unassigned = last(append(d.unassigned, status), maxUnassigned)
	}
}

func (d *digest) setScene(s *scene) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.scene = s
}

// take returns what is new and forgets it.
func (d *digest) take() frame {
	d.mu.Lock()
	defer d.mu.Unlock()
	f := frame{Scene: d.scene, Routes: slices.Collect(maps.Values(d.agreed)), Plans: d.plans}
	if d.tallyChanged {
		f.Tally = &tally{Open: map[model.State]int{}, Unassigned: append([]brief{}, d.unassigned...)}
		slices.Reverse(f.Tally.Unassigned)
		for _, state := range d.open {
			f.Tally.Open[state]++
		}
	}
	clear(d.agreed)
	d.scene, d.plans, d.tallyChanged = nil, nil, false
	return f
}

func last[T any](items []T, n int) []T { return items[max(0, len(items)-n):] }
