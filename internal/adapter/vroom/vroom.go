// Package vroom reads VROOM's problems and writes its answers, as VROOM's docs/API.md defines them.
//
// [Decode] reads a file, [Problem.Translate] restates it as a problem of Baton's, and
// [Translation.Answer] turns a plan of that into an answer. What the restated problem could not
// say is refused with its path in the file.
package vroom

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Problem is a VROOM problem. Its times are seconds on the file's own clock.
type Problem struct {
	vehicles []*vehicle
	requests []*request
	// locations are all that the file gives, with repeats.
	locations []*location
	// The matrices are indexed by a location's row. Any but durations may be nil.
	durations, distances, costs model.Matrix
}

// request is a job, which has one task, or a shipment, which has two.
type request struct {
	path     string
	tasks    []*task
	skills   []uint32
	priority uint32
}

// The types of step in an answer. The first three are the kinds of task.
const (
	jobStep      = "job"
	pickupStep   = "pickup"
	deliveryStep = "delivery"
	breakStep    = "break"
	startStep    = "start"
	endStep      = "end"
)

type task struct {
	path, kind, description string
	id                      uint64
	request                 *request
	at                      *location
	window                  window
	setup, service          float64
	// pickup is what the vehicle takes on here, and delivery what it leaves.
	pickup, delivery amount
}

type vehicle struct {
	path, description, profile, kind string
	id                               uint64
	// start or end may be nil, for a route that begins or finishes at a task.
	start, end *location
	capacity   amount
	skills     []uint32
	window     window
	breaks     []*rest
	// pace multiplies travel times.
	pace                       float64
	fixed, perHour, perKm      uint32
	maxTravelTime, maxDistance *uint32
}

// rest is a break.
type rest struct {
	path, description string
	id                uint64
	window            window
	service           float64
}

// location is a place as the file gives it, and as the answer gives it back.
type location struct {
	Coordinates []float64 `json:"location,omitempty"`
	Index       *uint32   `json:"location_index,omitempty"`

	path string
	row  int
}

// window is when something may start.
type window struct{ from, to float64 }

// anyTime is the window of what has none.
var anyTime = window{0, math.MaxUint32}

// amount has a quantity for each dimension.
type amount []int64

func (a amount) isZero() bool { return !slices.ContainsFunc(a, func(n int64) bool { return n != 0 }) }

// plus returns a + times × b.
func (a amount) plus(b amount, times int64) amount {
	sum := slices.Clone(a)
	for i := range b {
		sum[i] += times * b[i]
	}
	return sum
}

// eligible returns the vehicles that have a request's skills.
func (p *Problem) eligible(r *request) []*vehicle {
	return slices.DeleteFunc(slices.Clone(p.vehicles), func(v *vehicle) bool {
		return slices.ContainsFunc(r.skills, func(skill uint32) bool { return !slices.Contains(v.skills, skill) })
	})
}

// Resembles reports whether a file looks like a problem of VROOM's and not like one of Baton's.
func Resembles(data []byte) bool {
	var keys struct{ Jobs, Shipments, Demands json.RawMessage }
	return json.Unmarshal(data, &keys) == nil && keys.Demands == nil && (keys.Jobs != nil || keys.Shipments != nil)
}

// faults collects a file's errors.
type faults struct{ errs model.Errors }

func (f *faults) addf(path, code, format string, args ...any) {
	if len(f.errs) < model.MaxErrors {
		f.errs = append(f.errs, model.FieldError{Path: path, Code: code, Message: fmt.Sprintf(format, args...)})
	}
}

// unsupported refuses something that is valid for VROOM.
func (f *faults) unsupported(path, what string) {
	f.addf(path, model.CodeInvalid, "Baton cannot express %s", what)
}
