package routing

import (
	"math/bits"
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// A rule is a constraint that the scan cannot check in constant time. The scan stays an
// optimistic filter, and a rule is consulted only for the routes and insertions that it flags.
// docs/adding-a-rule.md follows one through its files.
type rule interface {
	// name is the field of a problem that sets the rule.
	name() string
	// flagsVehicle and flagsDemand report whether the rule bears on every route of a
	// vehicle, and on every route that carries a demand.
	flagsVehicle(*instance.Vehicle) bool
	flagsDemand(*instance.Demand) bool

	// mayInsert screens an insertion of the scanner's leg. It may pass one that check will
	// refuse, and must not refuse one that check would pass.
	mayInsert(e *Editor, at insertion) bool
	// check reports whether a route can keep the rule. It may add time lags, which
	// propagation then enforces. Before it returns false, it sets e.violation.
	check(e *Editor, vehicle int32) bool

	// lift removes the rule's limits from some vehicles and demands whose work cannot be
	// refused, and reports whether there were any.
	lift(in *instance.Instance, vehicles, demands []int32) bool
	// widen moves each limit that a plan exceeds to exactly what the plan needs.
	widen(plan *Solution)
}

var rules = [...]rule{rideLimit{}, durationLimit{}, mixedLoads{}, distanceLimit{}, setup{}, dutyCost{}, breaks{}}

// inert gives a rule the methods that it has no use for.
type inert struct{}

func (inert) flagsVehicle(*instance.Vehicle) bool            { return false }
func (inert) flagsDemand(*instance.Demand) bool              { return false }
func (inert) mayInsert(*Editor, insertion) bool              { return true }
func (inert) check(*Editor, int32) bool                      { return true }
func (inert) lift(*instance.Instance, []int32, []int32) bool { return false }
func (inert) widen(*Solution)                                {}

// firstRule returns the first rule of some flags, which have no others.
func (set flags) firstRule() rule { return rules[bits.TrailingZeros16(uint16(set/flagFirstRule))] }

// flagsWhere returns the flags of the rules that meet a condition.
func flagsWhere(meets func(rule) bool) (set flags) {
	for i, r := range rules {
		if meets(r) {
			set |= flagFirstRule << i
		}
	}
	return set
}

// computeFlags gives each vehicle and demand its flags. Limits that are lifted
// later keep their flags until the next Reset.
func (e *Editor) computeFlags() {
	for v := range e.in.Vehicles {
		e.vehicleFlags[v] = flagsWhere(func(r rule) bool { return r.flagsVehicle(&e.in.Vehicles[v]) }) &^ e.ignored
		if e.in.HasUnplannedLoads(v) {
			e.vehicleFlags[v] |= flagUnplannedLoads
		}
	}
	for d := range e.in.Demands {
		e.demandFlags[d] = flagsWhere(func(r rule) bool { return r.flagsDemand(&e.in.Demands[d]) }) &^ e.ignored
		if e.in.TimeWeight(&e.in.Demands[d].Pickup) < 0 {
			e.demandFlags[d] |= flagPostpone
		}
	}
}

func (e *Editor) rulesMayInsert(set flags, at insertion) bool {
	for ; set != 0; set &= set - 1 {
		if !set.firstRule().mayInsert(e, at) {
			return false
		}
	}
	return true
}

func (e *Editor) checkRules(vehicle int32) bool {
	route := &e.Routes[vehicle]
	if route.flags&ruleFlags == 0 {
		return true
	}
	for i := range route.Nodes {
		route.Nodes[i].durationSlack = instance.Unbounded
	}
	for set := route.flags & ruleFlags; set != 0; set &= set - 1 {
		if !set.firstRule().check(e, vehicle) {
			return false
		}
	}
	return true
}

// LiftRules removes the limits of all rules from some vehicles and demands, and reports
// whether there were any.
func LiftRules(in *instance.Instance, vehicles, demands []int32) (lifted bool) {
	for _, r := range rules {
		lifted = r.lift(in, vehicles, demands) || lifted
	}
	return lifted
}

// WidenRules moves each rule's limits that the plan exceeds to exactly what the plan needs.
func (s *Solution) WidenRules() {
	for _, r := range rules {
		r.widen(s)
	}
}

// RulesOn names the rules that bear on some of the given vehicles and demands.
func RulesOn(in *instance.Instance, vehicles, demands []int32) (names []string) {
	for _, r := range rules {
		if slices.ContainsFunc(vehicles, func(v int32) bool { return r.flagsVehicle(&in.Vehicles[v]) }) ||
			slices.ContainsFunc(demands, func(d int32) bool { return r.flagsDemand(&in.Demands[d]) }) {
			names = append(names, r.name())
		}
	}
	return names
}
