package vroom

import (
	"fmt"
	"math"
	"strconv"

	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	// maxLocations is Baton's limit on the rows of a matrix.
	maxLocations = 5000
	// maxEntry is Baton's limit on a duration. It serves for all three matrices.
	maxEntry = 1e9
	// anywhere is the row of a start or an end that is left out. No way to it or from it has any length.
	anywhere = -1
)

func (at *location) rowOrAnywhere() int {
	if at == nil {
		return anywhere
	}
	return at.row
}

// between looks up a matrix that may be absent.
func between(m model.Matrix, from, to int) float64 {
	if m == nil || from == anywhere || to == anywhere {
		return 0
	}
	return m[from][to]
}

// readMatrices reads those of the vehicles' profile. As in VROOM, the others have no part in the problem.
func (r *reader) readMatrices(o *object) {
	profile := r.vehicles[0].profile
	if o.has("matrix") && (o.has("matrices") || profile != defaultProfile) {
		o.addf("matrix", model.CodeConflict, "is the old name of matrices.car.durations, so it needs the profile car and no matrices")
	}
	r.durations = readMatrix(o, "matrix", nil)
	o.child("matrices", func(o *object) {
		o.child(profile, func(o *object) {
			o.require("durations")
			r.durations = readMatrix(o, "durations", nil)
			r.distances, r.costs = readMatrix(o, "distances", r.durations), readMatrix(o, "costs", r.durations)
		})
		clear(o.fields)
	})
}

// readMatrix reads a square matrix, of the size of another if that is given.
func readMatrix(o *object, key string, like model.Matrix) (m model.Matrix) {
	if !o.value(key, &m) {
		return nil
	}
	path := o.pathOf(key)
	if len(m) == 0 || like != nil && len(m) != len(like) {
		o.addf(path, model.CodeInvalid, "must have a row for each location")
	}
	for i, row := range m {
		if len(row) != len(m) {
			o.addf(fmt.Sprintf("%s[%d]", path, i), model.CodeInvalid, "has %d values, in a matrix of %d rows", len(row), len(m))
		}
		for j, value := range row {
			if value < 0 || value > maxEntry || value != math.Trunc(value) {
				o.addf(fmt.Sprintf("%s[%d][%d]", path, i, j), model.CodeInvalid, "must be a whole number from 0 to %.0f", maxEntry)
			} else if i == j && value != 0 {
				o.unsupported(fmt.Sprintf("%s[%d][%d]", path, i, j), "a way from a location to itself; write 0")
			}
		}
	}
	return m
}

// locate gives each location its row: its index if the file has a matrix, and else one that it
// shares with equal coordinates.
func (r *reader) locate(f *faults) {
	rows, first := map[[2]float64]int{}, r.vehicles[0]
	if profile := model.Profile(first.profile); r.durations == nil && profile != model.Car && profile != model.Bike {
		f.addf(first.path+".profile", model.CodeInvalid, "must be car or bike, or have its durations in matrices")
	}
	for _, at := range r.locations {
		switch {
		case r.durations == nil && at.Coordinates == nil:
			f.addf(at.path, model.CodeMissing, "must be given, since the profile has no matrix of durations")
		case r.durations == nil:
			key := [2]float64(at.Coordinates)
			if _, known := rows[key]; !known {
				rows[key] = len(rows)
			}
			at.row = rows[key]
		case at.Index == nil:
			f.addf(at.path+"_index", model.CodeMissing, "must be given, since there is a matrix")
		case int(*at.Index) >= len(r.durations):
			f.addf(at.path+"_index", model.CodeInvalid, "is beyond the matrix, which has %d rows", len(r.durations))
		default:
			at.row = int(*at.Index)
		}
	}
	if len(rows) > maxLocations {
		f.addf("", model.CodeLimit, "over the limit on different locations, which is %d", maxLocations)
	}
}

// Places returns nil if the file has its own travel times. Otherwise it returns a problem with a
// demand at each location, for which the caller finds roads and then calls [Problem.UseRoads].
func (p *Problem) Places() *model.Problem {
	if p.durations != nil {
		return nil
	}
	places := &model.Problem{}
	for _, at := range p.locations {
		if at.row == len(places.Demands) {
			stop := model.Task{Place: model.Place{Lon: &at.Coordinates[0], Lat: &at.Coordinates[1]}}
			places.Demands = append(places.Demands, model.Demand{ID: strconv.Itoa(at.row), Pickup: stop, Delivery: stop})
		}
	}
	places.Vehicles = []model.Vehicle{{ID: "any", Start: places.Demands[0].Pickup.Place, Profile: model.Profile(p.vehicles[0].profile)}}
	return places
}

// UseRoads fills the matrices from the roads of [Problem.Places], in whole units as VROOM has them.
func (p *Problem) UseRoads(places *model.Problem) {
	points := make([]int, len(places.Demands))
	for i := range points {
		points[i] = places.Travel.Roads.Index(*places.Demands[i].Pickup.Lat, *places.Demands[i].Pickup.Lon)
	}
	p.durations, p.distances = newMatrix(len(points)), newMatrix(len(points))
	for i, from := range points {
		for j, to := range points {
			if i != j {
				metres, seconds := places.Travel.RoadLeg(places.Vehicles[0].Profile, from, to)
				p.distances[i][j], p.durations[i][j] = math.Round(metres), math.Round(seconds)
			}
		}
	}
}

func newMatrix(size int) model.Matrix {
	m := make(model.Matrix, size)
	for i := range m {
		m[i] = make([]float64, size)
	}
	return m
}
