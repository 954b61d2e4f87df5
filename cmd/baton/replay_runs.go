package main

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/baton-dispatch/baton/internal/sim/replay"
	"github.com/baton-dispatch/baton/pkg/model"
)

// runFlags list the runs of a replay: one for each preset with each fleet size.
type runFlags struct {
	FleetSize []int          `help:"Use only the first N vehicles, or generate that many. A list, such as 20,30,40, is compared." placeholder:"N"`
	Preset    []model.Preset `enum:"pooling,courier,paratransit,distance" help:"Defaults for the fleet's settings: one of ${enum} (pooling, unless --setup names another). A list is compared." placeholder:"NAME"`
}

func (f *runFlags) checkLists() error {
	if f.FleetSize != nil && len(f.FleetSize) == 0 || f.Preset != nil && len(f.Preset) == 0 {
		return errors.New("--fleet-size and --preset cannot be empty")
	}
	for i, size := range f.FleetSize {
		// A lone 0 stands for the default size.
		if size < 0 || size > model.MaxVehicles || size == 0 && len(f.FleetSize) > 1 {
			return fmt.Errorf("--fleet-size must be between 1 and %d, not %d", model.MaxVehicles, size)
		}
		if slices.Contains(f.FleetSize[:i], size) {
			return fmt.Errorf("--fleet-size lists %d twice", size)
		}
	}
	for i, preset := range f.Preset {
		if slices.Contains(f.Preset[:i], preset) {
			return fmt.Errorf("--preset lists %s twice", preset)
		}
	}
	return nil
}

func (f *runFlags) compares() bool { return len(f.FleetSize) > 1 || len(f.Preset) > 1 }

// scenarios returns a scenario for each run. Each has a fleet of its own, so none inherits
// another's vehicles or forecast.
func (c *replayCommand) scenarios(given *replay.Scenario) ([]replay.Scenario, error) {
	sizes, presets := orZero(c.FleetSize), orZero(c.Preset)
	// The limit on a ride depends on the slowest vehicle. All runs take the largest fleet's.
	largest, err := c.withFleet(*given, slices.Max(sizes))
	if err != nil {
		return nil, err
	}
	largest.ApplyServiceLevels(replay.ServiceLevels{MaxWait: c.MaxWait, MaxDetour: c.MaxDetour, Service: c.Service})
	largest.Setup.Vehicles = given.Setup.Vehicles

	name := cmp.Or(c.Fleet, "replay-"+strings.ToLower(rand.Text()[:6]))
	var scenarios []replay.Scenario
	for _, preset := range presets {
		for _, size := range sizes {
			s, err := c.withFleet(*largest, size)
			if err != nil {
				return nil, err
			}
			s.UsePreset(preset, c.Rebalance)
			s.Fleet = name
			if c.compares() {
				s.Fleet = fmt.Sprintf("%s-%s-%d", name, s.Setup.Settings.Preset, len(s.Setup.Vehicles))
			}
			if len(s.Fleet) > model.MaxIDBytes {
				return nil, fmt.Errorf("--fleet must have at most %d bytes", model.MaxIDBytes-len(s.Fleet)+len(name))
			}
			scenarios = append(scenarios, *s)
		}
	}
	return scenarios, nil
}

// orZero returns the list, or else a list of the zero value, which stands for the default.
func orZero[T any](list []T) []T {
	if len(list) == 0 {
		return make([]T, 1)
	}
	return list
}
