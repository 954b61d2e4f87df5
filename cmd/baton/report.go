package main

import (
	"errors"
	"path/filepath"
	"sync"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/console"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

// reportFlags name the files that solve writes beside its result.
type reportFlags struct {
	HTML    string `name:"html" help:"Also write the console's views of the result to this file." placeholder:"FILE"`
	GeoJSON string `name:"geojson" help:"Also write the chosen plan to this file." placeholder:"FILE"`

	console.Map `embed:""`

	phases phaseTimer
}

// checkReports checks that the output files can be written, before a long solve starts.
func (f *reportFlags) checkReports(problemPath string, problem *model.Problem) error {
	outputs := []namedPath{{"--html", f.HTML}, {"--geojson", f.GeoJSON}}
	err := errors.Join(f.Validate(), checkOutputs(outputs, namedPath{"the problem", problemPath}))
	if err == nil && f.GeoJSON != "" {
		err = console.CheckGeoJSON(problem)
	}
	if err != nil {
		return usageError{err}
	}
	return nil
}

func (f *reportFlags) writeReports(problemPath string, problem *model.Problem, result *model.Result) error {
	report := console.Report{Map: f.Map, Problem: problem, Result: result, PhasesMS: f.phases.ms}
	if problemPath != stdinPath {
		report.Title = filepath.Base(problemPath)
	}
	return errors.Join(writeOutput(f.HTML, report.WriteHTML), writeOutput(f.GeoJSON, report.WriteGeoJSON))
}

// phaseTimer adds up the time that a solve spends in each phase.
type phaseTimer struct {
	mu sync.Mutex
	ms map[string]float64
}

func (c *phaseTimer) begin(phase solver.Phase) (end func()) {
	began := time.Now()
	return func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		if c.ms == nil {
			c.ms = map[string]float64{}
		}
		c.ms[string(phase)] += time.Since(began).Seconds() * 1000
	}
}
