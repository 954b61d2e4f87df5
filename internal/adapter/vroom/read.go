package vroom

import (
	"math"

	"github.com/baton-dispatch/baton/pkg/model"
)

// reader builds a Problem.
type reader struct {
	Problem
	// ids holds those that are taken, for each kind of task.
	ids map[taskID]bool
	// maxTasks holds each limit on a route's tasks.
	maxTasks []taskLimit
}

type taskID struct {
	kind string
	id   uint64
}

type taskLimit struct {
	path  string
	tasks uint32
}

// Decode reads a VROOM problem. Its error is of type [model.Errors].
func Decode(data []byte) (*Problem, error) {
	if err := checkSyntax(data); err != nil {
		return nil, err
	}
	r, f := reader{ids: map[taskID]bool{}}, &faults{}
	f.readObject("", data, func(o *object) {
		o.each("vehicles", r.readVehicle)
		if len(r.vehicles) == 0 {
			o.addf("vehicles", model.CodeMissing, "must list at least one vehicle")
			clear(o.fields)
			return
		}
		o.each("jobs", r.readJob)
		o.each("shipments", r.readShipment)
		r.readMatrices(o)
	})
	if f.errs == nil {
		r.checkTaskCount(f)
		r.locate(f)
	}
	if f.errs != nil {
		return nil, f.errs
	}
	return &r.Problem, nil
}

func (r *reader) checkTaskCount(f *faults) {
	if len(r.ids) == 0 {
		f.addf("jobs", model.CodeMissing, "there must be at least one job or shipment")
	}
	for _, limit := range r.maxTasks {
		if int(limit.tasks) < len(r.ids) {
			f.unsupported(limit.path, "a limit on the tasks of a route")
		}
	}
}

// readLocation returns nil if there are neither coordinates nor an index.
func (r *reader) readLocation(o *object, key string) *location {
	at := &location{path: o.pathOf(key)}
	o.value(key+"_index", &at.Index)
	if c := &at.Coordinates; o.value(key, c) && (len(*c) != 2 || math.Abs((*c)[0]) > 180 || math.Abs((*c)[1]) > 90) {
		o.addf(at.path, model.CodeInvalid, "must be [lon, lat], in degrees")
	}
	if at.Coordinates == nil && at.Index == nil {
		return nil
	}
	r.locations = append(r.locations, at)
	return at
}

// readAmount reads quantities, which must be as many as in the first vehicle's capacity.
func (r *reader) readAmount(o *object, key string) amount {
	var given []uint32
	o.value(key, &given)
	size := len(given)
	if len(r.vehicles) > 0 {
		size = len(r.vehicles[0].capacity)
	}
	a := make(amount, size)
	if given != nil && len(given) != size {
		o.addf(o.pathOf(key), model.CodeConflict, "has %d quantities, where the first vehicle's capacity has %d", len(given), size)
		return a
	}
	for i, n := range given {
		a[i] = int64(n)
	}
	return a
}

func readSeconds(o *object, key string) float64 {
	var seconds uint32
	o.value(key, &seconds)
	return float64(seconds)
}

func readWindows(o *object) window {
	var given [][]uint32
	path := o.pathOf("time_windows")
	switch {
	case !o.value("time_windows", &given):
	case len(given) == 0:
		o.addf(path, model.CodeInvalid, "must not be empty")
	case len(given) > 1:
		o.unsupported(path, "more than one time window")
	default:
		return o.window(path+"[0]", given[0])
	}
	return anyTime
}

func (f *faults) window(path string, ends []uint32) window {
	if len(ends) != 2 || ends[0] > ends[1] {
		f.addf(path, model.CodeInvalid, "must be [start, end], with the start no later than the end")
		return anyTime
	}
	return window{float64(ends[0]), float64(ends[1])}
}
