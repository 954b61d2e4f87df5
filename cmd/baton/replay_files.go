package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/sim/replay"
	"github.com/baton-dispatch/baton/internal/sim/trips"
	"github.com/baton-dispatch/baton/pkg/model"
)

// replayFiles are the flags of a scenario that has one fleet.
type replayFiles struct {
	scenarioFiles `embed:""`

	FleetSize int `help:"Use only the first N vehicles, or generate that many." placeholder:"N"`
}

func (f *replayFiles) read(term *terminal) (*replay.Scenario, *time.Location, error) {
	s, zone, err := f.readScenario(term)
	if err != nil {
		return nil, nil, err
	}
	if slices.ContainsFunc(s.Demands, func(d model.Demand) bool { return !d.BookedAt.IsZero() }) {
		fmt.Fprintln(term.err, "baton: this command books each trip at its pickup time, and not ahead")
	}
	for i := range s.Demands {
		s.Demands[i].BookedAt = time.Time{}
	}
	s, err = f.withFleet(*s, f.FleetSize)
	return s, zone, err
}

// scenarioFiles are the flags that name a scenario's input files and say how to read them.
type scenarioFiles struct {
	Trips string `arg:"" help:"CSV or .xlsx file of trips, which may be gzipped, or - for standard input."`

	Vehicles string `help:"Such a file of vehicles (by default a fleet is generated)." placeholder:"FILE"`
	Setup    string `help:"A setup message in JSON, for hubs, settings and further vehicles." placeholder:"FILE"`
	Return   bool   `help:"Send a vehicle with no end of its own back to its start when it has no work."`

	From string `help:"Leave out trips before this time, as in 21:00 or \"2026-03-02 21:00\"." placeholder:"TIME"`
	To   string `help:"Leave out trips from this time on." placeholder:"TIME"`

	Zone          string            `default:"UTC" help:"Time zone of times that have no offset, such as America/New_York."`
	DateOrder     string            `default:"" enum:",dmy,mdy,ymd" help:"How to read a date like 01/02/2026: dmy, mdy or ymd." placeholder:"ORDER"`
	TimeFormat    string            `default:"" enum:",seconds,minutes,clock,days" help:"How to read a time that is a number: seconds or minutes from the start, clock as in 815, or a spreadsheet's days." placeholder:"FORMAT"`
	Start         string            `help:"For a file with no dates: its day, or the moment from which it counts (2024-01-01)." placeholder:"TIME"`
	Encoding      string            `help:"Code page of files that are not Unicode, such as windows-1252." placeholder:"NAME"`
	Column        map[string]string `mapsep:"none" help:"The trips' column, by heading or number, for id, time, date, scheduled, booked, pickup_lat, pickup_lon, delivery_lat, delivery_lon, seats, parcels, wheelchairs or any load.NAME. Repeat it for each." placeholder:"FIELD=HEADING"`
	VehicleColumn map[string]string `mapsep:"none" help:"The same for the vehicles' id, lat, lon, speed_kmh and loads." placeholder:"FIELD=HEADING"`
	SkipBadRows   bool              `help:"Leave out rows that cannot be read, and say how many."`
}

// readScenario returns a scenario with all the vehicles that are given, which may be none.
func (f *scenarioFiles) readScenario(term *terminal) (*replay.Scenario, *time.Location, error) {
	zone, err := time.LoadLocation(f.Zone)
	if err != nil {
		return nil, nil, fmt.Errorf("--zone: %q is not a zone's name, such as Europe/Paris, UTC or Local", f.Zone)
	}
	options := trips.Options{Encoding: f.Encoding, Zone: zone, DateOrder: f.DateOrder, TimeFormat: f.TimeFormat, Columns: f.Column, SkipBadRows: f.SkipBadRows}
	if f.Start != "" {
		if options.Start, err = trips.ParseTime(f.Start, trips.DefaultStart(zone), options); err != nil {
			return nil, nil, fmt.Errorf("--start: %w", err)
		}
	}
	s := &replay.Scenario{}
	s.Demands, err = readTable(term, f.Trips, options, trips.Read)
	if err != nil {
		return nil, nil, err
	}
	s.Demands, err = trips.Between(s.Demands, f.From, f.To, zone)
	if err != nil {
		return nil, nil, err
	}
	if f.Setup != "" {
		setup, err := readFile(term, f.Setup, f.Encoding, replay.DecodeSetup)
		if err != nil {
			return nil, nil, err
		}
		s.Setup = *setup
	}
	options.Columns = f.VehicleColumn
	if err := f.addVehicles(term, s, options); err != nil {
		return nil, nil, err
	}
	for _, dimension := range s.LoadsWithoutRoom() {
		fmt.Fprintf(term.err, "baton: no vehicle has room for %s, so trips with any will not be served\n", printable(dimension))
	}
	return s, zone, nil
}

func (f *scenarioFiles) addVehicles(term *terminal, s *replay.Scenario, options trips.Options) error {
	if f.Vehicles != "" {
		vehicles, err := readTable(term, f.Vehicles, options, trips.ReadVehicles)
		if err != nil {
			return err
		}
		s.Setup.Vehicles = slices.Concat(s.Setup.Vehicles, vehicles)
	} else if len(f.VehicleColumn) > 0 {
		return errors.New("--vehicle-column needs --vehicles")
	}
	return nil
}

// withFleet returns the scenario with its first size vehicles, or with a generated fleet if it
// has none. A size of 0 stands for all of them, or for a fleet that suits the trips.
func (f *scenarioFiles) withFleet(s replay.Scenario, size int) (*replay.Scenario, error) {
	switch given := len(s.Setup.Vehicles); {
	case given == 0:
		s.MakeUpFleet(size)
	case size > given:
		return nil, fmt.Errorf("--fleet-size is %d, and only %d vehicles are given", size, given)
	default:
		s.Setup.Vehicles = slices.Clone(s.Setup.Vehicles[:cmp.Or(size, given)])
	}
	for i := range s.Setup.Vehicles {
		if v := &s.Setup.Vehicles[i]; f.Return && v.End == nil {
			v.End = new(v.Start)
		}
	}
	if err := (&model.Problem{Sites: s.Setup.Sites, Vehicles: s.Setup.Vehicles}).Validate(); err != nil {
		return nil, fmt.Errorf("the fleet is not valid:\n%w", err)
	}
	return &s, nil
}

// readTable reads a CSV or Excel file, and names it in any note or error.
func readTable[T any](term *terminal, path string, options trips.Options, read func([]byte, trips.Options) ([]T, error)) ([]T, error) {
	data, err := readBytes(term, path)
	if err != nil {
		return nil, err
	}
	if path == stdinPath {
		path = "standard input"
	}
	if len(data) > model.MaxFileBytes {
		return nil, fmt.Errorf("%s: over the limit on a file's bytes, which is %d", path, model.MaxFileBytes)
	}
	options.Note = func(note string) { fmt.Fprintf(term.err, "baton: %s: %s\n", path, note) }
	rows, err := read(data, options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return rows, nil
}
