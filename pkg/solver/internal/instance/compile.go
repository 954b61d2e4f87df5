package instance

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// capacityTolerance lets fractional loads fill a capacity exactly.
const capacityTolerance = 5e-10

// compiler holds what is needed only while an instance is built.
type compiler struct {
	*Instance
	// settings are those in force.
	settings  model.Settings
	siteIndex map[string]int
	siteLoc   []int32 // Anywhere until the site is first used
	points    map[[2]float64]int32
	// sharePoints gives equal coordinates one place for demands too, as setups need.
	sharePoints bool
	// eligible holds the different sets of vehicles that demands allow.
	eligible []vehicleSet
	// formerHubs are the sites that still hold a load and are no longer hubs.
	formerHubs []int32
}

// Compile indexes a valid problem.
func Compile(p *model.Problem) (*Instance, error) {
	if p.Travel.Model.UsesRoads() && p.Travel.Roads == nil {
		return nil, fmt.Errorf("travel.model is %s, and no road times were given", p.Travel.Model)
	}
	c := compiler{
		Instance: &Instance{
			Problem: p, Origin: p.Origin(), MaxLegs: 1, BestPace: Unbounded, TransferCost: p.Settings.TransferCost,
			Travel:       newTravel(&p.Travel, 2*len(p.Demands)+len(p.Vehicles)),
			demandIndex:  make(map[string]int32, len(p.Demands)),
			vehicleIndex: make(map[string]int32, len(p.Vehicles)),
			hubIndex:     map[string]int32{},
		},
		settings:  p.Settings.InForce(),
		siteIndex: make(map[string]int, len(p.Sites)),
		siteLoc:   make([]int32, len(p.Sites)),
		points:    make(map[[2]float64]int32, len(p.Vehicles)),
	}
	if c.Origin.IsZero() {
		c.Origin = time.Now().Truncate(time.Millisecond)
	}
	if c.settings.ReassignCost != nil {
		c.ReassignCost = *c.settings.ReassignCost
	}
	c.Policy, c.siteDelayLimit, c.sharePoints = c.settings.Policy, p.Settings.DelayLimitS(), hasSetups(p)
	c.Travel.profiles = profilesOf(p)
	c.indexDimensions()
	c.indexSites()
	c.indexVehicles()
	c.indexDemands()
	c.assignTravel()
	c.restrictVehicles()
	c.indexTags()
	c.rankDemands()
	c.priceTime()
	c.indexStorage()
	c.readPlans()
	for i := range c.Vehicles {
		c.indexBreaks(&c.Vehicles[i], &p.Vehicles[i])
	}
	c.classifyVehicles()
	c.recordGivenLimits()
	c.DetectSoftWindows()
	return c.Instance, nil
}

func (c *compiler) indexDimensions() {
	named := map[string]bool{}
	for i := range c.Problem.Demands {
		for name := range c.Problem.Demands[i].Size() {
			named[name] = true
		}
	}
	if len(named) == 0 {
		named[""] = true // so that dimension 0 always exists
	}
	c.Dimensions = slices.Sorted(maps.Keys(named))
}

func (c *compiler) vector(load model.Load, extra float64) []float64 {
	vector := make([]float64, len(c.Dimensions))
	for k, name := range c.Dimensions {
		vector[k] = load[name] + extra
	}
	return vector
}
