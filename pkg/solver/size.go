package solver

import (
	"fmt"

	"github.com/baton-dispatch/baton/internal/adapter/highs"
	"github.com/baton-dispatch/baton/pkg/model"
)

// The largest problems that the methods built on a MILP take on.
const (
	maxExactDemands  = 12
	maxExactVehicles = 10
	// maxExactArcs bounds the pairs of stops that a vehicle could drive between, over the fleet.
	maxExactArcs     = 15_000
	maxPaperDemands  = 15
	maxPaperVehicles = 20
)

// checkSize refuses, before any work is done, a problem that the method cannot solve.
func checkSize(p *model.Problem, method Method) error {
	if method != Exact && method != Paper {
		return nil
	}
	if !highs.Embedded() {
		return fmt.Errorf("method %s needs HiGHS, and %w", method, highs.ErrMissing)
	}
	tooLarge := func(what string, has, limit int) error {
		return fmt.Errorf("%w for method %s: it has %d %s, and the limit is %d; use method %s", ErrTooLarge, method, has, what, limit, Hybrid)
	}
	switch {
	case method == Paper && len(p.Demands) > maxPaperDemands:
		return tooLarge("demands", len(p.Demands), maxPaperDemands)
	case method == Paper && len(p.Vehicles) > maxPaperVehicles:
		return tooLarge("vehicles", len(p.Vehicles), maxPaperVehicles)
	case method == Exact && len(p.Demands) > maxExactDemands:
		return tooLarge("demands", len(p.Demands), maxExactDemands)
	case method == Exact && len(p.Vehicles) > maxExactVehicles:
		return tooLarge("vehicles", len(p.Vehicles), maxExactVehicles)
	case method == Exact && arcs(p) > maxExactArcs:
		return tooLarge("arcs (vehicles × stops², with two stops for a demand and two more for each hub)", arcs(p), maxExactArcs)
	}
	return nil
}

// arcs is the size of the exact method's MILP before windows and eligibility thin it out.
func arcs(p *model.Problem) int {
	hubs, stops := 0, 0
	for i := range p.Sites {
		if p.Sites[i].Transfer != nil {
			hubs++
		}
	}
	for i := range p.Demands {
		if stops += 2; p.Demands[i].TransferLimit(&p.Settings) > 0 {
			stops += 2 * hubs
		}
	}
	return len(p.Vehicles) * stops * stops
}
