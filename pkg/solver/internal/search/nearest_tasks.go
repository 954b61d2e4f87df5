package search

import (
	"math"
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// Between minDenseTasks and maxDenseTasks, a list is so large a part of all tasks that to
// measure every one costs less than to search the spatial index.
const minDenseTasks, maxDenseTasks = 256, 2048

// nearestTasks returns the tasks nearest to one, itself first. The distance between two tasks
// is the arc between them plus the gap between their windows.
func (n *Neighbours) nearestTasks(e task) []task {
	if len(n.tasks) >= minDenseTasks && len(n.tasks) <= maxDenseTasks {
		return n.nearestOfAll(e)
	}
	return n.nearestByIndex(e)
}

func (n *Neighbours) nearestByIndex(e task) []task {
	here := n.tasks[e]
	return n.taskIndex().nearestInTime(nearTasks, n.in.Travel.Project(here.loc), min(here.from, here.to), max(here.from, here.to), func(other task) float64 { return n.distance(e, other) })
}

func (n *Neighbours) distance(e, other task) float64 {
	if other == e {
		return -1
	}
	here, there := &n.tasks[e], &n.tasks[other]
	return min(instance.Unbounded, n.in.Travel.Arc(here.loc, there.loc).Cost) + max(0, there.from-here.to, here.from-there.to)
}

// nearestOfAll measures every task, finds by a histogram the distance within which enough lie,
// and sorts only those. Of equally near tasks, those that follow this one come first.
func (n *Neighbours) nearestOfAll(e task) []task {
	// The bits of a float32 that is not negative sort as it does. The top ones are its bucket.
	const bucketShift = 20
	var (
		buffer [maxDenseTasks]float32
		counts [1 << (31 - bucketShift)]uint16
		spare  [2 * nearTasks]uint64
	)
	here, distances := n.tasks[e], buffer[:len(n.tasks)]
	n.in.Travel.Lengths(here.loc, n.places, distances)
	lowest := uint32(len(counts))
	for i := range distances {
		there := &n.tasks[i]
		distances[i] += float32(windowGap(here.from, here.to, there.from, there.to))
		if task(i) != e {
			bucket := math.Float32bits(distances[i]) >> bucketShift % uint32(len(counts))
			counts[bucket]++
			lowest = min(lowest, bucket)
		}
	}
	limit := lowest
	for within := 1; within < nearTasks; limit++ {
		within += int(counts[limit])
	}
	keys := spare[:0]
	for i, distance := range distances {
		if bits := math.Float32bits(distance); bits>>bucketShift < limit && task(i) != e {
			keys = append(keys, uint64(bits)<<32|uint64(uint32(task(i)-e)))
		}
	}
	slices.Sort(keys)
	nearest := append(make([]task, 0, nearTasks), e)
	for _, key := range keys[:min(len(keys), nearTasks-1)] {
		nearest = append(nearest, e+task(uint32(key)))
	}
	return nearest
}
