package table4

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// The town, in metres, and its day, in seconds.
const (
	townM     = 6000
	serviceS  = 60
	leastWait = 300
	mostWait  = 1200
)

var morning = time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC)

// town is a problem being drawn.
type town struct {
	model.Problem
	random *rand.Rand
}

// generate draws a problem with the paper's features: vehicles that differ in
// depot, speed and room and carry either passengers or goods, transfer points
// with and without storage, and soft windows on demands, sites and depots.
// The windows are laid around a random plan, so one with no delay exists.
func generate(size Size, seed uint64) *model.Problem {
	t := town{random: rand.New(rand.NewPCG(seed, uint64(size.Vehicles<<8+size.Demands)))}
	t.Now, t.Travel.Model = morning, model.Euclidean
	for h := range (size.Vehicles + 1) / 2 {
		hub := t.site(fmt.Sprint("hub-", h+1), townM/3, townM*2/3)
		hub.Transfer = &model.Transfer{Storage: model.Load{"parcels": float64(2 * t.random.IntN(3))}}
	}
	// A transfer takes two vehicles of one kind, so only a fleet of four is mixed.
	kinds := []model.Kind{model.Goods, model.Passenger}
	if first := t.random.IntN(2); size.Vehicles < 4 {
		kinds = kinds[first : first+1]
	}
	for d := range size.Demands {
		t.demand(d, kinds[d%size.Vehicles%len(kinds)])
	}
	for v := range size.Vehicles {
		var own []*model.Demand
		for d := v; d < size.Demands; d += size.Vehicles {
			own = append(own, &t.Demands[d])
		}
		t.drive(t.vehicle(v, kinds[v%len(kinds)]), own)
	}
	return &t.Problem
}

func (t *town) between(least, most float64) float64 {
	return math.Round(least + (most-least)*t.random.Float64())
}

func (t *town) site(id string, least, most float64) *model.Site {
	t.Sites = append(t.Sites, model.Site{ID: id, X: new(t.between(least, most)), Y: new(t.between(least, most))})
	return &t.Sites[len(t.Sites)-1]
}

func (t *town) place(id string) model.Place { return model.Place{Site: t.site(id, 0, townM).ID} }

func load(kind model.Kind, amount float64) model.Load {
	if kind == model.Goods {
		return model.Load{"parcels": amount}
	}
	return model.Load{"seats": amount}
}

func (t *town) demand(d int, kind model.Kind) {
	id := fmt.Sprint("r", d+1)
	t.Demands = append(t.Demands, model.Demand{
		ID: id, Kind: kind, Load: load(kind, t.between(1, 3)),
		Pickup:   model.Task{Place: t.place(id + "-from"), ServiceS: serviceS},
		Delivery: model.Task{Place: t.place(id + "-to"), ServiceS: serviceS},
	})
}

func (t *town) vehicle(v int, kind model.Kind) *model.Vehicle {
	depot := t.place(fmt.Sprint("depot-", v+1))
	t.Vehicles = append(t.Vehicles, model.Vehicle{
		ID: fmt.Sprint("v", v+1), Start: depot, End: &depot,
		Capacity: load(kind, t.between(3, 6)), SpeedKmh: new(t.between(20, 40)),
	})
	return &t.Vehicles[v]
}

// drive has a vehicle carry its demands one at a time, and sets the windows around when it does.
func (t *town) drive(v *model.Vehicle, demands []*model.Demand) {
	site := func(p model.Place) *model.Site {
		return &t.Sites[slices.IndexFunc(t.Sites, func(s model.Site) bool { return s.ID == p.Site })]
	}
	clock, at := t.between(0, mostWait), site(v.Start)
	after := func(seconds float64) time.Time { return morning.Add(time.Duration(max(0, seconds)) * time.Second) }
	around := func(times float64) model.Window {
		return model.Window{From: after(clock - times*t.between(leastWait, mostWait)), To: after(clock + times*t.between(leastWait, mostWait))}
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
