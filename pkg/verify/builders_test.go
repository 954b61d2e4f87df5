package verify_test

import (
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// The tests use a straight road, on which vehicles drive a kilometre a minute.

var epoch = time.Date(2026, time.May, 4, 6, 0, 0, 0, time.UTC)

func minute(m float64) time.Time { return epoch.Add(time.Duration(m * float64(time.Minute))) }
func km(x float64) model.Place   { return model.Place{X: new(x * 1000), Y: new(0.0)} }

// road is a problem with handles on its parts: vans a and b start at km 0 and 20,
// a hub at km 10 stores one parcel, and the goods x and y go from km 0 to km 20.
type road struct {
	*model.Problem
	hub  *model.Site
	a, b *model.Vehicle
	x, y *model.Demand
}

func newRoad() road {
	van := func(id string, at float64) model.Vehicle {
		return model.Vehicle{ID: id, Start: km(at), Capacity: model.Load{"parcels": 2}, SpeedKmh: new(60.0)}
	}
	parcel := func(id string) model.Demand {
		return model.Demand{ID: id, Kind: model.Goods, Pickup: model.Task{Place: km(0)}, Delivery: model.Task{Place: km(20)}}
	}
	hub := func(id string) model.Site {
		return model.Site{ID: id, X: new(10_000.0), Y: new(0.0), Transfer: &model.Transfer{Storage: model.Load{"parcels": 1}}}
	}
	p := &model.Problem{
		Now: epoch, Travel: model.Travel{Model: model.Euclidean}, Sites: []model.Site{hub("hub"), hub("annex")},
		Vehicles: []model.Vehicle{van("a", 0), van("b", 20)}, Demands: []model.Demand{parcel("x"), parcel("y")},
	}
	return road{p, &p.Sites[0], &p.Vehicles[0], &p.Vehicles[1], &p.Demands[0], &p.Demands[1]}
}

// steps reads a list such as "pickup x!, drop x hub", where ! locks a step.
func steps(text string) (list []model.Step) {
	for step := range strings.SplitSeq(text, ",") {
		step, locked := strings.CutSuffix(step, "!")
		words := append(strings.Fields(step), "")
		list = append(list, model.Step{Type: model.StopType(words[0]), Demand: words[1], Site: words[2], Locked: locked})
		if last := &list[len(list)-1]; last.Type == model.BreakStop {
			last.Demand, last.Break = "", last.Demand
		}
	}
	return list
}

// readPlan reads routes such as "a: start 0, drop x hub 10/12/13; b: …". A stop
// ends with its minutes of arrival, start and departure, of which the last given
// stands for those left out. Demands that appear in no route are unassigned.
func readPlan(tb testing.TB, p *model.Problem, text string) *model.Plan {
	tb.Helper()
	plan, served := &model.Plan{}, map[string]bool{}
	for line := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ';' }) {
		id, stops, _ := strings.Cut(strings.TrimSpace(line), ":")
		route := model.Route{Vehicle: id}
		for stop := range strings.SplitSeq(stops, ",") {
			s := readStop(tb, strings.Fields(stop))
			s.Place = placeOf(p, id, &s)
			if s.Type == model.BreakStop {
				s.Demand, s.Break, s.Place = "", s.Demand, route.Stops[len(route.Stops)-1].Place
			}
			route.Stops, served[s.Demand] = append(route.Stops, s), true
		}
		plan.Routes = append(plan.Routes, route)
	}
	for _, d := range p.Demands {
		if !served[d.ID] {
			plan.Unassigned = append(plan.Unassigned, model.Unassigned{Demand: d.ID, Reason: model.FleetBusy})
		}
	}
	return plan
}

func readStop(tb testing.TB, words []string) model.Stop {
	tb.Helper()
	given, names := strings.Split(words[len(words)-1], "/"), append(slices.Clone(words[:len(words)-1]), "", "")
	at := func(i int) time.Time {
		m, err := strconv.ParseFloat(given[min(i, len(given)-1)], 64)
		if err != nil {
			tb.Fatal(err)
		}
		return minute(m)
	}
	return model.Stop{Type: model.StopType(names[0]), Demand: names[1], Place: model.Place{Site: names[2]}, Arrival: at(0), Start: at(1), Departure: at(2)}
}

func placeOf(p *model.Problem, vehicle string, s *model.Stop) model.Place {
	for _, v := range p.Vehicles {
		if v.ID == vehicle && s.Type == model.Start {
			return v.Start
		} else if v.ID == vehicle && s.Type == model.End && v.End != nil {
			return *v.End
		}
	}
	for _, d := range p.Demands {
		if d.ID == s.Demand && s.Type == model.Pickup {
			return d.Pickup.Place
		} else if d.ID == s.Demand && s.Type == model.Delivery {
			return d.Delivery.Place
		}
	}
	return s.Place
}
