package fleet

import (
	"math"

	"github.com/baton-dispatch/baton/pkg/model"
)

// track is a vehicle's route in the form that estimates read. Times are in seconds.
type track struct {
	stops         []trackStop
	drops         []stop
	secondsPerGap float64
	// timeFactor is the fleet's when the track was made.
	timeFactor float64
	// fill is the share of capacity in use before the first stop.
	fill float64
	// freeFrom is when a break that cannot move ends, and rangeLeft the time that the vehicle can
	// drive beyond its route.
	freeFrom, rangeLeft float64
	// mixes says that it has a load that may have to be kept from another.
	mixes bool
	// surcharge is what a second of driving costs beyond its metres at the usual price.
	surcharge float64
}

type trackStop struct {
	point
	start, departure float64
	// latest is the latest start that keeps this and the later stops within their windows.
	// closes is the same for this stop alone.
	latest, closes float64
	// fill is the share of capacity in use after the stop.
	fill float64
	// ahead counts the demands that are delivered at this stop or later.
	ahead float64
}

func (s *State) trackOf(v *vehicle) *track {
	if v.track != nil && v.track.timeFactor == s.timeFactor() {
		return v.track
	}
	work := v.Route.demandStops()
	t := &track{stops: make([]trackStop, len(work)), secondsPerGap: s.secondsPerGap(v), timeFactor: s.timeFactor()}
	s.addTerms(t, v)
	for _, id := range v.Aboard {
		t.fill += share(s.demandByID[id].Size(), v.Capacity)
	}
	fill := t.fill
	for i := range work {
		st, d := &work[i], s.demandByID[work[i].Demand]
		if size := share(d.Size(), v.Capacity); st.loads() {
			fill += size
		} else {
			fill -= size
		}
		t.stops[i] = trackStop{point: s.pointOf(s.placeOf(v, st)), start: st.Start.seconds(), departure: st.Departure.seconds(), fill: fill, closes: math.Inf(1)}
		if task := d.task(st.Type); task != nil {
			// A vehicle that is to wait here could leave when the service ends.
			t.stops[i].closes, t.stops[i].departure = max(closes(task), st.Start.seconds()), st.Start.seconds()+task.ServiceS
		}
		t.stops[i].latest = t.stops[i].closes
		if st.Type == model.Delivery {
			t.stops[i].ahead = 1
		}
		if st.Type == model.Drop {
			t.drops = append(t.drops, *st)
		}
	}
	for i := len(work) - 2; i >= 0; i-- {
		st, next := &t.stops[i], &t.stops[i+1]
		st.latest = min(st.latest, next.latest-t.secondsPerGap*s.gap(st.point, next.point)-(st.departure-st.start))
		st.ahead += next.ahead
	}
	t.mixes, v.track = s.mixes(v, v.Route), t
	return t
}

// share returns the largest share of any dimension of a capacity that a load takes.
func share(load, capacity model.Load) (most float64) {
	for dimension, amount := range load {
		if amount > 0 {
			most = max(most, amount/capacity[dimension])
		}
	}
	return most
}

func closes(task *model.Task) float64 {
	if task.Window.To.IsZero() {
		return math.Inf(1)
	}
	return instantOf(task.Window.To).seconds()
}
