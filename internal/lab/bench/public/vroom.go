package public

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os/exec"
	"strconv"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// tick is the unit of time given to VROOM, which counts in whole numbers.
const tick = 10 * time.Millisecond

// SuitsVROOM reports whether VROOM can express the format's instances. It has
// neither ride limits nor transfers.
func (f Format) SuitsVROOM() bool { return f == LiLim || f == Sartori }

// runVROOM returns VROOM's plan and the time that its process took. It is given
// matrices, so it asks no routing server.
func runVROOM(ctx context.Context, binary string, p *model.Problem, level, threads int) (*model.Plan, time.Duration, error) {
	request, err := json.Marshal(vroomRequest(p))
	if err != nil {
		return nil, 0, err
	}
	var stdout, stderr bytes.Buffer
	command := exec.CommandContext(ctx, binary, "-t", strconv.Itoa(threads), "-x", strconv.Itoa(level))
	command.Stdin, command.Stdout, command.Stderr = bytes.NewReader(request), &stdout, &stderr
	began := time.Now()
	if err := command.Run(); err != nil {
		return nil, 0, fmt.Errorf("%w %.300s", err, bytes.TrimSpace(stderr.Bytes()))
	}
	took := time.Since(began)
	var answer vroomResponse
	if err := json.Unmarshal(stdout.Bytes(), &answer); err != nil {
		return nil, 0, fmt.Errorf("reading its answer: %w", err)
	}
	plan, err := answer.plan(p)
	return plan, took, err
}

// vroomRequest numbers the depot 0, and demand i's pickup and delivery 2i+1 and 2i+2.
func vroomRequest(p *model.Problem) any {
	type object = map[string]any
	ticks := func(w model.Window) [2]time.Duration {
		return [...]time.Duration{w.From.Sub(p.Now) / tick, w.To.Sub(p.Now) / tick}
	}
	places := []model.Place{p.Vehicles[0].Start}
	step := func(t *model.Task) object {
		places = append(places, t.Place)
		id := len(places) - 1
		return object{"id": id, "location_index": id, "service": int(math.Round(t.ServiceS / tick.Seconds())), "time_windows": []any{ticks(t.Window)}}
	}
	var vehicles, shipments []object
	for k, v := range p.Vehicles {
		vehicles = append(vehicles, object{
			"id": k, "start_index": 0, "end_index": 0, "capacity": []float64{v.Capacity[goodsKey]}, "time_window": ticks(v.Shift),
		})
	}
	for i := range p.Demands {
		d := &p.Demands[i]
		shipments = append(shipments, object{"amount": []float64{d.Load[goodsKey]}, "pickup": step(&d.Pickup), "delivery": step(&d.Delivery)})
	}
	costs, durations := make([][]int, len(places)), make([][]int, len(places))
	for i, from := range places {
		for _, to := range places {
			metres := metresBetween(p, from, to)
			// Round times up, so that a plan that is on time for VROOM is also on time for the
			// verifier.
			costs[i] = append(costs[i], int(math.Round(metres)))
			durations[i] = append(durations[i], int(math.Ceil(metres/unitM*unitS/tick.Seconds()-1e-6)))
		}
	}
	return object{"vehicles": vehicles, "shipments": shipments, "matrices": object{"car": object{"costs": costs, "durations": durations}}}
}

func metresBetween(p *model.Problem, from, to model.Place) float64 {
	if p.Travel.Model == model.Euclidean {
		return math.Hypot(*from.X-*to.X, *from.Y-*to.Y)
	}
	// The reader named each site by its row.
	row, _ := strconv.Atoi(from.Site)
	column, _ := strconv.Atoi(to.Site)
	return p.Travel.DistancesM[row][column]
}

type vroomResponse struct {
	Routes []struct {
		Vehicle uint        `json:"vehicle"`
		Steps   []vroomStep `json:"steps"`
	} `json:"routes"`
	Unassigned []vroomStep `json:"unassigned"`
}

// vroomStep has its times in ticks. VROOM's types of step have the names of Baton's.
type vroomStep struct {
	Type    model.StopType `json:"type"`
	ID      uint           `json:"id"`
	Arrival int64          `json:"arrival"`
	Waiting int64          `json:"waiting_time"`
	Service int64          `json:"service"`
}

// stop converts a step. One that names no demand is passed through, for the verifier to
// reject.
func (s *vroomStep) stop(p *model.Problem) model.Stop {
	stop := model.Stop{Type: s.Type, Place: p.Vehicles[0].Start, Arrival: p.Now.Add(time.Duration(s.Arrival) * tick)}
	stop.Start = stop.Arrival.Add(time.Duration(s.Waiting) * tick)
	stop.Departure = stop.Start.Add(time.Duration(s.Service) * tick)
	if s.ID > 0 && s.ID <= 2*uint(len(p.Demands)) {
		d := &p.Demands[(s.ID-1)/2]
		stop.Demand, stop.Place = d.ID, d.Pickup.Place
		if s.Type == model.Delivery {
			stop.Place = d.Delivery.Place
		}
	}
	return stop
}

func (a *vroomResponse) plan(p *model.Problem) (*model.Plan, error) {
	plan := &model.Plan{}
	for _, given := range a.Routes {
		if given.Vehicle >= uint(len(p.Vehicles)) {
			return nil, fmt.Errorf("its answer has a vehicle %d, which the problem has not", given.Vehicle)
		}
		route := model.Route{Vehicle: p.Vehicles[given.Vehicle].ID}
		for _, step := range given.Steps {
			route.Stops = append(route.Stops, step.stop(p))
		}
		plan.Routes = append(plan.Routes, route)
	}
	for _, step := range a.Unassigned {
		if step.Type == model.Pickup {
			plan.Unassigned = append(plan.Unassigned, model.Unassigned{Demand: step.stop(p).Demand, Reason: model.FleetBusy})
		}
	}
	return plan, nil
}
