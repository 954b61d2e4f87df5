package agreement

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// units is the one dimension of load in a tiny problem.
const units = "units"

// tiny draws problems along a street of sites a kilometre apart, at 100 s a
// kilometre. Times are multiples of tickS, so ties are common and rounding plays no part.
type tiny struct {
	*rand.Rand
	model.Problem
}

const (
	streetSites = 7
	tickS       = 10
)

// tinyProblem returns a problem in which each rule binds now and then. Vehicles
// keep to their own stretch of the street and demands cross it, so that transfers pay.
func tinyProblem(seed uint64) *model.Problem {
	g := tiny{Rand: rand.New(rand.NewPCG(seed, 0))}
	g.Now = time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC)
	g.Settings = model.Settings{MaxDelayS: g.maybe(60, 0, 0, 200), TransferCost: g.pick(0, 0, 500)}
	shape := []struct{ vehicles, demands, hubs int }{{2, 2, 1}, {2, 3, 1}, {2, 3, 1}, {2, 2, 2}, {3, 2, 1}, {3, 1, 2}}[g.IntN(6)]
	g.street(shape.hubs)
	for v := range shape.vehicles {
		g.vehicle(v, []int{0, streetSites - 1, streetSites / 2}[v])
	}
	for d := range shape.demands {
		g.demand(d)
	}
	if g.chance(20) {
		g.board()
	}
	if g.chance(50) {
		g.price()
	}
	return &g.Problem
}

func (g *tiny) chance(percent int) bool        { return g.IntN(100) < percent }
func (g *tiny) pick(values ...float64) float64 { return values[g.IntN(len(values))] }

func (g *tiny) maybe(percent int, values ...float64) *float64 {
	if g.chance(percent) {
		return new(g.pick(values...))
	}
	return nil
}

// window has each of its ends with the given chance.
func (g *tiny) window(percent int, from, length float64) (w model.Window) {
	if g.chance(percent) {
		w.From = g.Now.Add(time.Duration(from) * time.Second)
	}
	if g.chance(percent) {
		w.To = g.Now.Add(time.Duration(from+length) * time.Second)
	}
	return w
}

func siteAt(i int) model.Place { return model.Place{Site: fmt.Sprint("s", i)} }

func (g *tiny) street(hubs int) {
	g.Travel.Model = model.MatrixModel
	for i := range streetSites {
		g.Sites = append(g.Sites, model.Site{ID: siteAt(i).Site, Open: g.window(12, g.pick(0, 400), 800)})
		metres, seconds := make([]float64, streetSites), make([]float64, streetSites)
		for j := range streetSites {
			if i != j { // Roadworks break symmetry and the triangle inequality.
				metres[j] = 1000*math.Abs(float64(i-j)) + g.pick(0, 0, 0, 0, 400)
				seconds[j] = metres[j] / 10
			}
		}
		g.Travel.DistancesM, g.Travel.DurationsS = append(g.Travel.DistancesM, metres), append(g.Travel.DurationsS, seconds)
	}
	for _, i := range [][]int{1: {3}, 2: {2, 4}}[hubs] {
		g.Sites[i].Transfer = &model.Transfer{Storage: model.Load{units: g.pick(0, 0, 1, 2, 9)}, ServiceS: g.maybe(50, 0, 0, 20)}
	}
}

func (g *tiny) vehicle(v, home int) {
	vehicle := model.Vehicle{
		ID: fmt.Sprint("v", v), Start: siteAt(home), Capacity: model.Load{units: g.pick(1, 2, 2, 3)},
		Shift:        g.window(55, g.pick(0, 0, 300, 700), g.pick(800, 1000, 1600)),
		MaxDurationS: g.maybe(25, 800, 1000), SpeedFactor: g.maybe(20, 2), FixedCost: g.pick(0, 0, 0, 1500),
	}
	if g.chance(85) {
		vehicle.End = new(siteAt(home))
	}
	g.Vehicles = append(g.Vehicles, vehicle)
}

func (g *tiny) demand(d int) {
	from, to := g.IntN(3), streetSites-1-g.IntN(3)
	if g.chance(20) {
		from = g.IntN(streetSites)
	}
	if g.chance(40) {
		from, to = to, from
	}
	ready := g.pick(0, 200, 500)
	demand := model.Demand{
		ID: fmt.Sprint("d", d), Kind: model.Goods, Load: model.Load{units: g.pick(1, 1, 1, 2)},
		Pickup:   model.Task{Place: siteAt(from), Window: g.window(40, ready, 400), ServiceS: g.pick(0, 0, 30)},
		Delivery: model.Task{Place: siteAt(to), Window: g.window(40, ready+500, 600), ServiceS: g.pick(0, 0, 30)},
		MaxRideS: g.maybe(25, 650, 900), Priority: int(g.pick(0, 0, 1)),
	}
	if g.chance(25) {
		demand.Kind = model.Passenger
	}
	if g.chance(10) {
		demand.MaxTransfers = new(g.IntN(2))
	}
	if g.chance(10) {
		demand.Vehicles = []string{"v0", g.Vehicles[len(g.Vehicles)-1].ID}[:1+g.IntN(2)]
	}
	g.Demands = append(g.Demands, demand)
}

// board puts the first demand aboard the first vehicle, and lifts the limits that it could be forced to break.
func (g *tiny) board() {
	d, v := &g.Demands[0], &g.Vehicles[0]
	d.PickedUpAt, d.MaxRideS, d.Load = g.Now, nil, model.Load{units: 1}
	v.Onboard, v.MaxDurationS = []string{d.ID}, nil
	g.Settings.MaxDelayS = nil
}

// price puts prices on time. Where a ride costs more than a wait, as it always does for
// an arrive-by demand, it can pay to postpone a pickup.
func (g *tiny) price() {
	g.Settings.WaitCost, g.Settings.RideCost = g.maybe(85, 0.5, 2, 2, 6), g.maybe(85, 0.5, 2, 2, 6)
	for i := range g.Demands {
		d := &g.Demands[i]
		d.WaitCost, d.RideCost = g.maybe(25, 0, 1, 10), g.maybe(25, 0, 1, 10)
		if g.chance(25) {
			d.BookedAt = g.Now.Add(-5 * time.Minute)
		}
		if g.chance(20) {
			d.Pickup.Window, d.Delivery.Window = model.Window{}, g.window(100, g.pick(700, 1000), 300)
		}
	}
}
