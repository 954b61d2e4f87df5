// Package transfers measures what transfers save: it solves each problem as it
// is and with max_transfers 0, for the same time.
package transfers

import (
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/lab/bench/public"
	"github.com/baton-dispatch/baton/internal/sim/city"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
	"github.com/baton-dispatch/baton/pkg/verify"
)

// Towns returns half an hour of the demo's city, known in advance, for each of several seeds.
func Towns(count, vehicles int) []public.Instance {
	morning := time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC)
	towns := make([]public.Instance, count)
	for seed := range towns {
		c := city.New(city.Options{Seed: uint64(seed), Vehicles: vehicles})
		setup := c.Setup()
		towns[seed] = public.Instance{Name: fmt.Sprint("town-", seed), Problem: &model.Problem{
			Now: morning, Settings: setup.Settings.Settings, Sites: setup.Sites, Vehicles: setup.Vehicles,
			Demands: c.Demands(morning, 30*time.Minute),
		}}
	}
	return towns
}

// Run prints a line for each instance, then a summary.
func Run(ctx context.Context, instances []public.Instance, options solver.Options, w io.Writer) error {
	var sum summary
	for _, instance := range instances {
		without, err := solve(ctx, forbidTransfers(instance.Problem), options)
		if err != nil {
			return fmt.Errorf("%s without transfers: %w", instance.Name, err)
		}
		with, err := solve(ctx, instance.Problem, options)
		if err != nil {
			return fmt.Errorf("%s: %w", instance.Name, err)
		}
		fmt.Fprintf(w, "%-24s %3d demands  without: %s  with %3d transfers: %s\n",
			instance.Name, len(instance.Problem.Demands), describe(without), with.Objectives.Transfers, describe(with))
		sum.add(without, with)
	}
	sum.print(w)
	return nil
}

func forbidTransfers(given *model.Problem) *model.Problem {
	p := *given
	p.Settings.MaxTransfers, p.Demands = new(0), slices.Clone(p.Demands)
	for i := range p.Demands {
		p.Demands[i].MaxTransfers = nil
	}
	return &p
}

func solve(ctx context.Context, p *model.Problem, options solver.Options) (*model.Plan, error) {
	result, err := solver.Solve(ctx, p, options)
	if err != nil {
		return nil, err
	}
	if ctx.Err() != nil {
		return nil, ctx.Err() // The search was cut short, so its result measures nothing.
	}
	return &result.Front[result.Chosen], verify.Result(p, result)
}

func describe(plan *model.Plan) string {
	return fmt.Sprintf("%2d left, %8.2f km, %4.0f s late", len(plan.Unassigned), plan.Objectives.DistanceM/1000, plan.Objectives.TotalDelayS)
}

// summary adds up the pairs of plans. Each array is without transfers, then with.
type summary struct {
	instances          int
	served, unassigned [2]int
	// savings are in percent of distance. A plan that leaves demands out drives
	// less, so they are taken only where both plans serve all.
	savings []float64
}

func (s *summary) add(without, with *model.Plan) {
	s.instances++
	for i, plan := range []*model.Plan{without, with} {
		s.unassigned[i] += len(plan.Unassigned)
		if len(plan.Unassigned) == 0 {
			s.served[i]++
		}
	}
	if len(without.Unassigned)+len(with.Unassigned) == 0 && without.Objectives.DistanceM > 0 {
		s.savings = append(s.savings, 100*(1-with.Objectives.DistanceM/without.Objectives.DistanceM))
	}
}

func (s *summary) print(w io.Writer) {
	fmt.Fprintln(w)
	for i, name := range []string{"Without transfers", "With transfers"} {
		fmt.Fprintf(w, "%s: %d/%d fully served, %d demands left\n", name, s.served[i], s.instances, s.unassigned[i])
	}
	if len(s.savings) == 0 {
		return
	}
	var total float64
	for _, saving := range s.savings {
		total += saving
	}
	fmt.Fprintf(w, "On the %d that both serve fully, transfers save %.2f%% of distance on average (from %.2f%% to %.2f%%)\n",
		len(s.savings), total/float64(len(s.savings)), slices.Min(s.savings), slices.Max(s.savings))
}
