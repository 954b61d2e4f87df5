package round

import (
	"errors"
	"maps"
	"reflect"
	"slices"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
)

// base is the large and slowly changing part of a fleet's problem. It is sent
// now and then, and each snapshot as its difference from the last one sent.
type base struct {
	ID      string         `cbor:"id"`
	Travel  model.Travel   `cbor:"travel"`
	Sites   []model.Site   `cbor:"sites"`
	Demands []model.Demand `cbor:"demands"`
}

// difference is a snapshot less what its base holds.
type difference struct {
	Base  string      `cbor:"base"`
	Basis fleet.Basis `cbor:"basis"`
	// Rest has no travel model and no sites, only the demands that are new or changed,
	// and its vehicles' plans packed in Steps.
	Rest  model.Problem `cbor:"rest"`
	Steps [][]byte      `cbor:"steps"`
	// Order gives for each demand its index in the base, or fresh.
	Order []int32 `cbor:"order"`
}

// fresh stands for the next demand of a difference's own.
const fresh = -1

// fits reports whether a problem can be told as a difference. It is quick for
// the matrices and sites of one fleet state, which keep their memory.
func (b *base) fits(p *model.Problem) bool {
	return reflect.DeepEqual(b.Travel, p.Travel) && reflect.DeepEqual(b.Sites, p.Sites)
}

// subtract relies on demands keeping their order: one that has moved is sent again.
func (b *base) subtract(s *fleet.Snapshot) *difference {
	d := &difference{Base: b.ID, Basis: s.Basis, Rest: *s.Problem, Order: make([]int32, len(s.Problem.Demands))}
	d.Rest.Travel, d.Rest.Sites, d.Rest.Demands = model.Travel{}, nil, nil
	d.Rest.Vehicles, d.Steps = slices.Clone(d.Rest.Vehicles), make([][]byte, len(d.Rest.Vehicles))
	for i := range d.Rest.Vehicles {
		v := &d.Rest.Vehicles[i]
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
			d.Order[i], d.Rest.Demands = fresh, append(d.Rest.Demands, *demand)
		}
	}
	return d
}

// unchanged compares pointers and not what they lead to. That suits snapshots of
// one state, and a demand wrongly taken for changed is only sent again.
func unchanged(a, b *model.Demand) bool {
	return a.ID == b.ID && a.Kind == b.Kind && a.Pickup == b.Pickup && a.Delivery == b.Delivery &&
		a.MaxRideS == b.MaxRideS && a.MaxTransfers == b.MaxTransfers && a.MaxDelayS == b.MaxDelayS &&
		a.Priority == b.Priority && a.Stored == b.Stored &&
		a.PickedUpAt.Equal(b.PickedUpAt) && a.PromisedPickup.Equal(b.PromisedPickup) &&
		(a.Load == nil) == (b.Load == nil) && maps.Equal(a.Load, b.Load) &&
		(a.Vehicles == nil) == (b.Vehicles == nil) && slices.Equal(a.Vehicles, b.Vehicles) &&
		slices.Equal(a.Requires, b.Requires) && slices.Equal(a.Via, b.Via)
}

var errMisfit = errors.New("a snapshot does not fit its base")

func (b *base) add(d *difference) (_ *fleet.Snapshot, err error) {
	p, own := d.Rest, d.Rest.Demands
	if len(d.Steps) != len(p.Vehicles) {
		return nil, errMisfit
	}
	for i := range p.Vehicles {
		if p.Vehicles[i].Plan, err = unpackSteps(d.Steps[i]); err != nil {
			return nil, err
		}
	}
	p.Travel, p.Sites, p.Demands = b.Travel, b.Sites, make([]model.Demand, len(d.Order))
	for i, at := range d.Order {
		switch {
		case at == fresh && len(own) > 0:
			p.Demands[i], own = own[0], own[1:]
		case at >= 0 && int(at) < len(b.Demands):
			p.Demands[i] = b.Demands[at]
		default:
			return nil, errMisfit
		}
	}
	return &fleet.Snapshot{Basis: d.Basis, Problem: &p}, nil
}
