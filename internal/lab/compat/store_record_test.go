package compat

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/redis/go-redis/v9"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/model"
)

// The files of a fixture: the folder of `serve --data`, and each Redis key with its value.
const (
	dataFile  = "data.zip"
	redisFile = "redis.json"
)

// The west van ends at the hub and the east van starts there later, so the
// cheapest way for a parcel to cross town is to wait at the hub.
const townSetup = `{
	"travel": {"model": "euclidean"},
	"settings": {"clock": "events"},
	"sites": [{"id": "hub", "x": 5000, "y": 0, "transfer": {"storage": {"parcels": 5}}}],
	"vehicles": [
		{"id": "west", "start": {"x": 0, "y": 0}, "end": {"site": "hub"}, "capacity": {"parcels": 4}},
		{"id": "east", "start": {"site": "hub"}, "end": {"x": 10000, "y": 0}, "capacity": {"parcels": 4},
		 "shift": {"from": "2026-03-02T09:00:00Z"}},
		{"id": "cab", "start": {"x": 0, "y": 3000}, "capacity": {"seats": 3}}]}`

// booking returns a batch of one demand that travels east along a line.
func booking(id string, kind model.Kind, fromX, toX, y int, earliest string) string {
	return fmt.Sprintf(`{"demands": [{"id": %q, "kind": %q,
		"pickup": {"x": %d, "y": %d, "service_s": 30, "window": {"from": "2026-03-02T%s:00Z"}},
		"delivery": {"x": %d, "y": %d, "service_s": 30}}]}`, id, kind, fromX, y, earliest, toX, y)
}

// recordStore plays a morning and saves it as the fixture of the binary's format,
// unless that has one. No demand is finished and no input is rejected, because
// those outputs expire after a day.
func recordStore(t *testing.T) {
	t.Helper()
	if !testenv.HasRedis(t) {
		t.Fatal("a fixture must be recorded with a real redis-server")
	}
	dataDir, redisURL := t.TempDir(), testenv.Redis(t)
	s := serve(t, dataDir, "--redis", redisURL)
	log, err := s.js.Stream(t.Context(), "BATON_LOG")
	testenv.Must(t, err)
	fixture := filepath.Join("testdata", "format-"+log.CachedInfo().Config.Metadata["baton.format"])
	if _, err := os.Stat(fixture); err == nil {
		t.Logf("%s exists and is left as it is", fixture)
		return
	}

	// A clean stop writes these events to a checkpoint.
	d := follow(t, s)
	s.send(t, "setup", townSetup)
	s.send(t, "progress", `{"reports": [{"vehicle": "cab", "at": "2026-03-02T08:00:00Z"}]}`)
	s.send(t, "demands", booking("parcel", model.Goods, 1000, 9000, 0, "08:00"))
	s.send(t, "demands", booking("rider", model.Passenger, 500, 9000, 3000, "08:15"))
	s.send(t, "demands", booking("booked-in-checkpoint", model.Passenger, 9500, 12000, 3000, "09:30"))
	d.awaitState(t, model.StatePlanned, "parcel", "rider", "booked-in-checkpoint")
	d.await(t, "a transfer at the hub", func() bool { return d.nextStop("east") != nil && d.nextStop("east").Type == model.Collect })
	d.finishNextStop(t, "west")
	d.finishNextStop(t, "west")
	testenv.Must(t, s.Terminate())

	// A crash leaves these in the log's tail, with their plans.
	s = serve(t, dataDir, "--redis", redisURL)
	d = follow(t, s)
	d.awaitState(t, model.StateStored, "parcel")
	d.finishNextStop(t, "cab")
	s.send(t, "demands", booking("booked-in-tail", model.Goods, 6000, 8000, 0, "09:00"))
	d.awaitState(t, model.StatePlanned, "booked-in-tail")
	d.await(t, "the end of that version", func() bool { return d.versions["baton.out."+fleet+".plan"] == d.version })
	s.Kill()

	// With only an optimizer running, this booking is stored and never answered.
	s = serve(t, dataDir, "--only", "optimizer")
	s.send(t, "demands", booking("unanswered", model.Passenger, 12500, 15000, 3000, "10:00"))
	testenv.Must(t, s.Terminate())

	writeFile(t, filepath.Join(fixture, dataFile), zipFolder(t, dataDir))
	writeFile(t, filepath.Join(fixture, redisFile), dumpRedis(t, redisURL))
}

func zipFolder(t *testing.T, dir string) []byte {
	t.Helper()
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	testenv.Must(t, archive.AddFS(os.DirFS(dir)))
	testenv.Must(t, archive.Close())
	return data.Bytes()
}

// dumpRedis leaves out the keys' expiry times, so that the fixture does not age.
func dumpRedis(t *testing.T, url string) []byte {
	t.Helper()
	client := connectRedis(t, url)
	keys, err := client.Keys(t.Context(), "*").Result()
	testenv.Must(t, err)
	values := map[string][]byte{}
	for _, key := range keys {
		values[key], err = client.Get(t.Context(), key).Bytes()
		testenv.Must(t, err)
	}
	data, err := json.MarshalIndent(values, "", "  ")
	testenv.Must(t, err)
	return append(data, '\n')
}

func connectRedis(t *testing.T, url string) *redis.Client {
	t.Helper()
	options, err := redis.ParseURL(url)
	testenv.Must(t, err)
	client := redis.NewClient(options)
	t.Cleanup(func() { _ = client.Close() })
	return client
}
