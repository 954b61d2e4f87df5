package wire

import (
	"errors"
	"maps"
	"reflect"
	"slices"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
)

// base is the large, slowly changing part of a fleet's problem. It is sent rarely, and
// each snapshot is sent as a delta against it.
type base struct {
	ID      string         `cbor:"id"`
	Travel  model.Travel   `cbor:"travel"`
	Sites   []model.Site   `cbor:"sites"`
	Demands []model.Demand `cbor:"demands"`
}

// delta is a snapshot without what its base already holds.
type delta struct {
	Base  string      `cbor:"base"`
	Basis fleet.Basis `cbor:"basis"`
	// Partial has no travel model and no sites, only the demands that are new or changed,
	// and its vehicles' plans packed in Steps.
	Partial model.Problem `cbor:"rest"`
	Steps   [][]byte      `cbor:"steps"`
	// Order gives each demand's index in the base, or notInBase.
	Order []int32 `cbor:"order"`
}

// notInBase in Order stands for the next demand of Partial.
const notInBase = -1

// compatible reports whether a problem can be sent as a delta against b. It is fast
// for snapshots of one fleet state, which share their matrices and sites.
func (b *base) compatible(p *model.Problem) bool {
	return reflect.DeepEqual(b.Travel, p.Travel) && reflect.DeepEqual(b.Sites, p.Sites)
}

// diff relies on demands keeping their order: one that has moved is sent again.
func (b *base) diff(s *fleet.Snapshot) *delta {
	d := &delta{Base: b.ID, Basis: s.Basis, Partial: *s.Problem, Order: make([]int32, len(s.Problem.Demands))}
	d.Partial.Travel, d.Partial.Sites, d.Partial.Demands = model.Travel{}, nil, nil
	d.Partial.Vehicles, d.Steps = slices.Clone(d.Partial.Vehicles), make([][]byte, len(d.Partial.Vehicles))
	for i := range d.Partial.Vehicles {
		v := &d.Partial.Vehicles[i]
		d.Steps[i], v.Plan = packSteps(v.Plan), nil
	}
	at := 0
	for i := range s.Problem.Demands {
		demand := &s.Problem.Demands[i]
		for at < len(b.Demands) && b.Demands[at].ID != demand.ID {
			at++
		}
		if at < len(b.Demands) && unchanged(&b.Demands[at], demand) {
			d.Order[i] = int32(at)
		} else {
			d.Order[i], d.Partial.Demands = notInBase, append(d.Partial.Demands, *demand)
		}
	}
	return d
}

// unchanged compares pointers, not their targets. That suits snapshots of one state,
// and a false negative only causes the demand to be resent.
func unchanged(a, b *model.Demand) bool {
	return a.ID == b.ID && a.Kind == b.Kind && a.Pickup == b.Pickup && a.Delivery == b.Delivery &&
		a.MaxRideS == b.MaxRideS && a.MaxTransfers == b.MaxTransfers && a.MaxDelayS == b.MaxDelayS &&
		a.ReturnCost == b.ReturnCost && a.Priority == b.Priority && a.Stored == b.Stored &&
		a.PickedUpAt.Equal(b.PickedUpAt) && a.PromisedPickup.Equal(b.PromisedPickup) &&
		a.PromisedDelivery.Equal(b.PromisedDelivery) && a.BookedAt.Equal(b.BookedAt) && a.WaitCost == b.WaitCost && a.RideCost == b.RideCost &&
		(a.Load == nil) == (b.Load == nil) && maps.Equal(a.Load, b.Load) &&
		(a.Vehicles == nil) == (b.Vehicles == nil) && slices.Equal(a.Vehicles, b.Vehicles) &&
		slices.Equal(a.Requires, b.Requires) && slices.Equal(a.Via, b.Via)
}

var errBaseMismatch = errors.New("a snapshot's delta does not match its base")

func (b *base) apply(d *delta) (_ *fleet.Snapshot, err error) {
	p, added := d.Partial, d.Partial.Demands
	if len(d.Steps) != len(p.Vehicles) {
		return nil, errBaseMismatch
	}
	for i := range p.Vehicles {
		p.Vehicles[i].Plan, err = unpackSteps(d.Steps[i])
		if err != nil {
			return nil, err
		}
	}
	p.Travel, p.Sites, p.Demands = b.Travel, b.Sites, make([]model.Demand, len(d.Order))
	for i, at := range d.Order {
		switch {
		case at == notInBase && len(added) > 0:
			p.Demands[i], added = added[0], added[1:]
		case at >= 0 && int(at) < len(b.Demands):
			p.Demands[i] = b.Demands[at]
		default:
			return nil, errBaseMismatch
		}
	}
	return &fleet.Snapshot{Basis: d.Basis, Problem: &p}, nil
}
