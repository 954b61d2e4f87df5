// Package city generates a synthetic city, its fleet and its demands from a seed.
//
// The city is a centre with four suburbs around it. Each vehicle is based in one district and
// returns there, and most trips between suburbs pass the centre. It is therefore often cheaper
// for two vehicles to exchange loads at a hub than for each to cross the city and return. No
// transfer is forced.
package city

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/roads"
	"github.com/baton-dispatch/baton/pkg/model"
)

// Options size a city. The zero value is the demo's.
type Options struct {
	Seed uint64
	// Vehicles is the size of the fleet (20).
	Vehicles int
	// RadiusM is the distance from the centre to the suburbs (3,000).
	RadiusM float64
	// Streets, if given, put the city where their extract is densest, and every place on a street.
	Streets *roads.Network
}

// City generates demands. It is not safe for concurrent use.
type City struct {
	options Options
	random  *rand.Rand
	centre  model.Place
}

// district is a neighbourhood. east and north locate its centre, in units of RadiusM.
type district struct {
	name        string
	east, north float64
}

var districts = []district{
	{"centre", 0, 0},
	{"harbour", -1.1, -0.35},
	{"campus", 1.1, 0.3},
	{"heights", -0.35, 0.9},
	{"works", 0.4, -0.9},
}

// With no streets, the town is drawn around Belfort, where the paper's authors work.
const centreLat, centreLon = 47.638, 6.863

// New returns the city that the options describe.
func New(options Options) *City {
	options.Vehicles = cmp.Or(options.Vehicles, 20)
	options.RadiusM = cmp.Or(options.RadiusM, 3000)
	c := &City{options, rand.New(rand.NewPCG(options.Seed, 1)), model.Place{Lat: new(centreLat), Lon: new(centreLon)}}
	if options.Streets != nil {
		c.centre = options.Streets.Centre()
	}
	return c
}

// Setup returns the hubs and the fleet, which are the same at every call.
func (c *City) Setup() model.Setup {
	hub := func(id string, east, north float64, storage model.Load) model.Site {
		at, _ := c.place(east, north)
		return model.Site{ID: id, Lat: at.Lat, Lon: at.Lon, Transfer: &model.Transfer{Storage: storage, ServiceS: new(15.0)}}
	}
	lockers := model.Load{"parcels": float64(2 * c.options.Vehicles)}
	setup := model.Setup{
		Settings: &model.FleetSettings{Settings: model.Settings{MaxDelayS: new(120.0), TransferCost: 100}},
		Sites: []model.Site{
			hub("central-station", 0, 0, lockers),
			hub("west-gate", -0.45, 0.15, lockers),
			hub("east-gate", 0.45, -0.15, nil),
		},
	}
	random := rand.New(rand.NewPCG(c.options.Seed, 2))
	for i := range c.options.Vehicles {
		v := vehicle(i)
		v.Start = c.within(districts[i%len(districts)], random)
		v.End = new(v.Start)
		if c.options.Streets != nil && strings.HasPrefix(v.ID, "bike") {
			v.Profile = model.Bike
		}
		setup.Vehicles = append(setup.Vehicles, v)
	}
	return setup
}

// vehicle cycles through four types, so that each of the five districts gets all in turn.
func vehicle(i int) model.Vehicle {
	name := func(kind string) string { return fmt.Sprintf("%s-%02d", kind, i+1) }
	switch i % 4 {
	case 0:
		return model.Vehicle{ID: name("shuttle"), Capacity: model.Load{"seats": 8, "parcels": 6}, SpeedKmh: new(30.0), Skills: []string{"ramp"}}
	case 1:
		return model.Vehicle{ID: name("van"), Capacity: model.Load{"seats": 2, "parcels": 20}, SpeedKmh: new(32.0)}
	case 2:
		return model.Vehicle{ID: name("cab"), Capacity: model.Load{"seats": 4}, SpeedKmh: new(38.0)}
	default:
		return model.Vehicle{ID: name("bike"), Capacity: model.Load{"parcels": 6}, SpeedKmh: new(20.0)}
	}
}

// Demand generates the next demand, which is ready for pickup at the given time. Riders get
// tighter time windows than goods.
func (c *City) Demand(id string, ready time.Time) model.Demand {
	from, to := c.random.IntN(len(districts)), c.random.IntN(len(districts))
	d := model.Demand{
		ID:       id,
		Kind:     model.Passenger,
		Load:     model.Load{"seats": float64(1 + c.random.IntN(5)/4)},
		Pickup:   model.Task{Place: c.within(districts[from], c.random), ServiceS: 20},
		Delivery: model.Task{Place: c.within(districts[to], c.random), ServiceS: 20},
	}
	wait, journey := 12*time.Minute, 40*time.Minute
	switch kind := c.random.Float64(); {
	case kind < 0.45:
		d.Kind, d.Load = model.Goods, model.Load{"parcels": float64(1 + c.random.IntN(3))}
		wait, journey = 20*time.Minute, 55*time.Minute
	case kind < 0.48:
		d.Requires = []string{"ramp"}
	}
	ready = ready.UTC().Truncate(time.Millisecond)
	d.Pickup.Window = model.Window{From: ready, To: ready.Add(wait)}
	d.Delivery.Window = model.Window{To: ready.Add(journey)}
	return d
}

// Demands generates the demands of a period, in order, at a rate that keeps the fleet busy.
// The first few are all ready at the start.
func (c *City) Demands(from time.Time, period time.Duration) []model.Demand {
	const perVehicleHour = 6
	meanGap := float64(time.Hour) / float64(perVehicleHour*c.options.Vehicles)
	var demands []model.Demand
	for after := time.Duration(0); after < period; {
		d := c.Demand("", from.Add(after.Truncate(time.Second)))
		d.ID = fmt.Sprintf("%s-%d", map[model.Kind]string{model.Passenger: "rider", model.Goods: "parcel"}[d.Kind], len(demands)+1)
		demands = append(demands, d)
		if len(demands) > c.options.Vehicles/2 {
			after += time.Duration(meanGap * c.random.ExpFloat64())
		}
	}
	return demands
}

// PriceParcels gives goods a low price of time, in place of the riders' that a preset sets. A
// parcel may then wait at a hub for a vehicle that is going its way.
func PriceParcels(demands []model.Demand) {
	for i := range demands {
		if d := &demands[i]; d.Kind == model.Goods {
			d.WaitCost, d.RideCost = new(0.5), new(0.5)
		}
	}
}

// within draws a place in a district. One that is far from any street, as in a lake, is drawn again
// from a wider area, so that places do not line the shore.
func (c *City) within(d district, random *rand.Rand) model.Place {
	const nearStreetM, maxSpread = 150, 1
	for spread := 0.16; ; spread *= 1.3 {
		if place, movedM := c.place(d.east+spread*random.NormFloat64(), d.north+spread*random.NormFloat64()); movedM <= nearStreetM || spread > maxSpread {
			return place
		}
	}
}

// place converts an offset from the centre, in units of RadiusM, to degrees rounded to about a
// metre. It also says how far it moved the place to put it on a street.
func (c *City) place(east, north float64) (place model.Place, movedM float64) {
	degrees := c.options.RadiusM / model.EarthRadiusM * 180 / math.Pi
	lat, lon := *c.centre.Lat+north*degrees, *c.centre.Lon+east*degrees/math.Cos(*c.centre.Lat*math.Pi/180)
	place = model.Place{Lat: new(math.Round(lat*1e5) / 1e5), Lon: new(math.Round(lon*1e5) / 1e5)}
	if c.options.Streets == nil {
		return place, 0
	}
	return c.options.Streets.NearestStreet(place)
}
