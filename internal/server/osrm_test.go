package server_test

import (
	"math"
	"testing"

	"github.com/baton-dispatch/baton/internal/adapter/osrm"
	"github.com/baton-dispatch/baton/internal/adapter/osrm/osrmtest"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/server"
	"github.com/baton-dispatch/baton/pkg/model"
)

func TestEstimatesAreReplacedWithNoNewInput(t *testing.T) {
	t.Parallel()
	for name, fault := range map[string]func(*osrmtest.Server) (repair func()){
		"down": func(roads *osrmtest.Server) func() {
			roads.Budget.Store(0)
			return func() { roads.Budget.Store(math.MaxInt64) }
		},
		"hanging": func(roads *osrmtest.Server) func() {
			_, release := roads.Hold(1)
			return release
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			roads := osrmtest.Start(t)
			repair := fault(roads)
			defer repair()
			u := newUser(t, start(t, server.Config{OSRM: osrm.Options{URL: roads.URL}}).NATSURL(), "f")
			testenv.Must(t, u.Setup(t.Context(), model.Setup{Travel: &model.Travel{Model: model.OSRM}, Vehicles: vans()}))
			if h := u.book("a"); !h.plans[len(h.plans)-1].Estimated {
				t.Fatal("the plan is not marked as estimated")
			}
			repair()
			u.await("a plan on road times", func(h received) bool { return !h.plans[len(h.plans)-1].Estimated })
		})
	}
}
