package engine

// This file gives snapshots their roads.

import (
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/osrm"
	"github.com/baton-dispatch/baton/internal/adapter/roads"
	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
)

// snapshot returns a part as a problem that is ready to solve. Under OSRM it has only the legs that
// were fetched before.
func (e *Engine) snapshot(part *fleet.Part, urgency osrm.Urgency) *fleet.Snapshot {
	snapshot := part.Snapshot()
	e.addRoads(snapshot.Problem, urgency)
	return snapshot
}

func (e *Engine) addRoads(p *model.Problem, urgency osrm.Urgency) {
	given, _ := e.Travel()
	switch p.Travel.Model = given.Model; {
	case e.onExtract():
		p.Travel.Model = model.RoadsModel
		e.useRoads(p, e.config.Network.Table(p))
	case e.onOSRM():
		e.useRoads(p, e.config.OSRM.Table(p, urgency))
	}
}

func (e *Engine) useRoads(p *model.Problem, table model.Roads) {
	p.Travel.Roads = table
	e.LimitRides(p)
}

// onExtract reports whether the fleet is to be planned on the server's extract. One that names no
// model is, unless it is in another city.
func (e *Engine) onExtract() bool {
	given, home := e.Travel()
	if e.config.Network == nil || !given.Unspecified() || home.Lat == nil {
		return e.config.Network != nil && given.Model == model.RoadsModel
	}
	if at := [2]float64{*home.Lat, *home.Lon}; at != e.home.at || !e.home.known {
		e.home.at, e.home.known, e.home.covered = at, true, e.config.Network.Covers(home)
	}
	return e.home.covered
}

// homeCheck keeps whether the extract covers a fleet's first vehicle.
type homeCheck struct {
	at             [2]float64
	known, covered bool
}

var noExtract = roads.ErrNoExtract.Error() + " to baton serve"

func (e *Engine) lacksExtract() bool {
	given, _ := e.Travel()
	return given.Model == model.RoadsModel && e.config.Network == nil
}

// answerWithoutExtract refuses what is waiting, and says why.
func (e *Engine) answerWithoutExtract(wall time.Time) *Answer {
	waiting := e.Backlog().Waiting
	batch := waiting[:min(len(waiting), e.config.Limits.Batch)]
	p := e.RefuseTravel(wall, batch, noExtract)
	p.Unfinished = len(batch) < len(waiting)
	return &Answer{Proposal: p, Backlog: len(waiting)}
}
