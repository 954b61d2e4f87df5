package main

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/server"
	"github.com/baton-dispatch/baton/pkg/client"
	"github.com/baton-dispatch/baton/pkg/model"
)

func TestServeRefusesBadSettingsWith2(t *testing.T) {
	for args, words := range map[string]string{
		"--only planner":      "ingest, optimizer, publisher",
		"--http 0.0.0.0:0":    "--allow-remote",
		"--listen 0.0.0.0:0":  "--listen-token",
		"--method exact":      "--method",
		"--log-level chatty":  "--log-level",
		"--osrm not-an-osrm!": "--osrm",
	} {
		base := []string{"serve", "--data", t.TempDir(), "--http", "127.0.0.1:0", "--listen", "127.0.0.1:0"}
		baton(t.Context(), "", append(base, strings.Fields(args)...)...).fails(t, exitBadInput, words)
	}
}

func TestASnapshotCanBeSolvedOffline(t *testing.T) {
	ctx := t.Context()
	s, err := server.Start(ctx, server.Config{Budget: time.Millisecond})
	testenv.Must(t, err)
	defer s.Close()
	at := func(lon float64) model.Task { return model.Task{Place: model.Place{Lat: new(47.6), Lon: &lon}} }
	fleet := client.New(testenv.Connect(t, s.NATSURL()), "city")
	testenv.Must(t, fleet.Setup(ctx, model.Setup{Vehicles: []model.Vehicle{{ID: "van", Start: at(6.8).Place, Capacity: model.Load{"seats": 2}}}}))
	testenv.Must(t, fleet.Submit(ctx,
		model.Demand{ID: "aboard", Pickup: at(6.8), Delivery: at(6.9)}, model.Demand{ID: "waiting", Pickup: at(6.85), Delivery: at(6.95)}))
	testenv.Must(t, fleet.Report(ctx, model.Report{Vehicle: "van", Done: []model.Done{{Type: model.Pickup, Demand: "aboard"}}}))

	var problem string
	testenv.Eventually(t, "a snapshot with a plan in force", func() bool {
		problem = baton(ctx, "", "snapshot", "city", "--nats", s.NATSURL()).succeeds(t)
		return strings.Contains(problem, `"demand": "waiting"`)
	})
	var result model.Result
	testenv.Must(t, json.Unmarshal([]byte(baton(ctx, problem, "solve", "-", "--iterations", "10").succeeds(t)), &result))
	if steps := result.Front[result.Chosen].Outline()["van"]; len(steps) != 3 {
		t.Errorf("the van's work is %v, want one pickup and two deliveries", steps)
	}
	baton(ctx, "", "snapshot", "town", "--nats", s.NATSURL()).fails(t, exitFailed, `there is no fleet "town"`)
	baton(ctx, "", "snapshot", "city", "--nats", testenv.NATS(t)).fails(t, exitFailed, "has baton serve run")
}
