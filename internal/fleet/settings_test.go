package fleet_test

import (
	"testing"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

func under(preset model.Preset) model.FleetSettings {
	return model.FleetSettings{Settings: model.Settings{Preset: preset}}
}

// forPresets runs a scenario directly, on a new fleet for each preset.
func forPresets(t *testing.T, presets []model.Preset, scenario func(*dispatcher, *directTransport, model.FleetSettings)) {
	t.Helper()
	for _, preset := range presets {
		t.Run("preset="+string(preset), func(t *testing.T) {
			d, s := newDirectDispatcher(t)
			scenario(d, s, under(preset))
		})
	}
}

var (
	pricedPresets = []model.Preset{model.Pooling, model.Courier, model.Paratransit}
	// pricedForRiders adds the fleet with no preset.
	pricedForRiders = append([]model.Preset{""}, pricedPresets...)
	allPresets      = append([]model.Preset{model.Distance}, pricedForRiders...)
)

func (d *dispatcher) changeSettings(settings model.FleetSettings) {
	d.publish(fleet.Setup, model.Setup{Settings: &settings})
}

func (s *directTransport) problem() *model.Problem { return s.state.Snapshot(s.wall).Problem }

// prices returns those of waiting and riding, as a solver finds them in a snapshot.
func (s *directTransport) prices(demand string) [2]float64 {
	p := s.problem()
	for i := range p.Demands {
		if p.Demands[i].ID == demand {
			wait, ride := p.Demands[i].TimePrices(&p.Settings)
			return [2]float64{wait, ride}
		}
	}
	s.dispatcher.Fatalf("the snapshot has no %s", demand)
	return [2]float64{}
}

func pricesOf(preset model.Preset) [2]float64 {
	wait, ride := (&model.Demand{}).TimePrices(&model.Settings{Preset: preset})
	return [2]float64{wait, ride}
}

func (s *directTransport) restart() {
	var err error
	s.state, err = fleet.Restore(checkpoint(s.dispatcher, s.state))
	testenv.Must(s.dispatcher, err)
}

func TestSettingsOverrideAPresetOneByOne(t *testing.T) {
	forPresets(t, pricedPresets, func(d *dispatcher, s *directTransport, settings model.FleetSettings) {
		d.setUp(settings, nil, van("v", 0))
		urgent, preset := rider("urgent", 1000, 2000), settings.InForce().Settings
		urgent.WaitCost = new(77.0)
		d.book(parcel("p", 1000, 2000), urgent)
		want(d, "the settings", encode(d, s.problem().Settings), encode(d, preset))
		want(d, "the parcel's prices", s.prices("p"), pricesOf(settings.Preset))

		overridden := settings
		overridden.RideCost, overridden.Rebalance = new(0.0), new(false)
		d.changeSettings(overridden)
		preset.RideCost, preset.Rebalance = new(0.0), new(false)
		want(d, "the overridden settings", encode(d, s.problem().Settings), encode(d, preset))
		want(d, "the parcel's prices", s.prices("p"), [2]float64{*preset.WaitCost, 0})
		want(d, "the rider's prices", s.prices("urgent"), [2]float64{77, 0})

		d.changeSettings(under(model.Distance))
		want(d, "the parcel's prices under distance", s.prices("p"), [2]float64{})
		want(d, "the rider's prices under distance", s.prices("urgent"), [2]float64{77, 0})
	})
}

func TestNoPresetPricesPassengersAndNothingElse(t *testing.T) {
	d, s := newDirectDispatcher(t)
	d.start(van("v", 0))
	d.book(rider("r", 1000, 2000), parcel("p", 1000, 2000))
	want(d, "the rider's prices", s.prices("r"), pricesOf(model.Pooling))
	want(d, "the parcel's prices", s.prices("p"), [2]float64{})
	want(d, "the pickup, 100 s ahead, is locked", d.route("v")[1].Locked, true)
	got := s.problem().Settings

	d.changeSettings(under(model.Distance))
	got.Preset = model.Distance
	want(d, "the other settings", encode(d, got), encode(d, s.problem().Settings))

	d.changeSettings(model.FleetSettings{Settings: model.Settings{WaitCost: new(0.5)}})
	want(d, "the rider's prices", s.prices("r"), [2]float64{0.5, pricesOf(model.Pooling)[1]})
	want(d, "the parcel's prices", s.prices("p"), [2]float64{0.5, 0})
}

func TestAFleetOfFormat1StaysUnderDistance(t *testing.T) {
	for name, open := range map[string]func(*dispatcher, *directTransport){
		"checkpoint": func(d *dispatcher, s *directTransport) {
			var err error
			s.state, err = fleet.Restore(fixture(d, "checkpoint.json"))
			testenv.Must(d, err)
		},
		"log": func(d *dispatcher, s *directTransport) {
			for _, e := range loggedEvents(d) {
				s.apply(e.Kind, e.Body)
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			d, s := newDirectDispatcher(t)
			wantPreset := func(when string, preset model.Preset) {
				want(d, "the preset "+when, s.problem().Settings.Preset, preset)
				want(d, "the rider's prices "+when, s.prices("new"), pricesOf(preset))
			}
			open(d, s)
			d.book(rider("new", 7000, 8000))
			wantPreset("at first", model.Distance)
			s.restart()
			wantPreset("after a checkpoint", model.Distance)
			d.changeSettings(model.FleetSettings{Settings: model.Settings{TransferCost: 10}})
			wantPreset("after a setup", model.Distance)
			s.restart()
			wantPreset("after both", model.Distance)
			d.changeSettings(under(model.Pooling))
			wantPreset("once one is named", model.Pooling)
		})
	}
}

func TestASavedSnapshotIsPlannedAsTheFleetPlansIt(t *testing.T) {
	forPresets(t, allPresets, func(d *dispatcher, s *directTransport, settings model.FleetSettings) {
		d.setUp(settings, nil, fourVans()...)
		d.noWait = true
		d.book(fourRiders()...)
		d.advanceClock("v0", 60)
		saved, err := model.DecodeProblem([]byte(encode(d, s.problem())))
		testenv.Must(d, err)
		result, err := solve(d.Context(), saved, solver.Options{})
		testenv.Must(d, err)
		d.settle()
		got, planned := result.Front[result.Chosen].Objectives, s.lastPlan().Objectives
		want(d, "the vehicles", got.Vehicles, planned.Vehicles)
		wantNear(d, "the cost", got.Cost, planned.Cost)
		wantNear(d, "the time cost", got.TimeCost, planned.TimeCost)
	})
}
