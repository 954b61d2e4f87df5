// Package instance is a problem as the solvers see it: ids become indices,
// times become seconds after the problem's origin, and loads become vectors.
package instance

import (
	"slices"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	// Unbounded stands for a time or a limit that was not given. It is finite, so that
	// the infinite time of a missing road is past it.
	Unbounded = 1e12
	// None is the index of no demand, vehicle or hub.
	None = -1
	// Tolerance absorbs rounding in sums of seconds. It is already part of every
	// Due, SiteDue and Latest, and of the limits on rides and routes.
	Tolerance = 1e-5
	// maxLegs bounds one journey, whatever its limit on transfers.
	maxLegs = 8
)

// Instance is an indexed problem. Demands and Vehicles are in the problem's order.
type Instance struct {
	Problem *model.Problem
	// Origin is the moment that is 0 seconds.
	Origin   time.Time
	Demands  []Demand
	Vehicles []Vehicle
	Hubs     []Hub
	// Travel has the best arcs of any vehicle, for estimates. Routes are timed by Vehicle.Travel.
	Travel *Travel
	// Dimensions names the entries of every load, capacity and storage.
	Dimensions []string
	// MaxLegs is the most legs that any demand's journey can have.
	MaxLegs int
	// Classes counts the distinct values of Vehicle.Class.
	Classes int
	// Policy is the one in force.
	Policy model.Policy
	// TransferCost and ReassignCost are in metres.
	TransferCost, ReassignCost float64
	// BestPace is that of the fastest vehicle.
	BestPace float64
	// HasSoftWindows says that some stop can be late. Call DetectSoftWindows after changing a
	// limit.
	HasSoftWindows bool
	// HasTimeCosts says that some demand's time has a price. TimePrices is by demand.
	HasTimeCosts bool
	TimePrices   []TimePrice
	// HasBreaks says that some vehicle has breaks.
	HasBreaks bool

	// siteDelayLimit is how long after a site's closing a stop may start there.
	siteDelayLimit                      float64
	demandIndex, vehicleIndex, hubIndex map[string]int32
	// profileTravel holds the distinct values of Vehicle.Travel.
	profileTravel []*Travel
}

// Fits reports whether a load is within a capacity in every dimension.
func Fits(load, room []float64) bool {
	for k, amount := range load {
		if amount > room[k] {
			return false
		}
	}
	return true
}

// CanCarry reports whether a vehicle is allowed to carry a demand and has room for it.
func (in *Instance) CanCarry(vehicle, demand int32) bool {
	d := &in.Demands[demand]
	return d.Allows(vehicle) && Fits(d.Load, in.Vehicles[vehicle].Capacity)
}

// Penalty returns what a stop costs beyond the drive to it: the transfer cost at a drop, and
// the reassign cost where a demand is taken from another vehicle's plan.
func (in *Instance) Penalty(stop *Stop, vehicle int32) float64 {
	if stop.Kind == Drop {
		return in.TransferCost
	}
	if in.ReassignCost > 0 && stop.Kind.Loads() {
		if homes := in.Demands[stop.Demand].PlannedOn; len(homes) > 0 && !slices.Contains(homes, vehicle) {
			return in.ReassignCost
		}
	}
	return 0
}

// DetectSoftWindows sets HasSoftWindows from the current limits.
func (in *Instance) DetectSoftWindows() {
	soft := func(s *Stop, grace float64) bool { return s.OnTimeUntil() < max(s.Latest, grace) }
	in.HasSoftWindows = false
	grace := -Unbounded
	for i := range in.Demands {
		d := &in.Demands[i]
		in.HasSoftWindows = in.HasSoftWindows || soft(&d.Pickup, -Unbounded) || soft(&d.Delivery, -Unbounded)
		grace = max(grace, d.HubLatest)
	}
	for i := range in.Vehicles {
		in.HasSoftWindows = in.HasSoftWindows || soft(&in.Vehicles[i].Start, -Unbounded) || soft(&in.Vehicles[i].End, -Unbounded)
	}
	for i := range in.Hubs {
		in.HasSoftWindows = in.HasSoftWindows || soft(&in.Hubs[i].stop, grace)
	}
	// A break may be late for a site at which no other stop can be.
	in.HasSoftWindows = in.HasSoftWindows || in.HasBreaks && in.breaksMayBeLate()
}

// Lift removes a limit, and reports whether there was one.
func Lift(limit *float64) bool {
	lifted := *limit < Unbounded
	*limit = Unbounded
	return lifted
}

// Widen raises a limit that is below a value to just above it.
func Widen(limit *float64, to float64) {
	if to > *limit {
		*limit = to + Tolerance
	}
}
