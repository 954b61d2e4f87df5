package compat

import (
	"archive/zip"
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/model"
)

// storedStates are the last statuses in a fixture. It also holds the booking "unanswered", which has none.
var storedStates = map[string]model.State{
	"rider": model.StateOnboard, "parcel": model.StateStored,
	"booked-in-checkpoint": model.StatePlanned, "booked-in-tail": model.StatePlanned,
}

func TestReleasedStores(t *testing.T) {
	if *record {
		recordStore(t)
	}
	fixtures, err := filepath.Glob("testdata/format-*")
	if err != nil || len(fixtures) == 0 {
		t.Fatalf("testdata holds no store (%v)", err)
	}
	for _, fixture := range fixtures {
		t.Run(filepath.Base(fixture), func(t *testing.T) {
			// An optimizer alone adds nothing to the store.
			idle := serve(t, unzipData(t, fixture), "--only", "optimizer")
			checkCheckpointAndTail(t, idle)
			checkSnapshot(t, idle)
			storedVersion := checkOutputs(t, idle)
			idle.Kill()

			s := serve(t, unzipData(t, fixture), "--redis", restoreRedis(t, fixture))
			d := follow(t, s)
			d.awaitState(t, model.StatePlanned, "unanswered")
			if d.version <= storedVersion {
				t.Errorf("the first new plan has version %d, and the store ended at %d", d.version, storedVersion)
			}
			checkWarmStart(t, s)
			finishDay(t, d)
		})
	}
}

func unzipData(t *testing.T, fixture string) string {
	t.Helper()
	archive, err := zip.OpenReader(filepath.Join(fixture, dataFile))
	testenv.Must(t, err)
	defer archive.Close()
	dir := t.TempDir()
	testenv.Must(t, os.CopyFS(dir, archive))
	return dir
}

// restoreRedis returns the URL of a new server that holds the fixture's keys.
func restoreRedis(t *testing.T, fixture string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(fixture, redisFile))
	testenv.Must(t, err)
	var values map[string][]byte
	testenv.Must(t, json.Unmarshal(data, &values))
	url := testenv.Redis(t)
	client := connectRedis(t, url)
	for key, value := range values {
		testenv.Must(t, client.Set(t.Context(), key, value, 0).Err())
	}
	return url
}

func checkCheckpointAndTail(t *testing.T, s *service) {
	t.Helper()
	var position uint64
	for _, message := range s.messages(t, "BATON_STATE") {
		if message.Subject == "baton.state.fleet."+fleet+".head" {
			position, _ = strconv.ParseUint(message.Header.Get("Baton-Position"), 10, 64)
		}
	}
	if position == 0 {
		t.Fatal("the store has no checkpoint")
	}
	var tail []string
	for _, message := range s.messages(t, "BATON_LOG") {
		if message.Sequence > position {
			tail = append(tail, message.Subject)
		}
	}
	for _, want := range []string{"baton.in." + fleet + ".progress", "baton.in." + fleet + ".demands", "baton.log." + fleet + ".plan"} {
		if !slices.Contains(tail, want) {
			t.Errorf("the log after the checkpoint has no %s, only %v", want, tail)
		}
	}
}

// checkSnapshot checks the state that the binary rebuilds from the checkpoint and the tail.
func checkSnapshot(t *testing.T, s *service) {
	t.Helper()
	problem, err := model.DecodeProblem(baton(t, "snapshot", fleet, "--nats", s.natsURL))
	testenv.Must(t, err)
	places := map[string]string{}
	for _, demand := range problem.Demands {
		places[demand.ID] = "waiting"
		if demand.Stored {
			places[demand.ID] = "at " + strings.Join(demand.Via, ", ")
		}
	}
	for _, vehicle := range problem.Vehicles {
		for _, id := range vehicle.Onboard {
			places[id] = "aboard " + vehicle.ID
		}
	}
	want := map[string]string{
		"rider": "aboard cab", "parcel": "at hub",
		"booked-in-checkpoint": "waiting", "booked-in-tail": "waiting", "unanswered": "waiting",
	}
	if !maps.Equal(places, want) {
		t.Errorf("the snapshot has the demands %v, want %v", places, want)
	}
}

// checkOutputs returns the last version in the store.
func checkOutputs(t *testing.T, s *service) uint64 {
	t.Helper()
	d := follow(t, s)
	for _, message := range s.messages(t, "BATON_OUT") {
		if message.Header.Get(jetstream.MsgTTLHeader) != "" {
			t.Errorf("the output on %s will expire from the fixture", message.Subject)
		}
		d.read(t, message.Subject, message.Data)
	}
	if !maps.Equal(d.states, storedStates) {
		t.Errorf("the stored statuses are %v, want %v", d.states, storedStates)
	}
	if d.nextStop("cab") == nil || d.nextStop("east") == nil || d.versions["baton.out."+fleet+".plan"] == 0 {
		t.Errorf("a route or the plan is missing from the stored outputs %v", d.versions)
	}
	return d.version
}

// checkWarmStart requires every read of the cache to be a hit. The first read
// can only have found the fixture's front.
func checkWarmStart(t *testing.T, s *service) {
	t.Helper()
	_, page, err := s.Get(t.Context(), "/metrics")
	testenv.Must(t, err)
	var results []string
	for line := range strings.Lines(page) {
		if strings.HasPrefix(line, "baton_warm_starts_total{") && !strings.HasSuffix(line, " 0\n") {
			results = append(results, line)
		}
	}
	if len(results) != 1 || !strings.Contains(results[0], `result="hit"`) {
		t.Errorf("the cached front was not the warm start: %q", results)
	}
}

// finishDay drives the routes until every demand is delivered.
func finishDay(t *testing.T, d *dispatcher) {
	t.Helper()
	open := append(slices.Collect(maps.Keys(storedStates)), "unanswered")
	delivered := func(id string) bool { return d.states[id] == model.StateDelivered }
	for ; len(open) > 0; open = slices.DeleteFunc(open, delivered) {
		d.await(t, "a route with work", func() bool { return d.earliestVehicle() != "" })
		d.finishNextStop(t, d.earliestVehicle())
	}
	for _, fault := range []string{"baton_failed_verifications_total", "baton_solver_panics_total", "baton_set_aside_total"} {
		if count := d.service.Metric(t.Context(), fault); count > 0 {
			t.Errorf("%s is %v", fault, count)
		}
	}
}
