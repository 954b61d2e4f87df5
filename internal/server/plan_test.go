package server_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/highs"
	"github.com/baton-dispatch/baton/internal/adapter/osrm"
	"github.com/baton-dispatch/baton/internal/adapter/osrm/osrmtest"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/server"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

func TestARideFromBookingToDelivery(t *testing.T) {
	t.Parallel()
	s := start(t, server.Config{})
	u := newUser(t, s.NATSURL(), "lyon.été *").open()
	van := u.book("r/1").statuses["r/1"].Legs[0].Vehicle
	if van != "west" {
		t.Errorf("the ride is on %s, which is not the nearer van", van)
	}
	if late := newUser(t, s.NATSURL(), "lyon.été *").awaitPlanned("r/1"); len(late.routes) != 1 {
		t.Errorf("a late dispatcher has the routes %v", late.routes)
	}
	for _, step := range []struct {
		done model.StopType
		want model.State
	}{{model.Pickup, model.StateOnboard}, {model.Delivery, model.StateDelivered}} {
		testenv.Must(t, u.Report(t.Context(), model.Report{Vehicle: van, Done: []model.Done{{Type: step.done, Demand: "r/1"}}}))
		u.await(string(step.want), func(h received) bool { return h.statuses["r/1"].State == step.want })
	}
	u.await("an empty plan", func(h received) bool { return len(h.routes) == 0 })
	if n := metric(t, s, "baton_demand_to_plan_seconds_count"); n != 1 {
		t.Errorf("%v waits were measured for one demand", n)
	}
}

func TestABadDemandDoesNotRejectItsBatch(t *testing.T) {
	t.Parallel()
	s := start(t, server.Config{})
	u := newUser(t, s.NATSURL(), "f").open()
	const here, there = `{"lat":47.6,"lon":6.81}`, `{"lat":47.6,"lon":6.85}`
	for i, bad := range []struct{ fields, path string }{
		{`"pickup":{"lat":91,"lon":6.8},"delivery":` + there, "pickup.lat"},
		{`"pickup":{"lat":47.6},"delivery":` + there, "pickup.lon"},
		{`"pickup":` + here + `,"delivery":` + there + `,"priorty":1`, "priorty"},
		{`"pickup":{"site":"nowhere"},"delivery":` + there, "pickup.site"},
		{`"pickup":{"lat":47.6,"lon":6.8,"window":{"from":8}},"delivery":` + there, "pickup.window.from"},
		{`"pickup":{"lat":47.6,"lon":6.8,"window":{"from":"2026-03-02T08:00:00"}},"delivery":` + there, "pickup.window.from"},
		{`"pickup":` + here + `,"delivery":{"lat":47.6,"lon":6.8,"window":{"from":"2026-03-02T09:00:00Z","to":"2026-03-02T08:00:00Z"}}`, "delivery.window"},
	} {
		good, refused := fmt.Sprint("good", i), fmt.Sprint("bad", i)
		sequence := u.publish("baton.in.f.demands",
			fmt.Sprintf(`{"demands":[{"id":%q,%s},{"id":%q,"pickup":%s,"delivery":%s}]}`, refused, bad.fields, good, here, there))
		h := u.awaitPlanned(good)
		if len(h.rejections) != i+1 {
			t.Fatalf("%s: %d rejections, want %d", bad.path, len(h.rejections), i+1)
		}
		if r := h.rejections[i]; r.Sequence != sequence || r.Subject != "baton.in.f.demands" || !strings.HasPrefix(r.Errors[0].Path, "demands[0]."+bad.path) {
			t.Errorf("%s: the rejection of input %d is %+v", bad.path, sequence, r)
		}
		if state := h.statuses[refused].State; state != model.StateRejected {
			t.Errorf("%s: the bad demand is %q", bad.path, state)
		}
	}
}

func TestAMessageThatCannotBeProcessedBlocksNothing(t *testing.T) {
	t.Parallel()
	s := start(t, server.Config{})
	u := newUser(t, s.NATSURL(), "f").open()
	u.publish("baton.in.f.demand", `{"demands":[]}`)
	u.publish("baton.in.f.demands", `{"demands":[`)
	u.publish("baton.log.f.plan", `{"format":1}`)
	if h := u.book("r"); len(h.rejections) != 3 {
		t.Errorf("the rejections are %+v", h.rejections)
	}
	kept, err := u.stream("BATON_ASIDE").GetMsg(t.Context(), 1)
	testenv.Must(t, err)
	if kept.Subject != "baton.aside.f" || kept.Header.Get("Baton-Subject") != "baton.in.f.demand" || string(kept.Data) != `{"demands":[]}` {
		t.Errorf("set aside: %s %v %s", kept.Subject, kept.Header, kept.Data)
	}
	if n := metric(t, s, "baton_set_aside_total"); n != 3 {
		t.Errorf("%v messages were set aside, want 3", n)
	}
}

func TestAnUnassignedDemandEndsWithNoFurtherInput(t *testing.T) {
	t.Parallel()
	s := start(t, server.Config{})
	u := newUser(t, s.NATSURL(), "f").open()
	coach := ride("coach", 1, 2)
	coach.Load, coach.MaxDelayS, coach.Pickup.Window = model.Load{"seats": 50}, new(0.0), model.Window{To: time.Now().Add(time.Second)}
	testenv.Must(t, u.Submit(t.Context(), coach))
	h := u.await("a last status", func(h received) bool { return h.statuses["coach"].Final })
	if status := h.statuses["coach"]; status.State != model.StateUnassigned {
		t.Errorf("the last status is %+v", status)
	}
}

func TestAnImprovedPlanIsPublished(t *testing.T) {
	t.Parallel()
	// The first answer is made to use the far van.
	s := start(t, server.Config{Solve: func(ctx context.Context, p *model.Problem, options solver.Options) (*model.Result, error) {
		far := *p
		far.Vehicles = p.Vehicles[1:]
		if options.FirstOnly && len(p.Vehicles[0].Plan) == 0 {
			return solver.Solve(ctx, &far, options)
		}
		return solver.Solve(context.WithoutCancel(ctx), p, solver.Options{Iterations: 100, Threads: 1})
	}})
	u := newUser(t, s.NATSURL(), "f").open()
	testenv.Must(t, u.Submit(t.Context(), ride("r", 0, 1)))
	u.await("the near van", func(h received) bool { return len(h.routes) == 1 && len(h.routes["west"].Stops) == 3 })
}

func TestAMatrixLargerThanAMessage(t *testing.T) {
	t.Parallel()
	const n = 420
	setup := model.Setup{Travel: &model.Travel{Model: model.MatrixModel}}
	for i := range n {
		setup.Sites = append(setup.Sites, model.Site{ID: fmt.Sprint(i)})
		metres, seconds := make([]float64, n), make([]float64, n)
		for j := range n {
			if i != j { // The digits keep it from being compressed.
				metres[j] = 1000 + float64((i*7919+j*j*104729)%999983)/1e3
				seconds[j] = 100 + float64((j*7907+i*i*104723)%99991)/1e3
			}
		}
		setup.Travel.DistancesM, setup.Travel.DurationsS = append(setup.Travel.DistancesM, metres), append(setup.Travel.DurationsS, seconds)
	}
	setup.Vehicles = []model.Vehicle{{ID: "van", Start: model.Place{Site: "0"}, Capacity: model.Load{"seats": 1}}}
	trip := func(id, from, to string) model.Demand {
		d := ride(id, 0, 0)
		d.Pickup.Place, d.Delivery.Place = model.Place{Site: from}, model.Place{Site: to}
		return d
	}
	config := server.Config{Data: t.TempDir()}
	s := start(t, config)
	u := newUser(t, s.NATSURL(), "f")
	testenv.Must(t, u.Setup(t.Context(), setup))
	testenv.Must(t, u.Submit(t.Context(), trip("a", "7", "419")))
	if got, want := u.awaitPlanned("a").routes["van"].Stops[2].DistanceM, setup.Travel.DistancesM[7][419]; got < want-0.01 || got > want+0.01 {
		t.Errorf("the ride is %v m, want %v", got, want)
	}
	testenv.Must(t, s.Close())

	u = newUser(t, start(t, config).NATSURL(), "f")
	testenv.Must(t, u.Submit(t.Context(), trip("b", "419", "3")))
	u.awaitPlanned("a", "b")
}

func TestRoadTimes(t *testing.T) {
	t.Parallel()
	roads := osrmtest.Start(t)
	for name, c := range map[string]struct {
		url       string
		estimated bool
	}{"from the server": {roads.URL, false}, "estimated without one": {"", true}} {
		t.Run(name, func(t *testing.T) {
			s := start(t, server.Config{OSRM: osrm.Options{URL: c.url}})
			u := newUser(t, s.NATSURL(), "f")
			testenv.Must(t, u.Setup(t.Context(), model.Setup{Travel: &model.Travel{Model: model.OSRM}, Vehicles: vans()}))
			if h := u.book("a", "b"); h.plans[len(h.plans)-1].Estimated != c.estimated {
				t.Errorf("estimated is %v", !c.estimated)
			}
		})
	}
}

func TestThePaperMethodAndItsLimit(t *testing.T) {
	t.Parallel()
	if !highs.Embedded() {
		if _, err := server.Start(t.Context(), server.Config{Method: solver.Paper}); err == nil || !strings.Contains(err.Error(), "make build") {
			t.Errorf("without HiGHS the error is %v", err)
		}
		return
	}
	var solves spy
	s := start(t, server.Config{Method: solver.Paper, Solve: solves.solve})
	u := newUser(t, s.NATSURL(), "f").open()
	u.book("a")
	solves.await(t, "a solve by the paper's method", func(c call) bool { return c.options.Method == solver.Paper })
	u.book("b")
	solves.await(t, "a warm solve by the paper's method", func(c call) bool {
		return c.options.Method == solver.Paper && c.result != nil && c.result.Stats.WarmStarts > 0
	})
	many := strings.Fields("c d e f g h i j k l m n o p q r s t")
	u.book(slices.Concat(many, []string{"u"})...)
	solves.await(t, "a search by the hybrid method", func(c call) bool { return c.options.Method == solver.Hybrid && !c.options.FirstOnly })
}
