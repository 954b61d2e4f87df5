package fleet

import (
	"cmp"

	"github.com/baton-dispatch/baton/pkg/model"
)

// The defaults that only a stream has, for settings that the preset leaves out.
var (
	defaultLockHorizonS = new(120.0)
	defaultReassignCost = new(300.0)
	defaultMaxSilenceS  = new(600.0)
)

// pooling holds the prices of a passenger's time in a fleet with no preset.
var pooling = (&model.Settings{Preset: model.Pooling}).InForce()

// resolveSettings derives the settings in force from those that were given.
func (s *State) resolveSettings() {
	given := s.Settings
	if s.FromFormat1 {
		given.Preset = cmp.Or(given.Preset, model.Distance)
	}
	s.inForce = given.InForce()
	s.inForce.LockHorizonS = cmp.Or(s.inForce.LockHorizonS, defaultLockHorizonS)
	s.inForce.ReassignCost = cmp.Or(s.inForce.ReassignCost, defaultReassignCost)
	s.inForce.MaxSilenceS = cmp.Or(s.inForce.MaxSilenceS, defaultMaxSilenceS)
	for _, v := range s.Vehicles {
		v.timeCost = nil
	}
}

// noteFormat is told the format of a checkpoint or record. A fleet that was stored in
// format 1 was planned for distance alone, and stays so until it is given a preset.
func (s *State) noteFormat(format int) {
	if format == 1 && !s.FromFormat1 {
		s.FromFormat1, s.Format1Rules = true, true
		s.resolveSettings()
		s.ResendAll()
	}
}

func (s *State) lockHorizon() instant { return fromSeconds(*s.inForce.LockHorizonS) }

func (s *State) rebalancing() bool { return s.inForce.Rebalance != nil && *s.inForce.Rebalance }
