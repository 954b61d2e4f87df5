package vroom

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	defaultProfile = "car"
	secondsPerHour = 3600
	// The lowest speed factor is Baton's limit, and the highest is VROOM's.
	minSpeedFactor, maxSpeedFactor = 0.001, 5
)

func (r *reader) readVehicle(o *object) {
	v := &vehicle{path: o.path, window: anyTime, perHour: secondsPerHour}
	o.require("id")
	o.value("id", &v.id)
	o.value("description", &v.description)
	o.value("type", &v.kind)
	o.value("skills", &v.skills)
	o.value("profile", &v.profile)
	if v.profile = cmp.Or(v.profile, defaultProfile); len(r.vehicles) > 0 && v.profile != r.vehicles[0].profile {
		o.unsupported(o.pathOf("profile"), "vehicles of different profiles in one problem")
	}
	if v.start, v.end = r.readLocation(o, "start"), r.readLocation(o, "end"); v.start == nil && v.end == nil {
		o.addf(o.path, model.CodeMissing, "needs a start or an end")
	}
	v.capacity, v.pace = r.readAmount(o, "capacity"), readPace(o)
	var ends []uint32
	if o.value("time_window", &ends) {
		v.window = o.window(o.pathOf("time_window"), ends)
	}
	o.child("costs", v.readCosts)
	o.each("breaks", v.readBreak)
	v.fitBreaks(o.faults)
	r.readLimits(o, v)
	r.vehicles = append(r.vehicles, v)
}

// readPace inverts a speed factor, and keeps two decimals as VROOM does.
func readPace(o *object) float64 {
	factor := 1.0
	if o.value("speed_factor", &factor) && (factor < minSpeedFactor || factor > maxSpeedFactor) {
		o.addf(o.pathOf("speed_factor"), model.CodeInvalid, "must be from %v to %v", minSpeedFactor, maxSpeedFactor)
	}
	return math.Round(100/factor) / 100
}

func (r *reader) readLimits(o *object, v *vehicle) {
	o.value("max_travel_time", &v.maxTravelTime)
	o.value("max_distance", &v.maxDistance)
	if limit := (taskLimit{path: o.pathOf("max_tasks")}); o.value("max_tasks", &limit.tasks) {
		r.maxTasks = append(r.maxTasks, limit)
	}
	var steps []json.RawMessage
	if o.value("steps", &steps) && len(steps) > 0 {
		o.unsupported(o.pathOf("steps"), "a given route, to start from or to check")
	}
}

func (v *vehicle) readCosts(o *object) {
	o.value("fixed", &v.fixed)
	o.value("per_hour", &v.perHour)
	o.value("per_km", &v.perKm)
	var perTaskHour uint32
	if o.value("per_task_hour", &perTaskHour) && perTaskHour != 0 {
		o.unsupported(o.pathOf("per_task_hour"), "a cost of setup and service time")
	}
}

func (v *vehicle) readBreak(o *object) {
	b := &rest{path: o.path}
	o.require("id")
	if o.value("id", &b.id) && slices.ContainsFunc(v.breaks, func(other *rest) bool { return other.id == b.id }) {
		o.addf(o.pathOf("id"), model.CodeDuplicate, "another break of the vehicle has the id %d", b.id)
	}
	o.value("description", &b.description)
	b.window, b.service = readWindows(o), readSeconds(o, "service")
	if o.take("max_load") != nil {
		o.unsupported(o.pathOf("max_load"), "a limit on the load during a break")
	}
	v.breaks = append(v.breaks, b)
}

// fitBreaks narrows the windows of the breaks to what their order and the working hours leave.
// Baton, which takes breaks in the order of their windows, then keeps the file's order. And the
// breaks that it leaves out, because a route is over before they are due, all fit after that route.
func (v *vehicle) fitBreaks(f *faults) {
	earliest, latest := v.window.from, v.window.to
	for _, b := range v.breaks {
		b.window.from = max(b.window.from, earliest)
		earliest = b.window.from + b.service
	}
	for _, b := range slices.Backward(v.breaks) {
		b.window.to = min(b.window.to, latest-b.service)
		latest = b.window.to
		if b.window.to < b.window.from {
			f.addf(b.path, model.CodeConflict, "does not fit in the vehicle's time_window, in the order of its breaks")
			return
		} else if b.window.to == v.window.from {
			f.unsupported(b.path, "a break that must begin just as the vehicle's time_window opens")
		}
	}
}
