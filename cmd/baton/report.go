package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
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
	if f.HTML != "" && filepath.Clean(f.HTML) == filepath.Clean(f.GeoJSON) {
		return usageError{errors.New("--html and --geojson name the same file")}
	}
	err := errors.Join(f.Validate(), checkOutput("--html", f.HTML, problemPath), checkOutput("--geojson", f.GeoJSON, problemPath))
	if err == nil && f.GeoJSON != "" {
		err = console.CheckGeoJSON(problem)
	}
	if err != nil {
		return usageError{err}
	}
	return nil
}

func checkOutput(flag, path, problemPath string) error {
	if path == "" {
		return nil
	}
	folder, _ := os.Stat(filepath.Dir(path))
	existing, _ := os.Stat(path)
	input, _ := os.Stat(problemPath)
	switch {
	case path == stdinPath:
		return fmt.Errorf("%s: name a file, since standard output takes the result", flag)
	case folder == nil || !folder.IsDir():
		return fmt.Errorf("%s: there is no folder %s", flag, filepath.Dir(path))
	case existing != nil && existing.IsDir():
		return fmt.Errorf("%s: %s is a folder", flag, path)
	case os.SameFile(existing, input):
		return fmt.Errorf("%s: %s is the problem itself", flag, path)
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

func writeOutput(path string, write func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	var content bytes.Buffer
	if err := write(&content); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return os.WriteFile(path, content.Bytes(), 0o666)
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
