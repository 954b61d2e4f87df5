package model

import "cmp"

// Preset names a set of defaults for the other settings.
type Preset string

// The presets.
const (
	// Distance prices no time. It is the paper's model.
	Distance Preset = "distance"
	// Pooling is for shared rides on demand.
	Pooling Preset = "pooling"
	// Courier is for goods that are wanted soon, such as meals.
	Courier Preset = "courier"
	// Paratransit is for rides that are booked ahead and should not change.
	Paratransit Preset = "paratransit"
)

var presets = map[Preset]FleetSettings{
	Pooling: {
		Settings: Settings{
			WaitCost: new(16.0), RideCost: new(13.0), ReassignCost: new(50.0),
			MaxPickupShiftS: new(600.0), MaxDeliveryShiftS: new(1200.0), Rebalance: new(true), LearnPace: new(true),
		},
		LockHorizonS: new(15.0),
	},
	Courier: {
		Settings: Settings{
			WaitCost: new(9.0), RideCost: new(9.0), ReassignCost: new(100.0), Policy: Weighted,
			MaxPickupShiftS: new(1800.0), MaxDeliveryShiftS: new(1800.0), Rebalance: new(true), LearnPace: new(true),
		},
		LockHorizonS: new(60.0),
	},
	Paratransit: {
		Settings: Settings{
			WaitCost: new(2.0), RideCost: new(2.0), ReassignCost: new(1000.0), MaxTransfers: new(0),
			MaxPickupShiftS: new(600.0), MaxDeliveryShiftS: new(1200.0), LearnPace: new(true),
		},
		LockHorizonS: new(600.0),
	},
}

// InForce returns the settings with their preset's value for each one that is left out.
func (s *Settings) InForce() Settings {
	out, preset := *s, presets[s.Preset].Settings
	out.WaitCost, out.RideCost = cmp.Or(s.WaitCost, preset.WaitCost), cmp.Or(s.RideCost, preset.RideCost)
	out.Policy = cmp.Or(s.Policy, preset.Policy)
	out.MaxTransfers = cmp.Or(s.MaxTransfers, preset.MaxTransfers)
	out.ReassignCost = cmp.Or(s.ReassignCost, preset.ReassignCost)
	out.MaxPickupShiftS = cmp.Or(s.MaxPickupShiftS, preset.MaxPickupShiftS)
	out.MaxDeliveryShiftS = cmp.Or(s.MaxDeliveryShiftS, preset.MaxDeliveryShiftS)
	out.Rebalance, out.LearnPace = cmp.Or(s.Rebalance, preset.Rebalance), cmp.Or(s.LearnPace, preset.LearnPace)
	return out
}

// InForce returns the settings with their preset's value for each one that is left out.
func (s *FleetSettings) InForce() FleetSettings {
	out := *s
	out.Settings, out.LockHorizonS = s.Settings.InForce(), cmp.Or(s.LockHorizonS, presets[s.Preset].LockHorizonS)
	return out
}
