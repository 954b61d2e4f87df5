package vroom

import (
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Translation is a VROOM problem restated for Baton. The ids of its vehicles, breaks and demands
// are their places in their lists.
type Translation struct {
	Problem *model.Problem

	faults
	file   *Problem
	tariff tariff
	// origin is the time on the file's clock at which Problem begins.
	origin  float64
	sites   []site
	siteIDs map[site]string
}

// epoch stands for a translation's origin. Any time that a file can give is a valid date after it.
var epoch = time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)

// Translate restates a problem that has its travel times. Its error is of type [model.Errors].
func (p *Problem) Translate() (*Translation, error) {
	t := &Translation{file: p, origin: p.origin(), siteIDs: map[site]string{}}
	t.Problem = &model.Problem{Now: epoch, Settings: model.Settings{MaxDelayS: new(0.0), MaxTransfers: new(0), Policy: model.Cheapest}}
	t.findTariff()
	for i, r := range p.requests {
		t.Problem.Demands = append(t.Problem.Demands, t.demand(strconv.Itoa(i), r))
	}
	for i, v := range p.vehicles {
		t.Problem.Vehicles = append(t.Problem.Vehicles, t.vehicle(strconv.Itoa(i), v))
	}
	t.checkSetups()
	if t.errs == nil {
		t.Problem.Travel = t.travel()
		t.addLimitErrors(t.Problem.Validate())
	}
	if t.errs != nil {
		return nil, t.errs
	}
	return t, nil
}

// origin returns when the first vehicle can leave. A vehicle with no time_window can from 0, while
// the tasks' times may be Unix times, so it is at most a long lead before the first of those.
func (p *Problem) origin() float64 {
	const lead = 100 * 24 * secondsPerHour
	leave, first := anyTime.to, anyTime.to
	note := func(w window) {
		if first = min(first, w.to); w.from > 0 {
			first = min(first, w.from)
		}
	}
	for _, v := range p.vehicles {
		leave = min(leave, v.window.from)
		note(v.window)
		for _, b := range v.breaks {
			note(b.window)
		}
	}
	for _, r := range p.requests {
		for _, task := range r.tasks {
			note(task.window)
		}
	}
	return max(leave, first-lead)
}

// countUsers counts the tasks and the starts at each row.
func (p *Problem) countUsers() map[int]int {
	users := map[int]int{}
	for _, v := range p.vehicles {
		users[v.start.rowOrAnywhere()]++
	}
	for _, r := range p.requests {
		for _, task := range r.tasks {
			users[task.at.row]++
		}
	}
	return users
}

// window restates a window, moved later by some seconds.
func (t *Translation) window(w window, later float64) (out model.Window) {
	at := func(seconds float64) time.Time {
		return epoch.Add(time.Duration(max(-1, seconds+later-t.origin)) * time.Second)
	}
	if w.from > 0 && w.from+later > t.origin {
		out.From = at(w.from)
	}
	if w.to < anyTime.to {
		out.To = at(w.to)
	}
	return out
}

func (t *Translation) vehicle(id string, v *vehicle) model.Vehicle {
	out := model.Vehicle{
		ID: id, Start: t.terminal(v.start, loading), End: new(t.terminal(v.end, unloading)), Capacity: v.capacity.load(),
		Skills: skillNames(v.skills), Shift: t.window(v.window, 0), SpeedFactor: new(1 / v.pace),
	}
	for i, b := range v.breaks {
		if window := t.window(b.window, 0); !window.To.IsZero() { // A break that is never due follows the route.
			out.Breaks = append(out.Breaks, model.Break{ID: strconv.Itoa(i), Window: window, DurationS: b.service})
		}
	}
	t.addCosts(&out, v)
	return out
}

// demand restates a request as goods, since a driver takes no break with a passenger aboard.
func (t *Translation) demand(id string, r *request) model.Demand {
	first, out := r.tasks[0], model.Demand{ID: id, Kind: model.Goods, Requires: skillNames(r.skills), Priority: int(r.priority)}
	switch {
	case first.kind != jobStep:
		out.Pickup, out.Delivery, out.Load = t.task(first), t.task(r.tasks[1]), first.pickup.load()
	case !first.delivery.isZero():
		out.Pickup, out.Delivery, out.Load = t.depot(first, loading), t.task(first), first.delivery.load()
	case !first.pickup.isZero():
		out.Pickup, out.Delivery, out.Load = t.task(first), t.depot(first, unloading), first.pickup.load()
	default: // A visit is a demand that is delivered where and when it is picked up.
		out.Pickup, out.Load, out.MaxRideS = t.task(first), model.Load{}, new(0.0)
		out.Delivery.Place = out.Pickup.Place
	}
	return out
}

// taskAt returns the task that a demand's stop stands for, or nil if it is only the other end of a job.
func (r *request) taskAt(stop model.StopType) *task {
	first := r.tasks[0]
	switch {
	case first.kind != jobStep && stop == model.Delivery:
		return r.tasks[1]
	case first.kind != jobStep, first.delivery.isZero() == (stop == model.Pickup):
		return first
	default:
		return nil
	}
}

// task moves the window by the setup, which comes after a window opens in VROOM and before in Baton.
func (t *Translation) task(given *task) model.Task {
	return model.Task{
		Place: t.place(site{given.at.row, ordinary}), Window: t.window(given.window, given.setup), SetupS: given.setup, ServiceS: given.service,
	}
}

// checkSetups refuses a setup that may not be needed, where that would change what is restated.
func (t *Translation) checkSetups() {
	users := t.file.countUsers()
	for _, r := range t.file.requests {
		for _, task := range r.tasks {
			_, atLoadingSite := t.siteIDs[site{task.at.row, loading}]
			switch {
			case task.setup == 0:
			case atLoadingSite:
				t.unsupported(task.path+".setup", "a setup at the start where the deliveries of jobs are loaded")
			case users[task.at.row] > 1 && task.window != anyTime:
				t.unsupported(task.path+".setup", "a setup together with a time window, at a location that another task or a start shares")
			}
		}
	}
}

// addLimitErrors adds the errors of the restated problem, which can only be past one of Baton's
// limits, each at the part of the file that it came from.
func (t *Translation) addLimitErrors(err error) {
	errs, _ := errors.AsType[model.Errors](err)
	for _, e := range errs {
		var (
			i    int
			path string
		)
		if _, err := fmt.Sscanf(e.Path, "demands[%d]", &i); err == nil {
			path = t.file.requests[i].path
		} else if _, err := fmt.Sscanf(e.Path, "vehicles[%d]", &i); err == nil {
			path = t.file.vehicles[i].path
		}
		t.addf(path, e.Code, "%s", e.Message)
	}
}

func (a amount) load() model.Load {
	load := model.Load{}
	for i, n := range a {
		load[strconv.Itoa(i)] = float64(n)
	}
	return load
}

func skillNames(skills []uint32) (names []string) {
	for _, skill := range skills {
		names = append(names, fmt.Sprint(skill))
	}
	return names
}
