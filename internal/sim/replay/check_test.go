package replay

import (
	"strings"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/sim/driver"
	"github.com/baton-dispatch/baton/pkg/client"
	"github.com/baton-dispatch/baton/pkg/model"
)

var noon = time.Date(2026, 3, 2, 12, 0, 0, 0, time.UTC)

func after(s float64) time.Time { return noon.Add(time.Duration(s * float64(time.Second))) }

func on(x float64) model.Place { return model.Place{X: &x, Y: new(0.0)} }

// fixture has two vehicles of one seat that drive 1 m/s, and riders p and q who
// go from 10 to 20 and must be picked up within 100 s.
type fixture struct {
	*checker
	version uint64
}

func newFixture() *fixture {
	vehicle := func(id string) model.Vehicle {
		return model.Vehicle{ID: id, Start: on(0), Capacity: model.Load{"seats": 1}, SpeedKmh: new(3.6)}
	}
	s := &fixture{checker: newChecker(model.Setup{
		Travel:   &model.Travel{Model: model.Euclidean},
		Settings: &model.FleetSettings{Settings: model.Settings{MaxDelayS: new(0.0)}},
		Vehicles: []model.Vehicle{vehicle("a"), vehicle("b")},
	}, noon)}
	for _, id := range []string{"p", "q"} {
		s.book(&model.Demand{ID: id, Pickup: model.Task{Place: on(10), Window: model.Window{To: after(100)}}, Delivery: model.Task{Place: on(20)}})
	}
	s.setStatus("p", model.StatePlanned)
	return s
}

func (s *fixture) setStatus(demand string, state model.State) {
	s.recordStatus(&model.Status{Demand: demand, State: state, Reason: model.FleetBusy, Final: state == model.StateDelivered})
}

func (s *fixture) pickUp(vehicle string, atS float64) {
	s.recordStop(&driver.Event{Vehicle: vehicle, At: after(atS), Step: model.Step{Type: model.Pickup, Demand: "p"}})
}

// publish checks the next version, with the stops of a and perhaps of b.
func (s *fixture) publish(atS float64, stops ...[]model.Stop) error {
	routes := client.Routes{}
	for i, id := range []string{"a", "b"}[:len(stops)] {
		start := model.Stop{Type: model.Start, Place: on(0), Arrival: noon, Start: noon, Departure: noon}
		routes[id] = model.RouteUpdate{Stops: append([]model.Stop{start}, stops[i]...)}
	}
	s.version++
	return s.check(&model.PlanUpdate{Version: s.version, At: after(atS)}, routes)
}

// ride picks the riders up at a time, and delivers them 10 s later.
func ride(atS float64, riders ...string) (stops []model.Stop) {
	for i, kind := range []model.StopType{model.Pickup, model.Delivery} {
		for _, id := range riders {
			t := after(atS + 10*float64(i))
			stops = append(stops, model.Stop{Type: kind, Demand: id, Place: on(10 + 10*float64(i)), Arrival: t, Start: t, Departure: t})
		}
	}
	return stops
}

func TestGoodPlansPass(t *testing.T) {
	s := newFixture()
	must := func(what string, err error) {
		t.Helper()
		if err != nil {
			t.Fatalf("%s: %v", what, err)
		}
	}
	must("a demand with no status yet is left out", s.publish(0, ride(10, "p")))
	must("a promised demand may become late", s.publish(0, ride(500, "p")))
	must("an idle vehicle may be repositioned", s.publish(0, ride(10, "p"), []model.Stop{{Type: model.Reposition, Place: on(50)}}))
	s.pickUp("a", 10)
	must("a plan from before a report cannot know of it", s.publish(5, nil, ride(10, "p")))
	must("a route may still list a stop that is done", s.publish(10, ride(10, "p")))
	s.setStatus("q", model.StateUnassigned)
	must("or leave it out", s.publish(10, ride(10, "p")[1:]))
}

func TestBadPlansAreCaught(t *testing.T) {
	for want, play := range map[string]func(*fixture) error{
		"sooner than travel allows":     func(s *fixture) error { return s.publish(0, ride(5, "p")) },
		"late, over the limit":          func(s *fixture) error { return s.publish(0, ride(101, "p")) },
		"no part of its journey":        func(s *fixture) error { return s.publish(0, ride(10, "p"), ride(10, "p")) },
		"neither served nor unassigned": func(s *fixture) error { return s.publish(0) },
		"over the capacity": func(s *fixture) error {
			s.setStatus("q", model.StatePlanned)
			return s.publish(0, ride(10, "p", "q"))
		},
		"both served and unassigned": func(s *fixture) error {
			s.setStatus("p", model.StateUnassigned)
			return s.publish(0, ride(10, "p"))
		},
		"is not aboard": func(s *fixture) error {
			s.pickUp("b", 10)
			return s.publish(10, ride(10, "p"))
		},
		"contradicts the drivers' reports": func(s *fixture) error {
			s.setStatus("p", model.StateDelivered)
			return s.publish(0)
		},
		"must be the locked pickup": func(s *fixture) error {
			locked := ride(10, "p")
			locked[0].Locked = true
			_ = s.publish(0, locked)
			return s.publish(0, nil, ride(10, "p"))
		},
		"came after version 1": func(s *fixture) error {
			_ = s.publish(0, ride(10, "p"))
			s.version--
			return s.publish(0, ride(10, "p"))
		},
	} {
		if err := play(newFixture()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestARouteMayKeepAnyPaceThatTheFleetHasHad(t *testing.T) {
	s := newFixture()
	start := model.Stop{Type: model.Start, Place: on(0), Arrival: noon, Start: noon, Departure: noon}
	routes := client.Routes{"a": {Stops: append([]model.Stop{start}, ride(6, "p")...)}}
	for i, c := range []struct {
		pace  float64
		valid bool
	}{{0.9, false}, {0.5, true}, {1.2, true}} {
		if err := s.check(&model.PlanUpdate{Version: uint64(i + 1), At: noon, TimeFactor: c.pace}, routes); (err == nil) != c.valid {
			t.Errorf("10 m in 6 s at a pace of %v: %v", c.pace, err)
		}
	}
}

func TestAReceiverStaysAtItsHubWhenItsFirstStopThereIsDone(t *testing.T) {
	s := newFixture()
	collect := func(id string, atS float64) model.Stop {
		return model.Stop{Type: model.Collect, Demand: id, Place: model.Place{Site: "hub"}, Arrival: after(atS), Start: after(atS), Departure: after(atS + 15)}
	}
	first := collect("p", 100)
	s.recordStop(&driver.Event{Vehicle: "a", At: noon, Step: first.Step()})
	s.applyStopsUntil(noon)
	if left := s.remaining(model.RouteUpdate{Stops: []model.Stop{first, collect("q", 115)}}); len(left) != 1 || !left[0].Arrival.Equal(after(100)) {
		t.Errorf("left are %+v", left)
	}
}
