package verify

import "github.com/baton-dispatch/baton/pkg/model"

// loadTolerance is the rounding error allowed in a sum of loads.
const loadTolerance = 1e-9

// totalLoad is a sum of loads, by dimension.
type totalLoad map[string]float64

func (s totalLoad) add(load model.Load) {
	for dimension, amount := range load {
		s[dimension] += amount
	}
}

func (s totalLoad) remove(load model.Load) {
	for dimension, amount := range load {
		s[dimension] -= amount
	}
}

// exceeds returns the alphabetically first dimension of the added load in which the
// total is over the room.
func (s totalLoad) exceeds(room, added model.Load) (dimension string, over bool) {
	for name, amount := range added {
		if amount > 0 && s[name] > room[name]+loadTolerance*max(1, room[name]) && (!over || name < dimension) {
			dimension, over = name, true
		}
	}
	return dimension, over
}
