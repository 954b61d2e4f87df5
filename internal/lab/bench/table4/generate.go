package table4

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// The side of the square area, in metres, and times, in seconds.
const (
	areaSideM = 6000
	serviceS  = 60
	minSlackS = 300
	maxSlackS = 1200
)

var morning = time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC)

// generator builds one random problem.
type generator struct {
	model.Problem
	random *rand.Rand
}

// generate draws a problem with the paper's features: vehicles that differ in depot, speed and
// capacity and carry either passengers or goods, transfer points with and without storage, and
// soft windows on demands, sites and depots. The windows are placed around a random plan, so a
// plan with no delay exists.
func generate(size Size, seed uint64) *model.Problem {
	g := generator{random: rand.New(rand.NewPCG(seed, uint64(size.Vehicles<<8+size.Demands)))}
	g.Now, g.Travel.Model = morning, model.Euclidean
	for h := range (size.Vehicles + 1) / 2 {
		hub := g.site(fmt.Sprint("hub-", h+1), areaSideM/3, areaSideM*2/3)
		hub.Transfer = &model.Transfer{Storage: model.Load{"parcels": float64(2 * g.random.IntN(3))}}
	}
	// A transfer takes two vehicles of one kind, so only a fleet of four is mixed.
	kinds := []model.Kind{model.Goods, model.Passenger}
	if first := g.random.IntN(2); size.Vehicles < 4 {
		kinds = kinds[first : first+1]
	}
	for d := range size.Demands {
		g.demand(d, kinds[d%size.Vehicles%len(kinds)])
	}
	for v := range size.Vehicles {
		var own []*model.Demand
		for d := v; d < size.Demands; d += size.Vehicles {
			own = append(own, &g.Demands[d])
		}
		g.setWindows(g.vehicle(v, kinds[v%len(kinds)]), own)
	}
	return &g.Problem
}

func (g *generator) uniform(low, high float64) float64 {
	return math.Round(low + (high-low)*g.random.Float64())
}

func (g *generator) site(id string, low, high float64) *model.Site {
	g.Sites = append(g.Sites, model.Site{ID: id, X: new(g.uniform(low, high)), Y: new(g.uniform(low, high))})
	return &g.Sites[len(g.Sites)-1]
}

func (g *generator) place(id string) model.Place {
	return model.Place{Site: g.site(id, 0, areaSideM).ID}
}

func load(kind model.Kind, amount float64) model.Load {
	if kind == model.Goods {
		return model.Load{"parcels": amount}
	}
	return model.Load{"seats": amount}
}

func (g *generator) demand(d int, kind model.Kind) {
	id := fmt.Sprint("r", d+1)
	g.Demands = append(g.Demands, model.Demand{
		ID: id, Kind: kind, Load: load(kind, g.uniform(1, 3)),
		Pickup:   model.Task{Place: g.place(id + "-from"), ServiceS: serviceS},
		Delivery: model.Task{Place: g.place(id + "-to"), ServiceS: serviceS},
	})
}

func (g *generator) vehicle(v int, kind model.Kind) *model.Vehicle {
	depot := g.place(fmt.Sprint("depot-", v+1))
	g.Vehicles = append(g.Vehicles, model.Vehicle{
		ID: fmt.Sprint("v", v+1), Start: depot, End: &depot,
		Capacity: load(kind, g.uniform(3, 6)), SpeedKmh: new(g.uniform(20, 40)),
	})
	return &g.Vehicles[v]
}

// setWindows times a route that serves the demands one at a time, and places the time windows
// around its stops.
func (g *generator) setWindows(v *model.Vehicle, demands []*model.Demand) {
	site := func(p model.Place) *model.Site {
		return &g.Sites[slices.IndexFunc(g.Sites, func(s model.Site) bool { return s.ID == p.Site })]
	}
	clock, at := g.uniform(0, maxSlackS), site(v.Start)
	after := func(seconds float64) time.Time { return morning.Add(time.Duration(max(0, seconds)) * time.Second) }
	around := func(times float64) model.Window {
		return model.Window{From: after(clock - times*g.uniform(minSlackS, maxSlackS)), To: after(clock + times*g.uniform(minSlackS, maxSlackS))}
	}
	goTo := func(next *model.Site) {
		clock, at = clock+math.Hypot(*next.X-*at.X, *next.Y-*at.Y)*3.6/v.Speed(), next
	}
	v.Shift.From = around(1).From
	for _, d := range demands {
		goTo(site(d.Pickup.Place))
		d.Pickup.Window.From, at.Open = around(1).From, around(2)
		clock += serviceS
		goTo(site(d.Delivery.Place))
		d.Delivery.Window.To, at.Open = around(1).To, around(2)
		clock += serviceS
	}
	goTo(site(v.Start))
	v.Shift.To = around(1).To
}
