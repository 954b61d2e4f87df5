package instance

// GivenLimits are a vehicle's limits as the problem gives them, before any is widened.
type GivenLimits struct{ End, Duration float64 }

// recordGivenLimits keeps the limits that work under way may widen.
func (in *Instance) recordGivenLimits() {
	for i := range in.Demands {
		d := &in.Demands[i]
		d.Given = Deadlines{d.Pickup.Latest, d.Delivery.Latest}
	}
	for i := range in.Vehicles {
		v := &in.Vehicles[i]
		v.Given = GivenLimits{v.End.Latest, v.MaxDuration}
	}
}

// HasUnplannedLoads reports whether a vehicle has loads aboard and no plan.
func (in *Instance) HasUnplannedLoads(vehicle int) bool {
	given := &in.Problem.Vehicles[vehicle]
	return len(given.Onboard) > 0 && len(given.Plan) == 0
}

// IsNewWork reports whether a stop is that of a demand that may be refused.
func (in *Instance) IsNewWork(stop *Stop) bool {
	return stop.HasDemand() && !in.Demands[stop.Demand].Required && !in.Demands[stop.Demand].Underway
}

// GivenLatest returns the Latest that a stop after a vehicle's start had before it was widened.
func (in *Instance) GivenLatest(vehicle int, stop *Stop) float64 {
	switch stop.Kind {
	case Pickup:
		return in.Demands[stop.Demand].Given.Pickup
	case Delivery:
		return in.Demands[stop.Demand].Given.Delivery
	case Drop, Collect:
		return in.Hubs[stop.Hub].stop.Latest
	case End:
		return in.Vehicles[vehicle].Given.End
	default:
		return stop.Latest
	}
}
