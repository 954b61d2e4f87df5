package paper

import (
	"math"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// window is a span in seconds: the paper's [e; l].
type window struct{ from, to float64 }

// common is the time that two windows share. It is negative for two that are apart.
func common(a, b window) float64 { return min(a.to, b.to) - max(a.from, b.from) }

// node is a place with its opening time window.
type node struct {
	loc  int32
	open window
}

// request is a demand as the indicators see it: S+, S- and [p+; p-].
type request struct {
	origin, destination node
	window              window
}

// indicators hold the static figures from which Algorithms 1 and 2 make their scores.
type indicators struct {
	in *instance.Instance
	// depots is by vehicle, requests by demand and points by hub.
	depots   []node
	requests []request
	points   []node
	// twratio turns seconds into metres: max(d) / (max(l) - min(e)).
	twratio float64
}

func newIndicators(in *instance.Instance) *indicators {
	x, p := &indicators{in: in}, in.Problem
	for h := range in.Hubs {
		x.points = append(x.points, node{in.Hubs[h].Loc(), x.window(p.Sites[in.Hubs[h].Site].Open)})
	}
	for _, v := range in.Vehicles {
		x.depots = append(x.depots, node{v.Start.Loc, window{v.Start.Earliest, min(v.End.Due, v.End.SiteDue)}})
	}
	for i, d := range in.Demands {
		given := &p.Demands[i]
		r := request{
			origin: x.site(d.Pickup.Loc, given.Pickup.Site), destination: x.site(d.Delivery.Loc, given.Delivery.Site),
			window: x.window(model.Window{From: given.Pickup.Window.From, To: given.Delivery.Window.To}),
		}
		// A journey that has begun goes on from where the load is.
		if d.AfterLocks.Hub != none {
			r.origin = x.points[d.AfterLocks.Hub]
		} else if d.AfterLocks.Vehicle != none {
			r.origin = x.depots[d.AfterLocks.Vehicle]
		}
		x.requests = append(x.requests, r)
	}
	x.normalize()
	return x
}

func (x *indicators) window(w model.Window) window {
	seconds := func(t time.Time, otherwise float64) float64 {
		if t.IsZero() {
			return otherwise
		}
		return x.in.Seconds(t)
	}
	return window{max(0, seconds(w.From, 0)), seconds(w.To, instance.Unbounded)}
}

// site gives a place the hours of the site with the given id, or none if it is not a site.
func (x *indicators) site(loc int32, id string) node {
	var open model.Window
	sites := x.in.Problem.Sites
	if i := slices.IndexFunc(sites, func(s model.Site) bool { return s.ID == id }); i >= 0 {
		open = sites[i].Open
	}
	return node{loc, x.window(open)}
}

// normalize closes the windows that have no end at the last time that the problem names, and sets twratio.
func (x *indicators) normalize() {
	var windows []*window
	for _, nodes := range [][]node{x.depots, x.points} {
		for i := range nodes {
			windows = append(windows, &nodes[i].open)
		}
	}
	for i := range x.requests {
		r := &x.requests[i]
		windows = append(windows, &r.origin.open, &r.destination.open, &r.window)
	}
	day := window{from: instance.Unbounded}
	for _, w := range windows {
		day.from, day.to = min(day.from, w.from), max(day.to, w.from)
		if w.to < instance.Unbounded {
			day.to = max(day.to, w.to)
		}
	}
	for _, w := range windows {
		w.to = min(w.to, day.to)
	}
	if day.to > day.from {
		x.twratio = x.longest() / (day.to - day.from)
	}
}

// longest returns max(d), over the pairs of places with a way between them.
func (x *indicators) longest() (metres float64) {
	places := int32(x.in.Travel.Places())
	for from := range places {
		for to := range places {
			if d := x.in.Travel.Metres(from, to); !math.IsInf(d, 1) {
				metres = max(metres, d)
			}
		}
	}
	return metres
}

// distance is d_ki, from a vehicle's depot to a node.
func (x *indicators) distance(vehicle int32, n node) float64 {
	return x.in.Travel.Metres(x.depots[vehicle].loc, n.loc)
}

// score is the normalized score of a vehicle for a node: the distance from its
// depot, less the time for which both are open. Lower is better.
func (x *indicators) score(vehicle int32, n node) float64 {
	return x.distance(vehicle, n) - common(x.depots[vehicle].open, n.open)*x.twratio
}
