package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/baton-dispatch/baton/internal/adapter/vroom"
	"github.com/baton-dispatch/baton/pkg/model"
)

const vroomFormat = "vroom"

// decodeOrHint decodes a problem. For one of VROOM's, a hint replaces the many errors.
func decodeOrHint(data []byte) (*model.Problem, error) {
	problem, err := model.DecodeProblem(data)
	if err != nil && vroom.Resembles(data) {
		return nil, usageError{errors.New("it has jobs or shipments in place of demands; if it is a VROOM problem, add --format vroom")}
	}
	return problem, err
}

// runVROOM prints an answer. Like VROOM, it prints a failure as an answer too.
func (c *solveCommand) runVROOM(ctx context.Context, term *terminal) error {
	answer, err := c.answerVROOM(ctx, term)
	if err == nil {
		return printJSON(term, answer)
	}
	failure := vroom.Failure{Code: vroom.InternalError, Error: err.Error()}
	if isBadInput(err) {
		failure.Code = vroom.InputError
	}
	return errors.Join(err, printJSON(term, failure))
}

func (c *solveCommand) answerVROOM(ctx context.Context, term *terminal) (*vroom.Answer, error) {
	problem, err := readFile(term, c.File, c.Input.Encoding, vroom.Decode)
	if err != nil {
		return nil, err
	}
	if err := c.Input.addRoads(ctx, term, problem); err != nil {
		return nil, err
	}
	translation, err := problem.Translate()
	if err != nil {
		return nil, fmt.Errorf("the problem cannot be solved as it stands:\n%w", err)
	}
	result, err := c.solve(ctx, term, translation.Problem)
	if err != nil {
		return nil, err
	}
	plan := &result.Front[result.Chosen]
	explainUnassigned(term, plan.Unassigned)
	return translation.Answer(plan)
}

// explainUnassigned gives the reasons, for which VROOM's answer has no field.
func explainUnassigned(term *terminal, unassigned []model.Unassigned) {
	counts := map[model.Reason]int{}
	for _, u := range unassigned {
		counts[u.Reason]++
	}
	for _, reason := range slices.Sorted(maps.Keys(counts)) {
		fmt.Fprintf(term.err, "baton: jobs and shipments left out with the reason %s: %d\n", reason, counts[reason])
	}
}

// addRoads gives travel times to a problem that has only coordinates.
func (f *inputFlags) addRoads(ctx context.Context, term *terminal, problem *vroom.Problem) error {
	places := problem.Places()
	switch {
	case places == nil && f.Roads.File+f.OSRM.URL != "":
		fmt.Fprintln(term.err, "baton: --roads and --osrm are not used, since the problem has its own matrix")
		return nil
	case places == nil:
		return nil
	case f.Roads.File+f.OSRM.URL == "":
		fmt.Fprintln(term.err, "baton: the problem has no matrix, so travel is estimated from straight lines at 30 km/h; give --roads or --osrm for real times")
	}
	if f.Roads.File == "" {
		places.Travel.Model = model.OSRM // With no server, that model gives the estimates.
	}
	if err := f.attachRoads(ctx, term, places, true); err != nil {
		return err
	}
	problem.UseRoads(places)
	return nil
}
