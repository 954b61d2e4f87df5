package server_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/server"
	"github.com/baton-dispatch/baton/internal/stream"
)

const traceID = "0af7651916cd43dd8448eb211c80319c"

func TestAPlanCarriesItsTraceAndPhases(t *testing.T) {
	t.Parallel()
	u := newUser(t, start(t, server.Config{}).NATSURL(), "f").open()
	u.submitTraced()
	u.checkTracedPlan()
}

func TestABookingKeepsItsTraceWhileAServiceIsAway(t *testing.T) {
	t.Parallel()
	services := []string{"ingest", "optimizer", "publisher"}
	for _, away := range services {
		t.Run(away, func(t *testing.T) {
			t.Parallel()
			connect, solves := stream.ConnectOptions{URL: testenv.NATS(t)}, &spy{}
			others := slices.DeleteFunc(slices.Clone(services), func(name string) bool { return name == away })
			s := start(t, server.Config{NATS: connect, Only: others, Solve: solves.solve})
			u := newUser(t, connect.URL, "f").open()
			u.submitTraced()
			switch away {
			case "ingest": // It meets the booking while it catches up.
				u.open()
			case "optimizer": // Ingest's changes are lost.
				awaitMetric(t, s, 2, "baton_inputs_total")
			case "publisher": // The optimizer's proposal is lost.
				solves.await(t, "an answer", func(c call) bool { return hasDemand(c.problem, "r") })
			}
			start(t, server.Config{NATS: connect, Only: []string{away}})
			u.checkTracedPlan()
		})
	}
}

// submitTraced books the demand "r" within the trace traceID.
func (u *user) submitTraced() {
	u.t.Helper()
	_, err := u.js.PublishMsg(u.t.Context(), &nats.Msg{
		Subject: "baton.in.f.demands", Header: nats.Header{"Traceparent": {"00-" + traceID + "-b7ad6b7169203331-01"}},
		Data: []byte(`{"demands":[{"id":"r","pickup":{"lat":47.6,"lon":6.81},"delivery":{"lat":47.6,"lon":6.85}}]}`),
	})
	testenv.Must(u.t, err)
}

func (u *user) checkTracedPlan() {
	u.t.Helper()
	plan := u.awaitPlanned("r").plans[0]
	if plan.TraceID != traceID {
		u.t.Errorf("the plan's trace is %q", plan.TraceID)
	}
	for _, phase := range []string{"queue", "snapshot", "travel", "repair", "choice", "publish"} {
		if _, timed := plan.PhasesMS[phase]; !timed {
			u.t.Errorf("the phases %v lack %s", plan.PhasesMS, phase)
		}
	}
	route, err := u.stream("BATON_OUT").GetLastMsgForSubject(u.t.Context(), "baton.out.f.vehicle.west")
	testenv.Must(u.t, err)
	if parent := route.Header.Get("traceparent"); !strings.Contains(parent, traceID) {
		u.t.Errorf("the route's traceparent is %q", parent)
	}
}
