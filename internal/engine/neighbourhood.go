package engine

import (
	"maps"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

const (
	// quantaPerNeighbourhood is how long the search of a large fleet stays with one population.
	quantaPerNeighbourhood = 3
	// neighbours is how many vehicles join a neighbourhood with each demand that it grows from.
	neighbours = 8
	// One in seedShare of its demands may join because of a new, late or refused demand.
	seedShare = 2
)

// focus is what the search is working on.
type focus struct {
	memory *solver.Memory
	// warm is the last front of the paper's method, which has no use for a memory.
	warm []model.Outline
	// vehicles is nil if the search has the whole fleet.
	vehicles []string
	// refused lists the demands that are on none of their routes.
	refused    []string
	quantaLeft int
}

// WarmStart makes the next search start from a front that an earlier engine found.
func (e *Engine) WarmStart(front []model.Outline) {
	if len(front) > 0 {
		e.focus = focus{memory: solver.NewMemory(front), warm: front, vehicles: slices.Sorted(maps.Keys(front[0])), quantaLeft: quantaPerNeighbourhood}
	}
}

// nextPart returns what the next quantum is to search.
func (e *Engine) nextPart(wall time.Time) *fleet.Part {
	part, f, refused := e.NewPart(wall), &e.focus, e.Backlog().Refused
	if _, whole := e.SearchSize(); whole {
		if f.memory == nil {
			f.memory = solver.NewMemory(nil)
		}
		part.AddAllVehicles()
		f.vehicles, f.refused, f.quantaLeft, e.newest = nil, refused, 0, nil
	} else if f.quantaLeft > 0 {
		f.quantaLeft--
	} else {
		*f = focus{memory: solver.NewMemory(nil), quantaLeft: quantaPerNeighbourhood - 1}
		f.refused = e.grow(part, refused)
		f.vehicles = part.Vehicles()
	}
	for _, id := range f.vehicles {
		part.AddVehicle(id)
	}
	stillRefused := setOf(refused)
	for _, id := range f.refused {
		if stillRefused[id] {
			part.AddDemand(id, 0)
		}
	}
	return part
}

// grow fills an empty part. It starts from the newest, late and refused demands, and spreads to
// the vehicles that could take over its work. It returns the refused demands that it took.
func (e *Engine) grow(part *fleet.Part, refused []string) (retried []string) {
	size := func() int {
		_, demands := part.Size()
		return demands
	}
	limit := e.limits().Neighbourhood
	e.random.Shuffle(len(refused), func(i, j int) { refused[i], refused[j] = refused[j], refused[i] })
	late := e.Late()
	e.random.Shuffle(len(late), func(i, j int) { late[i], late[j] = late[j], late[i] })
	for size() < limit/seedShare && len(e.newest)+len(refused)+len(late) > 0 {
		if len(late) > 0 {
			part.AddLateDemand(late[0], 2*neighbours, graceS)
			late = late[1:]
		}
		if last := len(e.newest) - 1; last >= 0 {
			part.AddDemand(e.newest[last], neighbours)
			e.newest = e.newest[:last]
		}
		if len(refused) > 0 {
			part.AddDemand(refused[0], neighbours)
			retried, refused = append(retried, refused[0]), refused[1:]
		}
	}
	for tries := 0; size() < limit && tries < limit; tries++ {
		if size() == 0 || tries%neighbours == 0 {
			part.AddDemand(e.AnyDemand(e.random.IntN), neighbours)
		} else {
			part.AddDemand(part.Demand(e.random.IntN(size())), neighbours)
		}
	}
	return retried
}
