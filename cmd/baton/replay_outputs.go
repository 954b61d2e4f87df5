package main

import (
	"errors"

	"github.com/baton-dispatch/baton/internal/sim/compare"
)

// replayOutputs name the files that replay writes beside its report.
type replayOutputs struct {
	HTML        string `name:"html" help:"Write a page with the table, and plots by hour and against fleet size." placeholder:"FILE"`
	TripsOut    string `help:"Write a CSV file with a row for each trip of each run." placeholder:"FILE"`
	VehiclesOut string `help:"Write a CSV file with a row for each vehicle of each run." placeholder:"FILE"`
}

func (f *replayOutputs) checkPaths(in *scenarioFiles) error {
	return checkOutputs(
		[]namedPath{{"--html", f.HTML}, {"--trips-out", f.TripsOut}, {"--vehicles-out", f.VehiclesOut}},
		namedPath{"the trips file", in.Trips}, namedPath{"the --vehicles file", in.Vehicles}, namedPath{"the --setup file", in.Setup})
}

func (f *replayOutputs) write(c *compare.Comparison) error {
	return errors.Join(writeOutput(f.HTML, c.WriteHTML), writeOutput(f.TripsOut, c.WriteTrips), writeOutput(f.VehiclesOut, c.WriteVehicles))
}
