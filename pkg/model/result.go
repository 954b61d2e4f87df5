package model

import "time"

// Result is the answer to a problem.
type Result struct {
	// Chosen is the index in Front of the plan that the policy picks.
	Chosen int `json:"chosen"`
	// Front holds the plans that no other dominates on cost, time cost and the three
	// delays, among those that serve as much.
	Front []Plan `json:"front"`
	Stats Stats  `json:"stats"`
}

// Plan gives each working vehicle a route.
type Plan struct {
	Objectives Objectives   `json:"objectives"`
	Routes     []Route      `json:"routes"`
	Unassigned []Unassigned `json:"unassigned"`
	// Estimated says that some road times were unavailable and are estimates.
	Estimated bool `json:"estimated,omitempty"`
}

// Objectives measure a plan.
type Objectives struct {
	// DistanceM is the distance driven by all vehicles, including those with no work.
	DistanceM float64 `json:"distance_m"`
	// Cost is each vehicle's distance at its distance cost, plus fixed, duty and transfer costs.
	Cost float64 `json:"cost"`
	// TimeCost is what all waiting and riding counts for, in metres. It is not part
	// of Cost.
	TimeCost float64 `json:"time_cost"`
	// MaxDemandDelayS is the largest lateness of a pickup or delivery.
	MaxDemandDelayS float64 `json:"max_demand_delay_s"`
	// MaxSiteDelayS is the largest lateness past a site's closing or a shift's end.
	MaxSiteDelayS float64 `json:"max_site_delay_s"`
	// TotalDelayS is the sum of all lateness of both kinds.
	TotalDelayS float64 `json:"total_delay_s"`
	Vehicles    int     `json:"vehicles"`
	Transfers   int     `json:"transfers"`
}

// Route is the stops of one vehicle: its start, its work, and its end if it has one.
type Route struct {
	Vehicle string `json:"vehicle"`
	Stops   []Stop `json:"stops"`
}

// StopType says what happens at a stop.
type StopType string

// The types of stop. A drop leaves a load at a hub, and a collect loads it there.
const (
	Start    StopType = "start"
	Pickup   StopType = "pickup"
	Drop     StopType = "drop"
	Collect  StopType = "collect"
	Delivery StopType = "delivery"
	End      StopType = "end"
	// BreakStop is one of the vehicle's breaks.
	BreakStop StopType = "break"
	// Reposition sends an idle vehicle toward expected demand. It needs no report.
	Reposition StopType = "reposition"
)

// Stop is a timed step of a route.
type Stop struct {
	Type   StopType `json:"type"`
	Demand string   `json:"demand,omitempty"`
	// Break is the id of the break, at a stop of that type.
	Break string `json:"break,omitempty"`
	// Place gives the coordinates, where there are any, beside a site's id.
	Place
	Arrival   time.Time `json:"arrival"`
	Start     time.Time `json:"start"`
	Departure time.Time `json:"departure"`
	// DistanceM is the distance from the previous stop.
	DistanceM float64 `json:"distance_m,omitempty"`
	// Locked says that the stop keeps its vehicle and its place in the route.
	Locked bool `json:"locked"`
	// Data is that of the stop's demand.
	Data Data `json:"data,omitempty"`
}

// Step is a stop without its times.
type Step struct {
	// Type is pickup, drop, collect, delivery or, in a vehicle's plan, break.
	Type   StopType `json:"type"`
	Demand string   `json:"demand,omitempty"`
	// Break is given for a break, in place of a demand.
	Break string `json:"break,omitempty"`
	// Site is given for a drop or a collect.
	Site string `json:"site,omitempty"`
	// Locked keeps the step on its vehicle, and allows no insertion before it.
	Locked bool `json:"locked,omitempty"`
}

// Outline is a plan without its times: the steps of each vehicle, by id. It stays
// meaningful when the problem changes, so it can be used as a warm start.
type Outline map[string][]Step

// Step returns the work done at the stop.
func (s *Stop) Step() Step {
	step := Step{Type: s.Type, Demand: s.Demand, Break: s.Break, Locked: s.Locked}
	if s.Type == Drop || s.Type == Collect {
		step.Site = s.Site
	}
	return step
}

// Outline returns the plan without its times and its breaks.
func (p *Plan) Outline() Outline {
	outline := make(Outline, len(p.Routes))
	for _, route := range p.Routes {
		steps := make([]Step, 0, len(route.Stops))
		for i := range route.Stops {
			if stop := &route.Stops[i]; stop.Demand != "" {
				steps = append(steps, stop.Step())
			}
		}
		outline[route.Vehicle] = steps
	}
	return outline
}

// Reason says why a demand is not served.
type Reason string

// The reasons, of which the first that applies is given.
const (
	NoEligibleVehicle Reason = "no_eligible_vehicle"
	NoCapacity        Reason = "capacity"
	Unreachable       Reason = "unreachable"
	NoTime            Reason = "time"
	FleetBusy         Reason = "fleet_busy"
)

// Unassigned is a demand that a plan leaves out.
type Unassigned struct {
	Demand  string `json:"demand"`
	Reason  Reason `json:"reason"`
	Message string `json:"message"`
	// Untried says that the solve ended before it could try the demand, so that this is no
	// refusal. The reason is then fleet_busy.
	Untried bool `json:"untried,omitempty"`
}

// Gains gives the metres of score by which each part of the hybrid method improved the best
// plan in one solve. The score is cost, time cost and the price of reassignments, with delay at
// no more than the weighted policy's price. A change in how many demands are served counts for
// nothing, and nor does taking up an earlier solve's best plan.
type Gains struct {
	// LNS is annealing from the best plan.
	LNS float64 `json:"lns,omitempty"`
	// Population is any other member that overtook the best plan.
	Population float64 `json:"population,omitempty"`
	// Crossover is a child of two plans, with the run that repairs it.
	Crossover float64 `json:"crossover,omitempty"`
	// Transfers is the net saving of the steps that added a transfer, which the others do not count.
	Transfers float64 `json:"transfers,omitempty"`
	// HiGHS is the MILP's answers.
	HiGHS float64 `json:"highs,omitempty"`
}

// ByPart returns the gains under their names in JSON.
func (g Gains) ByPart() map[string]float64 {
	return map[string]float64{"lns": g.LNS, "population": g.Population, "crossover": g.Crossover, "transfers": g.Transfers, "highs": g.HiGHS}
}

// Stats describe the solve that gave a result.
type Stats struct {
	Method string `json:"method,omitempty"`
	// Iterations counts ruin-and-recreate steps, or the paper method's evaluations.
	Iterations  int `json:"iterations,omitempty"`
	Generations int `json:"generations,omitempty"`
	// WarmStarts counts the plans of an earlier front that seeded the population.
	WarmStarts int `json:"warm_starts,omitempty"`
	// Untried counts the demands that the chosen plan leaves out because the solve ended
	// before it could try them.
	Untried int   `json:"untried,omitempty"`
	Gains   Gains `json:"gains,omitzero"`
	// Bound is the exact method's lower bound on cost plus time cost, and under the
	// weighted policy plus the price of delay.
	Bound *float64 `json:"bound,omitempty"`
	// Proven says whether the exact method proved its plan optimal.
	Proven *bool `json:"proven,omitempty"`
}
