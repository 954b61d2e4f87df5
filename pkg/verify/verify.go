// Package verify checks plans against the rules. It shares no evaluation code
// with the solver, so that the same mistake is unlikely to be in both.
//
// A check takes time in proportion to the size of the problem and the plan.
package verify

import (
	"errors"
	"fmt"

	"github.com/baton-dispatch/baton/pkg/model"
)

// The rules, in the order in which they are checked. To add one, write it in a file
// of its own and list it here. A rule may rely on those before it having passed,
// except that every stop rule runs, so that a stop's errors are reported together.
var (
	planRules = []func(*check) error{
		checkRouteStructure,
		checkLocks,
		checkUnassigned,
		checkEachDemand, // demandRules
		checkEachRoute,  // stopRules and routeRules
		checkStorage,
		checkCircularWaits,
	}
	// demandRules apply to each demand that is served.
	demandRules = []func(*check, *demand) error{
		checkItinerary,
		checkTransferLimit,
		checkRideLimit,
		checkArea,
	}
	// stopRules apply to each stop of a route, in order.
	stopRules = []func(*check, *stop) error{
		checkTravelTime,
		checkServiceTime,
		checkSetup,
		checkTimeWindows,
		checkPromises,
		checkEligibility,
		checkNewWork,
		checkCapacity,
		checkMixedLoads,
		checkBreak,
	}
	// routeRules apply to each vehicle that has a route.
	routeRules = []func(*check, *vehicle) error{
		checkShiftEnd,
		checkRouteDuration,
		checkRouteDistance,
		checkBreaksTaken,
		checkUnplannedLoads,
	}
)

// Plan checks one plan of a valid problem and returns its true objectives. The
// error describes the first broken rule, and contains no coordinates. Only [Result]
// checks the objectives that the plan claims.
func Plan(p *model.Problem, plan *model.Plan) (model.Objectives, error) {
	return checkPlan(p, plan, false)
}

// Published is like [Plan] for routes read from the stream, whose starts are estimates
// and whose times include delays on the road. How much lateness those forced cannot be
// known, so work that cannot be refused is excused from its limits on time.
func Published(p *model.Problem, plan *model.Plan) (model.Objectives, error) {
	return checkPlan(p, plan, true)
}

func checkPlan(p *model.Problem, plan *model.Plan, published bool) (model.Objectives, error) {
	c, err := newCheck(p, plan)
	if err != nil {
		return model.Objectives{}, err
	}
	c.published = published
	for _, rule := range planRules {
		if err := rule(c); err != nil {
			return model.Objectives{}, err
		}
	}
	return c.objectives(), nil
}

// Result checks every plan of a result and the objectives that it claims. It also
// checks that all plans serve as much, and that none dominates another.
func Result(p *model.Problem, r *model.Result) error {
	if len(r.Front) == 0 {
		return errors.New("the front is empty")
	}
	if r.Chosen < 0 || r.Chosen >= len(r.Front) {
		return fmt.Errorf("chosen is %d, which is not in a front of %d", r.Chosen, len(r.Front))
	}
	for i := range r.Front {
		if err := checkFrontPlan(p, r.Front, i); err != nil {
			return fmt.Errorf("front[%d]: %w", i, err)
		}
	}
	return nil
}

func checkEachDemand(c *check) error {
	for i := range c.demands {
		d := &c.demands[i]
		if d.unassigned {
			continue
		}
		for _, rule := range demandRules {
			if err := rule(c, d); err != nil {
				return fmt.Errorf("demand %q: %w", d.ID, err)
			}
		}
	}
	return nil
}

func checkEachRoute(c *check) error {
	for i := range c.vehicles {
		v := &c.vehicles[i]
		if v.stops == nil {
			continue
		}
		for k := range v.stops {
			if err := checkStop(c, &v.stops[k]); err != nil {
				return err
			}
		}
		for _, rule := range routeRules {
			if err := rule(c, v); err != nil {
				return fmt.Errorf("vehicle %q: %w", v.ID, err)
			}
		}
	}
	return nil
}

func checkStop(c *check, s *stop) error {
	var errs []error
	for _, rule := range stopRules {
		if err := rule(c, s); err != nil {
			errs = append(errs, err)
		}
	}
	if errs == nil {
		return nil
	}
	return s.wrap(errors.Join(errs...))
}
