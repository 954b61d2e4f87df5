package solver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// town draws problems in a square of 8 km, too large to search exhaustively.
// Each problem has about half of the features, as one with all of them would
// never reach the paths that the solver keeps for plain routes.
type town struct {
	random *rand.Rand
	model.Problem
	// rates holds, for each feature, how often it occurs in this problem.
	rates map[string]float64
	// booked counts the demands so far, delivered ones included.
	booked int
	// ruled says that new demands have the rules of real fleets.
	ruled bool
}

const (
	townM     = 8000
	townSites = 12
)

func newTown(seed uint64) *town {
	g := &town{random: rand.New(rand.NewPCG(seed, 1)), rates: map[string]float64{}}
	g.Now = time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC)
	g.Travel.Model = oneOf(g, model.Haversine, model.Euclidean, model.MatrixModel)
	g.Travel.TimeFactor = []*float64{nil, nil, nil, new(0.7), new(1.3)}[seed%5]
	g.Settings = model.Settings{
		MaxDelayS: oneOf(g, nil, new(0.0), new(240.0)), MaxTransfers: oneOf(g, nil, nil, new(1), new(3)),
		TransferCost: oneOf(g, 0.0, 0, 400), Policy: oneOf(g, model.Punctual, model.Cheapest, model.Balanced, model.Weighted),
	}
	g.addSites(g.random.IntN(4))
	for range 1 + g.random.IntN(5) {
		g.addVehicle()
	}
	for range oneOf(g, 3, 5, 8, 12, 20) {
		g.addDemand()
	}
	g.priceTime()
	// Larger fleets defer propagation, and the largest have shortlists for transfers.
	for range oneOf(g, 0, 0, 0, 0, 0, 8, 8, 24) {
		g.addVehicle()
	}
	return g
}

// priceTime prices the time of half of the towns. Waiting may cost more or less than riding.
func (g *town) priceTime() {
	if g.random.IntN(2) == 0 {
		return
	}
	g.Settings.WaitCost, g.Settings.RideCost = new(oneOf(g, 0.0, 2, 5)), new(oneOf(g, 0.0, 2, 2))
	for i := range g.Demands {
		if g.has("own prices") {
			g.Demands[i].WaitCost, g.Demands[i].RideCost = new(g.between(0, 6)), new(g.between(0, 6))
		}
	}
}

func oneOf[T any](g *town, values ...T) T { return values[g.random.IntN(len(values))] }

// has draws whether one site, vehicle or demand has a feature.
func (g *town) has(feature string) bool {
	if _, known := g.rates[feature]; !known {
		g.rates[feature] = oneOf(g, 0, 0, 0.3, 0.8)
	}
	return g.random.Float64() < g.rates[feature]
}

func (g *town) between(low, high float64) float64 {
	return math.Round(low + (high-low)*g.random.Float64())
}

// limit is nil unless the feature is drawn.
func (g *town) limit(feature string, low, high float64) *float64 {
	if !g.has(feature) {
		return nil
	}
	return new(g.between(low, high))
}

func (g *town) window(feature string, from, length float64) (w model.Window) {
	if g.has(feature + " opens") {
		w.From = g.Now.Add(time.Duration(from) * time.Second)
	}
	if g.has(feature + " closes") {
		w.To = g.Now.Add(time.Duration(from+length) * time.Second)
	}
	return w
}

func (g *town) point(x, y float64) model.Place {
	if g.Travel.Model == model.Haversine {
		return model.Place{Lat: new(47.6 + y/111_000), Lon: new(6.8 + x/75_000)}
	}
	return model.Place{X: &x, Y: &y}
}

func (g *town) place() model.Place {
	if g.Travel.Model == model.MatrixModel || g.has("sites") {
		return model.Place{Site: oneOf(g, g.Sites...).ID}
	}
	return g.point(g.between(0, townM), g.between(0, townM))
}

func (g *town) addSites(hubs int) {
	for i := range townSites {
		margin := 0.0
		site := model.Site{ID: fmt.Sprint("s", i), Open: g.window("site", g.between(0, 900), g.between(1500, 6000))}
		if i < hubs {
			margin = townM / 4
			site.Transfer = &model.Transfer{
				Storage:  oneOf(g, nil, model.Load{"parcels": 1}, model.Load{"parcels": 3, "kg": 30}, model.Load{"parcels": 99, "kg": 999}),
				ServiceS: g.limit("hub service", 0, 60),
			}
		}
		at := g.point(g.between(margin, townM-margin), g.between(margin, townM-margin))
		site.Lat, site.Lon, site.X, site.Y = at.Lat, at.Lon, at.X, at.Y
		g.Sites = append(g.Sites, site)
	}
	if g.Travel.Model == model.MatrixModel {
		g.layRoads()
	}
}

// layRoads breaks symmetry and the triangle inequality, and closes some ways.
func (g *town) layRoads() {
	for i, from := range g.Sites {
		metres, seconds := make([]float64, townSites), make([]float64, townSites)
		for j, to := range g.Sites {
			metres[j] = math.Round(math.Hypot(*from.X-*to.X, *from.Y-*to.Y) * oneOf(g, 1, 1, 1.2, 2.5))
			seconds[j] = math.Round(metres[j] / oneOf(g, 6.0, 9, 14))
			if i != j && g.has("closed roads") && g.random.IntN(3) == 0 {
				metres[j], seconds[j] = math.Inf(1), math.Inf(1)
			}
		}
		g.Travel.DistancesM, g.Travel.DurationsS = append(g.Travel.DistancesM, metres), append(g.Travel.DurationsS, seconds)
	}
}

func (g *town) addVehicle() {
	v := model.Vehicle{
		ID: fmt.Sprint("v", len(g.Vehicles)), Start: g.place(),
		Capacity: model.Load{"seats": g.between(1, 4), "parcels": g.between(1, 4), "kg": g.between(10, 40)},
		Shift:    g.window("shift", g.between(0, 900), g.between(1500, 5000)), MaxDurationS: g.limit("duration", 1200, 4000),
	}
	v.End = oneOf(g, nil, new(v.Start), new(v.Start), new(g.place()))
	if hub := oneOf(g, g.Sites[:2]...); hub.Transfer != nil && g.random.IntN(2) == 0 {
		// A line to or from a hub makes transfers pay.
		stops := []model.Place{v.Start, {Site: hub.ID}}
		first := g.random.IntN(2)
		v.Start, v.End = stops[first], &stops[1-first]
	}
	if g.has("dedicated") {
		delete(v.Capacity, oneOf(g, "seats", "parcels"))
	}
	if g.has("speeds") {
		v.SpeedKmh, v.SpeedFactor = new(g.between(15, 70)), new(oneOf(g, 0.7, 1.5, 2))
	}
	if g.has("fixed cost") {
		v.FixedCost = g.between(0, 5000)
	}
	if g.random.IntN(2) == 0 {
		v.Skills = []string{"ramp"}
	}
	if g.has("twins") && len(g.Vehicles) > 0 {
		twin := oneOf(g, g.Vehicles...)
		twin.ID = v.ID
		v = twin
	}
	g.Vehicles = append(g.Vehicles, v)
}

func (g *town) addDemand() {
	g.booked++
	ready := g.between(0, 2400)
	d := model.Demand{
		ID:       fmt.Sprint("d", g.booked),
		Pickup:   model.Task{Place: g.place(), Window: g.window("pickup", ready, g.between(120, 1200))},
		Delivery: model.Task{Place: g.place(), Window: g.window("delivery", ready+600, g.between(300, 1800))},
		MaxRideS: g.limit("ride", 600, 2000), MaxDelayS: g.limit("own delay", 0, 300),
	}
	d.Kind = oneOf(g, model.Passenger, model.Goods, model.Goods)
	if g.has("service") {
		d.Pickup.ServiceS, d.Delivery.ServiceS = g.between(0, 90), g.between(0, 90)
	}
	if g.has("loads") {
		d.Load = model.Load{"seats": g.between(1, 3)}
		if d.Kind == model.Goods {
			d.Load = model.Load{"parcels": g.between(1, 2), "kg": g.between(1, 200) / 10}
		}
	}
	if g.has("priority") {
		d.Priority = g.random.IntN(4) - 1
	}
	if g.has("skills") {
		d.Requires = oneOf(g, nil, []string{"ramp"})
	}
	if g.has("lists") {
		d.Vehicles = []string{oneOf(g, g.Vehicles...).ID, oneOf(g, g.Vehicles...).ID}
	}
	if g.has("own transfers") {
		d.MaxTransfers = new(g.random.IntN(3))
	}
	if g.ruled {
		g.ruleDemand(&d)
	}
	g.Demands = append(g.Demands, d)
}
