package milp

import (
	"fmt"
	"slices"

	"github.com/baton-dispatch/baton/internal/adapter/highs"
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
)

// rule adds the rows for the routing rule of the same name.
type rule struct {
	name string
	add  func(*formulation)
}

// rules are those that the MILP supports.
var rules = []rule{
	{"max_ride_s", (*formulation).addRideLimits},
	{"max_duration_s", (*formulation).addDurationLimits},
	{"max_distance_m", (*formulation).addDistanceLimits},
}

// CheckSupported returns an error that names a rule of the instance that the MILP does not support.
func CheckSupported(in *instance.Instance) error {
	demands := make([]int32, len(in.Demands))
	for d := range demands {
		demands[d] = int32(d)
	}
	for _, name := range routing.RulesOn(in, Fleet(in), demands) {
		if !slices.ContainsFunc(rules, func(r rule) bool { return r.name == name }) {
			return fmt.Errorf("the MILP does not support %s", name)
		}
	}
	return nil
}

func (f *formulation) addRideLimits() {
	for _, demand := range f.demands {
		d := &f.in.Demands[demand]
		pickup, delivery := f.byName[nameOf(&d.Pickup)], f.byName[nameOf(&d.Delivery)]
		if pickup != nil && delivery != nil && d.MaxRide < instance.Unbounded {
			f.after(delivery.done, delivery.start, pickup.start, -pickup.Service-d.MaxRide)
		}
	}
}

func (f *formulation) addDurationLimits() {
	for _, t := range f.tours {
		if t.MaxDuration < instance.Unbounded {
			f.after(t.works, t.last.start, t.first.start, -t.MaxDuration)
		}
	}
}

func (f *formulation) addDistanceLimits() {
	for _, t := range f.tours {
		if t.MaxDistance >= instance.Unbounded {
			continue
		}
		var metres highs.Expr
		for _, a := range t.arcs {
			metres.Add(t.Travel.Metres(a.from.Loc, a.to.Loc), a.driven.Expr())
		}
		f.AtMost(metres, highs.Const(t.MaxDistance))
	}
}
