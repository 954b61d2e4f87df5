package instance

// Kind is the type of a stop.
type Kind uint8

// The kinds of stop.
const (
	Start Kind = iota
	Pickup
	Collect
	Drop
	Delivery
	End
	// Break is a driver's rest. Only a schedule has such stops: the search keeps them on arcs.
	Break
)

// Loads reports whether a demand comes aboard at the stop.
func (k Kind) Loads() bool { return k == Pickup || k == Collect }

// Unloads reports whether a demand leaves the vehicle at the stop.
func (k Kind) Unloads() bool { return k == Drop || k == Delivery }

// AtHub reports whether the stop is half of a transfer.
func (k Kind) AtHub() bool { return k == Collect || k == Drop }

// Stop is something that a vehicle may do, with the limits on when it starts.
type Stop struct {
	// Earliest and Latest are the hard time window.
	Earliest, Latest float64
	// Due is the end of the demand's window or, at an End, of the shift. SiteDue
	// is the site's closing. Starting after either is a delay.
	Due, SiteDue float64
	Service      float64
	// Loc is the stop's place in Travel.
	Loc int32
	// Demand is None at a Start, an End or a Break. Hub is None unless Kind is AtHub.
	Demand, Hub int32
	Kind        Kind
	// Leg numbers the legs of a demand's remaining journey from 0: the drop of
	// one leg feeds the collect of the next.
	Leg uint8
	// Breaks counts the vehicle's breaks that come before the stop in a timed route. At a Break,
	// that makes it an index of Vehicle.Breaks.
	Breaks uint8
}

// HasDemand reports whether the stop loads or unloads a demand.
func (s *Stop) HasDemand() bool { return s.Demand != None }

// SameWork reports whether two stops do the same thing, under whatever limits.
func (s *Stop) SameWork(other *Stop) bool {
	return s.Demand == other.Demand && s.Kind == other.Kind && s.Hub == other.Hub && s.Leg == other.Leg
}

// ScheduledStop is a stop with its times. A departure may be later than the end of
// service, as when a vehicle waits for another.
type ScheduledStop struct {
	Stop
	Arrival, Start, Departure float64
}

// HubStop returns a demand's Drop or Collect at a hub, on the given leg.
func (in *Instance) HubStop(kind Kind, demand, hub int32, leg uint8) Stop {
	d, stop := &in.Demands[demand], in.Hubs[hub].stop
	stop.Kind, stop.Demand, stop.Leg = kind, demand, leg
	stop.Latest = max(stop.Latest, d.HubLatest)
	if stop.Service < 0 {
		stop.Service = d.Pickup.Service
		if kind == Drop {
			stop.Service = d.Delivery.Service
		}
	}
	return stop
}

// Refresh returns a stop with the limits that the instance gives it now.
func (in *Instance) Refresh(stop *Stop) Stop {
	switch stop.Kind {
	case Pickup:
		return in.Demands[stop.Demand].Pickup
	case Delivery:
		current := in.Demands[stop.Demand].Delivery
		current.Leg = stop.Leg
		return current
	default:
		return in.HubStop(stop.Kind, stop.Demand, stop.Hub, stop.Leg)
	}
}
