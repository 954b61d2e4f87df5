package instance

import (
	"cmp"
	"maps"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Demand is a load to carry.
type Demand struct {
	Pickup, Delivery Stop
	// PickupSetup and DeliverySetup are in seconds: see [Instance.Setup].
	PickupSetup, DeliverySetup float64
	Load                       []float64
	// Dimension is the only one in which Load is not zero, or None if there are several.
	Dimension int
	Goods     bool
	Company   Company
	// MaxRide bounds the time from the end of Pickup's service to the start of Delivery. For a
	// ride that has begun it is Unbounded, and part of Delivery.Latest.
	MaxRide float64
	// MaxTransfers is how many more drops the demand may have, locked ones included.
	MaxTransfers int
	// Rank orders who is left out: one demand outweighs any number of a lower rank.
	Rank int32
	// Required says that the demand cannot be left out: it is aboard, locked or planned.
	Required bool
	// Underway says that the load has been picked up before the problem begins.
	Underway bool
	// Aboard is the vehicle that carries the demand from its start, or None.
	Aboard int32
	// Stored is the hub where the demand waits for its first collect, or None.
	Stored int32
	// Via lists the hubs at which the demand cannot be dropped again.
	Via []int32
	// AfterLocks says where the part of the journey that may still be changed begins.
	AfterLocks JourneyState
	// PlannedOn are the vehicles whose current plans hold the demand.
	PlannedOn []int32
	// HubLatest is a time up to which the demand may use a hub that has closed.
	HubLatest float64
	// WithoutPromise is what the two Latest would be had no time been announced.
	WithoutPromise Deadlines
	// Given is what the two Latest were before any was widened.
	Given Deadlines

	// OutsideArea says that the demand is new and has an end outside the problem's area.
	OutsideArea bool

	allowed vehicleSet // nil allows all
}

// JourneyState is where a demand stands once all locked stops are done. With neither
// a vehicle nor a hub, it waits for its pickup.
type JourneyState struct {
	// Leg is the first leg that is not wholly locked.
	Leg uint8
	// Vehicle carries the demand on that leg, or is None.
	Vehicle int32
	// Hub is where that leg is collected, or None.
	Hub int32
	// Delivered says that the delivery is locked, which leaves nothing to change.
	Delivered bool
}

func (c *compiler) indexDemands() {
	c.Demands = make([]Demand, len(c.Problem.Demands))
	for i := range c.Demands {
		c.demandIndex[c.Problem.Demands[i].ID] = int32(i)
		c.Demands[i] = c.demand(int32(i))
		c.MaxLegs = max(c.MaxLegs, c.Demands[i].MaxTransfers+1)
	}
	for v := range c.Problem.Vehicles {
		for _, id := range c.Problem.Vehicles[v].Onboard {
			d := &c.Demands[c.demandIndex[id]]
			d.Aboard, d.Underway, d.Required = int32(v), true, true
		}
	}
	for i := range c.Demands {
		c.limitRide(&c.Demands[i], &c.Problem.Demands[i])
		c.keepPromises(&c.Demands[i], &c.Problem.Demands[i])
	}
}

func (c *compiler) demand(i int32) Demand {
	given, settings := &c.Problem.Demands[i], &c.settings
	task := func(kind Kind, task *model.Task) Stop {
		stop := c.stop(kind, task.Place, task.Window, given.DelayLimitS(settings))
		stop.Demand, stop.Service = i, task.ServiceS
		return stop
	}
	d := Demand{
		Pickup: task(Pickup, &given.Pickup), Delivery: task(Delivery, &given.Delivery),
		PickupSetup: given.Pickup.SetupS, DeliverySetup: given.Delivery.SetupS,
		Load: c.vector(given.Size(), 0), Goods: given.Kind == model.Goods, Company: Company{Private: given.Private},
		MaxTransfers: max(0, min(given.TransferLimit(settings)-len(given.Via), len(c.Hubs), maxLegs-1)),
		Underway:     given.Stored || !given.PickedUpAt.IsZero(),
		Aboard:       None, Stored: None, HubLatest: -Unbounded,
	}
	c.Travel.returnCosts[d.Delivery.Loc] = max(c.Travel.returnCosts[d.Delivery.Loc], given.ReturnCost)
	d.Dimension = onlyDimension(d.Load)
	for _, site := range given.Via {
		if hub, ok := c.hubIndex[site]; ok {
			d.Via = append(d.Via, hub)
		}
	}
	if given.Stored && len(d.Via) > 0 {
		d.Stored = d.Via[len(d.Via)-1]
	}
	d.Via = append(d.Via, c.formerHubs...)
	return d
}

func onlyDimension(load []float64) int {
	positive := func(amount float64) bool { return amount > 0 }
	first := max(0, slices.IndexFunc(load, positive))
	if slices.ContainsFunc(load[first+1:], positive) {
		return None
	}
	return first
}

// rankDemands puts loads that are underway first, then those with a promise,
// and within each orders by priority.
func (c *compiler) rankDemands() {
	type standing struct{ tier, priority int }
	of := func(i int) standing {
		s := standing{priority: c.Problem.Demands[i].Priority}
		if c.Demands[i].Underway {
			s.tier = 2
		} else if !c.Problem.Demands[i].PromisedPickup.IsZero() {
			s.tier = 1
		}
		return s
	}
	ranks := map[standing]int32{}
	for i := range c.Demands {
		ranks[of(i)] = 0
	}
	ascending := func(a, b standing) int {
		return cmp.Or(cmp.Compare(a.tier, b.tier), cmp.Compare(a.priority, b.priority))
	}
	for rank, s := range slices.SortedFunc(maps.Keys(ranks), ascending) {
		ranks[s] = int32(rank)
	}
	for i := range c.Demands {
		c.Demands[i].Rank = ranks[of(i)]
	}
}
