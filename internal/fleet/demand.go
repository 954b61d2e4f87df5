package fleet

import (
	"cmp"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// demand is an open demand. It is aboard its Carrier, stored at a hub, or waiting at
// its pickup.
type demand struct {
	// Demand is what the solver sees, including the fleet's default limits and the
	// demand's history. A stranded demand's pickup is the place where it was left.
	model.Demand `json:"demand"`
	// Digest is the hash of the demand as it was sent.
	Digest   uint64  `json:"digest"`
	BookedAt instant `json:"booked"`
	// Limit is zero unless it has a max_detour_s, and until its direct drive is known.
	Limit rideLimit `json:"limit,omitzero"`
	// ReceivedAt is the wall time of its booking or last edit.
	ReceivedAt instant `json:"received,omitempty"`

	Carrier string `json:"carrier,omitempty"`
	// Legs are the legs travelled so far. The last has no end while the demand is
	// aboard.
	Legs []model.Leg `json:"legs,omitempty"`
	// MovedAt is when it was last loaded or unloaded.
	MovedAt instant `json:"moved,omitempty"`
	// Late is true if a completed stop was late.
	Late bool `json:"late,omitempty"`
	// Unassigned is why the last plan could not serve it, or nil.
	Unassigned *model.Unassigned `json:"left,omitempty"`
	// CutOff says that it is aboard with no way to its delivery, and so is left out of snapshots.
	CutOff bool `json:"cut_off,omitempty"`
	// Cause is the last thing that upset its journey.
	Cause model.Cause `json:"cause,omitempty"`
	// ExcusedUntil is how late it may be served, since its vehicle fell silent.
	ExcusedUntil instant `json:"excused,omitempty"`

	// Order waits to be tried, and Tie is the order that the plan keeps.
	Order *order `json:"order,omitempty"`
	Tie   *order `json:"tie,omitempty"`

	// EditedSeq is the last event that changed the work to be done. AssignedSeq is the
	// event that put the demand on a route.
	EditedSeq   uint64 `json:"edited"`
	AssignedSeq uint64 `json:"routed,omitempty"`
	// StatusHash is the hash of the last status published, or zero before the first.
	StatusHash uint64 `json:"told,omitempty"`
	// ToldLate says that that status was late.
	ToldLate bool `json:"told_late,omitempty"`

	Details details `json:"record,omitzero" cbor:"-"`

	// assignees are the vehicles whose routes include its stops.
	assignees         []*vehicle
	finished, touched bool
}

// pickedUp reports whether the demand has ever been aboard.
func (d *demand) pickedUp() bool { return len(d.Legs) > 0 }

func (d *demand) awaitingPickup() bool { return d.Carrier == "" && !d.Stored }

// stranded reports whether the demand was picked up and is now stuck on its way.
func (d *demand) stranded() bool { return d.pickedUp() && (d.awaitingPickup() || d.Unassigned != nil) }

// due returns the earliest end of the demand's windows, or never.
func (d *demand) due() instant {
	return min(cmp.Or(instantOf(d.Pickup.Window.To), never), cmp.Or(instantOf(d.Delivery.Window.To), never))
}

// hub returns the site where the demand is stored, if it is.
func (d *demand) hub() string {
	if !d.Stored {
		return ""
	}
	return d.Via[len(d.Via)-1]
}

// origin returns where the demand is next loaded, unless it is aboard.
func (d *demand) origin() model.Place {
	if d.Stored {
		return model.Place{Site: d.hub()}
	}
	return d.Pickup.Place
}

// giver returns the vehicle that dropped a stored demand.
func (d *demand) giver() string { return d.Legs[len(d.Legs)-1].Vehicle }

// task returns the demand's pickup or delivery, or nil for any other type of stop.
func (d *demand) task(kind model.StopType) *model.Task {
	switch kind {
	case model.Pickup:
		return &d.Pickup
	case model.Delivery:
		return &d.Delivery
	default:
		return nil
	}
}

// passed reports whether the demand has already moved beyond a stop.
func (d *demand) passed(st *stop) bool {
	switch st.Type {
	case model.Pickup:
		return !d.awaitingPickup()
	case model.Drop:
		return slices.Contains(d.Via, st.Site)
	case model.Collect:
		return slices.Contains(d.Via, st.Site) && d.hub() != st.Site
	default:
		return false
	}
}

// stopRef refers to a stop by its vehicle, route and index.
type stopRef struct {
	vehicle *vehicle
	route   route
	index   int
}

func (c stopRef) stop() *stop { return &c.route[c.index] }

// itinerary returns the demand's planned stops in order, and whether they take it from
// where it is to its delivery.
func (d *demand) itinerary() ([]stopRef, bool) {
	var refs []stopRef
	for _, v := range d.assignees {
		for i := range v.Route {
			if v.Route[i].Demand == d.ID {
				refs = append(refs, stopRef{v, v.Route, i})
			}
		}
	}
	return d.chainStops(refs)
}

func (d *demand) hasItinerary() bool {
	_, complete := d.itinerary()
	return complete
}

// chainStops sorts stops of the demand into an itinerary. Stops of one vehicle must be
// given in route order. It returns the chain that starts where the demand is, and
// whether that chain uses every stop and ends with the delivery.
func (d *demand) chainStops(refs []stopRef) ([]stopRef, bool) {
	carrier, hub := d.Carrier, d.hub()
	for n := range refs {
		next := slices.IndexFunc(refs[n:], func(c stopRef) bool {
			if carrier != "" {
				return c.vehicle.ID == carrier && !c.stop().loads()
			}
			return c.stop().loads() && c.stop().Site == hub
		})
		if next < 0 {
			return refs[:n], false
		}
		c := refs[n+next]
		copy(refs[n+1:], refs[n:n+next])
		refs[n], carrier, hub = c, "", c.stop().Site
		if c.stop().Type == model.Delivery {
			return refs[:n+1], n+1 == len(refs)
		} else if c.stop().loads() {
			carrier = c.vehicle.ID
		}
	}
	return refs, false
}

func (s *State) touchDemand(d *demand) {
	s.noteDemand(d)
	if !d.touched {
		d.touched, s.changes.demands = true, append(s.changes.demands, d)
	}
}
