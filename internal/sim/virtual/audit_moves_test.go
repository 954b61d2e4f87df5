package virtual

import (
	"strings"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
)

// Each case shows the auditor a route that the service should never send.
func TestAuditorFindsBadMoves(t *testing.T) {
	// move sends west, which stands at 0, along the road for ten minutes.
	move := func(r *simulation, after time.Duration, x float64) {
		leave := r.clock.now.Add(after)
		r.audit.replaceRoutes([]model.RouteUpdate{{Vehicle: "west", Stops: []model.Stop{
			{Type: model.Start, Departure: leave},
			{Type: model.Reposition, Place: model.Place{X: &x, Y: new(0.0)}, Arrival: leave.Add(10 * time.Minute)},
		}}})
	}
	for want, misbehave := range map[string]func(*simulation){
		"did not ask": func(r *simulation) {
			r.service.append(fleet.Setup, encode(model.Setup{Settings: &model.FleetSettings{}}))
			move(r, 0, 5000)
		},
		"has work": func(r *simulation) {
			r.audit.routes["west"] = []model.Stop{{Type: model.Pickup, Demand: "p"}}
			move(r, 0, 5000)
		},
		"out of service": func(r *simulation) {
			r.service.append(fleet.Progress, encode(model.Progress{Reports: []model.Report{r.world.BreakDown("west")}}))
			move(r, 0, 5000)
		},
		"outside its shift": func(r *simulation) { move(r, 55*time.Minute, 5000) },
		"redirects west": func(r *simulation) {
			move(r, 0, 5000)
			move(r, time.Minute, -5000)
		},
		"not back at its end": func(r *simulation) {
			move(r, 0, 5000)
			r.clock.now = r.clock.now.Add(time.Hour)
			r.audit.checkReturns()
		},
	} {
		t.Run(want, func(t *testing.T) {
			day := transferDay()
			day.Setup.Settings = &model.FleetSettings{Settings: model.Settings{Rebalance: new(true)}}
			day.Setup.Vehicles[0].Shift.To = day.Demands[0].Pickup.Window.From.Add(time.Hour)
			r := newSimulation(day)
			misbehave(r)
			if err := r.audit.err; err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("the error is %v", err)
			}
		})
	}
}
