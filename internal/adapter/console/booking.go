package console

import (
	"context"
	"maps"
	"net/http"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// catalog is what a booking in one fleet can name.
type catalog struct {
	Sites []model.Site `json:"sites"`
	// Dimensions and Skills are those that some vehicle has.
	Dimensions []string `json:"dimensions"`
	Skills     []string `json:"skills"`
}

func newCatalog(problem *model.Problem, _ *http.Request) any {
	dimensions, skills := model.Load{}, map[string]bool{}
	for i := range problem.Vehicles {
		maps.Copy(dimensions, problem.Vehicles[i].Capacity)
		for _, skill := range problem.Vehicles[i].Skills {
			skills[skill] = true
		}
	}
	return catalog{problem.Sites, slices.Sorted(maps.Keys(dimensions)), slices.Sorted(maps.Keys(skills))}
}

// findBooking returns an open demand with the coordinates of its sites, or nil. A status has
// neither the load and the windows, nor the places of a demand that has no legs.
func findBooking(problem *model.Problem, r *http.Request) any {
	id := r.FormValue("id")
	for i := range problem.Demands {
		if problem.Demands[i].ID == id {
			return newSiteIndex(problem).locateDemand(&problem.Demands[i])
		}
	}
	return nil
}

// serveProblem answers with a part of a fleet's snapshot.
func (c *console) serveProblem(part func(*model.Problem, *http.Request) any) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		fleet, ok := fleetOf(w, r)
		if !ok {
			return
		}
		ctx, cancel := context.WithTimeout(r.Context(), ioTimeout)
		defer cancel()
		snapshot, err := c.Snapshot(ctx, fleet)
		if err != nil {
			c.unavailable(w, r, err)
			return
		}
		writeJSON(w, part(snapshot.Problem, r))
	}
}
