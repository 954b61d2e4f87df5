package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/verify"
)

type verifyCommand struct {
	Problem string `arg:"" help:"The problem, or - for standard input."`
	Result  string `arg:"" help:"The result, or - for standard input."`

	inputFlags `embed:""`
}

// Validate is called by kong, which reports its error as bad usage.
func (c *verifyCommand) Validate() error {
	if c.Problem == stdinPath && c.Result == stdinPath {
		return errors.New("only one of the files can be standard input")
	}
	return nil
}

// Run prints a line for each plan of a result that keeps every rule.
func (c *verifyCommand) Run(ctx context.Context, term *terminal) error {
	problem, err := readFile(term, c.Problem, c.Encoding, model.DecodeProblem)
	if err != nil {
		return err
	}
	result, err := readFile(term, c.Result, c.Encoding, model.DecodeResult)
	if err != nil {
		return err
	}
	estimated := len(result.Front) > 0 && result.Front[0].Estimated
	if err := c.attachRoads(ctx, term, problem, estimated); err != nil {
		return err
	}
	if err := verify.Result(problem, result); err != nil {
		if estimated && c.OSRM.URL != "" {
			err = fmt.Errorf("%w; it was planned on estimated road times, so omit --osrm to check it against those", err)
		}
		return fmt.Errorf("the result does not verify: %w", err)
	}
	for i, plan := range result.Front {
		o, chosen := plan.Objectives, ""
		if i == result.Chosen {
			chosen = " (chosen)"
		}
		fmt.Fprintf(term.out, "front[%d] is valid: served %d of %d, vehicles %d, transfers %d, cost %.0f, total delay %.0f s%s\n",
			i, len(problem.Demands)-len(plan.Unassigned), len(problem.Demands), o.Vehicles, o.Transfers, o.Cost, o.TotalDelayS, chosen)
	}
	return nil
}
