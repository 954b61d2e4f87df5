package vroom

import (
	"math"
	"strconv"

	"github.com/baton-dispatch/baton/pkg/model"
)

// site is a row of the matrix, in one of its roles.
type site struct {
	row  int
	role role
}

// role keeps a job's goods aboard from a route's start or to its end. Baton would otherwise let
// a vehicle go back to its depot for more, which VROOM does not.
type role int

const (
	ordinary role = iota
	// loading is a start at which the deliveries of jobs are picked up. No way leads back to it.
	loading
	// unloading is an end at which the pickups of jobs are delivered. No way leads on from it.
	unloading
)

// place returns a site as a place, and adds it to the problem if it is new.
func (t *Translation) place(s site) model.Place {
	if _, known := t.siteIDs[s]; !known {
		t.siteIDs[s], t.sites = strconv.Itoa(len(t.sites)), append(t.sites, s)
		t.Problem.Sites = append(t.Problem.Sites, model.Site{ID: t.siteIDs[s]})
	}
	return model.Place{Site: t.siteIDs[s]}
}

// terminal returns the start or the end of a vehicle. It has its role only if some job needs that.
func (t *Translation) terminal(at *location, role role) model.Place {
	s := site{at.rowOrAnywhere(), role}
	if _, needed := t.siteIDs[s]; !needed && at != nil {
		s.role = ordinary
	}
	return t.place(s)
}

// depot returns where a job's goods are loaded or unloaded, which must be the same for all the
// vehicles that could do it.
func (t *Translation) depot(job *task, role role) model.Task {
	path, what, rowOf := job.path+".delivery", "start", func(v *vehicle) int { return v.start.rowOrAnywhere() }
	if role == unloading {
		path, what, rowOf = job.path+".pickup", "end", func(v *vehicle) int { return v.end.rowOrAnywhere() }
	}
	row := rowOf(t.file.vehicles[0])
	for i, v := range t.file.eligible(job.request) {
		if i > 0 && rowOf(v) != row {
			t.unsupported(path, "this amount unless all vehicles that could do the job have the same "+what+"; a shipment can name the depot")
			break
		}
		row = rowOf(v)
	}
	return model.Task{Place: t.place(site{row, role})}
}

// travel returns the matrices between the sites.
func (t *Translation) travel() model.Travel {
	travel := model.Travel{Model: model.MatrixModel, DistancesM: newMatrix(len(t.sites)), DurationsS: newMatrix(len(t.sites))}
	for i, from := range t.sites {
		for j, to := range t.sites {
			if i != j && (to.role == loading || from.role == unloading) {
				travel.DistancesM[i][j], travel.DurationsS[i][j] = math.Inf(1), math.Inf(1)
			} else {
				travel.DistancesM[i][j], travel.DurationsS[i][j] = t.length(from.row, to.row), between(t.file.durations, from.row, to.row)
			}
		}
	}
	return travel
}
