package main

import (
	"context"
	"encoding/json"
	"io"
	"math"
	"net/http"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/server"
	"github.com/baton-dispatch/baton/internal/sim/replay"
	"github.com/baton-dispatch/baton/pkg/model"
)

// syncBuffer is an output that can be read while a command writes to it.
type syncBuffer struct {
	mu   sync.Mutex
	text strings.Builder
}

func (s *syncBuffer) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.Write(p)
}

func (s *syncBuffer) String() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.String()
}

// await waits for the output to match a pattern, and returns the match's groups.
func (s *syncBuffer) await(t *testing.T, pattern string) (groups []string) {
	t.Helper()
	wanted := regexp.MustCompile(pattern)
	testenv.Eventually(t, pattern, func() bool { groups = wanted.FindStringSubmatch(s.String()); return groups != nil })
	return groups
}

// job is a command in the background.
type job struct {
	out, err  syncBuffer
	interrupt func()
	wait      func() (status int)
}

func startJob(t *testing.T, stdin string, args ...string) *job {
	t.Helper()
	t.Setenv("BATON_NATS", "")
	ctx, interrupt := context.WithCancel(t.Context())
	status := make(chan int, 1)
	j := &job{interrupt: interrupt, wait: sync.OnceValue(func() int { return <-status })}
	go func() { status <- run(ctx, args, &terminal{strings.NewReader(stdin), &j.out, &j.err}) }()
	t.Cleanup(func() {
		if j.wait(); t.Failed() {
			t.Logf("baton %s printed:\n%s%s", strings.Join(args, " "), &j.err, &j.out)
		}
	})
	return j
}

// outputOf waits for a command to succeed, and decodes what it printed.
func outputOf[T any](t *testing.T, j *job) (output T) {
	t.Helper()
	if status := j.wait(); status != exitOK {
		t.Fatalf("exit status %d", status)
	}
	testenv.Must(t, json.Unmarshal([]byte(j.out.String()), &output))
	return output
}

// On this meridian 0.01 degrees are 1,445.5 m of road, or 173.5 s at 30 km/h.
const meridianTrips = `id,time,pickup_lat,pickup_lon,delivery_lat,delivery_lon,seats
out,2026-03-02 08:00:00,47.01,7,47.03,7,1
crowd,2026-03-02 08:01:00,47.01,7,47.02,7,9
remote,2026-03-02 08:02:00,48,7,48.01,7,1
back,2029-03-02 20:00:00,47.03,7,47.02,7,2
`

func TestReplayReportsWhatTheDriversDid(t *testing.T) {
	r := outputOf[replay.Report](t, startJob(t, meridianTrips, "replay", "-", "--json", "--no-rebalance", "--vehicles", writeTempFile(t, "vehicles.csv", "id,lat,lon\nvan,47,7")))
	if r.Trips != 4 || r.Served != 2 || r.Late != 0 || r.Unserved[model.NoCapacity] != 1 || r.Unserved[model.NoTime] != 1 {
		t.Errorf("served %d of %d, %d late, and not %v", r.Served, r.Trips, r.Late, r.Unserved)
	}
	if math.Abs(r.DistanceM-4*1445.5) > 1 || math.Abs(r.DirectM-3*1445.5) > 1 || math.Abs(r.WaitS.Max-173.5) > 1 {
		t.Errorf("drove %.1f m for trips of %.1f m, with a longest wait of %.1f s", r.DistanceM, r.DirectM, r.WaitS.Max)
	}
	if r.Plans == 0 || r.BadPlans != 0 || r.LatencyMS.P50 <= 0 {
		t.Errorf("%d plans, %d bad, and latencies of %+v", r.Plans, r.BadPlans, r.LatencyMS)
	}
}

func TestReplayReturnsIdleVehiclesOnlyIfAsked(t *testing.T) {
	const table = `id,time,pickup_lat,pickup_lon,delivery_lat,delivery_lon
airport,2026-03-02 08:00:00,47.01,7,47.10,7
town,2026-03-02 10:00:00,47.01,7,47.02,7
`
	args := []string{"replay", "-", "--json", "--no-rebalance", "--vehicles", writeTempFile(t, "vehicles.csv", "id,lat,lon\nvan,47,7")}
	if r := outputOf[replay.Report](t, startJob(t, table, args...)); r.Served != 1 || math.Abs(r.DistanceM-10*1445.5) > 1 {
		t.Errorf("a van that stays out served %d in %.1f m", r.Served, r.DistanceM)
	}
	// The replay ends with the step of the last delivery, at most 84 m into the way home.
	if r := outputOf[replay.Report](t, startJob(t, table, append(args, "--return")...)); r.Served != 2 || math.Abs(r.DistanceM-22*1445.5) > 84 {
		t.Errorf("a van that returns served %d in %.1f m", r.Served, r.DistanceM)
	}
}

func TestTheExampleServesEveryTripAndTransfersAtItsHub(t *testing.T) {
	args := []string{"replay", "../../examples/trips.csv", "--vehicles", "../../examples/vehicles.csv", "--json"}
	// Only the search finds the transfer, and at full speed a busy machine may give it no time.
	for _, hubs := range [][]string{nil, {"--setup", "../../examples/hubs.json", "--speed", "1000"}} {
		r := outputOf[replay.Report](t, startJob(t, "", append(args, hubs...)...))
		if r.Served != r.Trips || r.Late != 0 || (r.Transfers > 0) != (hubs != nil) {
			t.Errorf("with %q, served %d of %d, %d late, with %d transfers", hubs, r.Served, r.Trips, r.Late, r.Transfers)
		}
	}
}

func TestReplayAcceptsZoneColumnsAndTimeRange(t *testing.T) {
	const table = "Nr;Abfahrt;Von B;Von L;Nach B;Nach L\n1;02.03.2026 08:00;47,01;7;47,03;7\n2;02.03.2026 09:00;47,02;7;47,04;7,5\n"
	args := []string{"replay", "-", "--dry-run", "--zone", "Europe/Zurich", "--date-order", "dmy", "--from", "08:30", "--max-wait", "5m", "--fleet-size", "3"}
	for _, column := range []string{"id=Nr", "time=Abfahrt", "pickup_lat=Von B", "pickup_lon=4", "delivery_lat=nach b", "delivery_lon=Nach L"} {
		args = append(args, "--column", column)
	}
	p := outputOf[model.Problem](t, startJob(t, table, args...))
	testenv.Must(t, p.Validate())
	d, eight := p.Demands[0], time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC)
	if len(p.Demands) != 1 || len(p.Vehicles) != 3 || d.ID != "2" || *d.Pickup.Lat != 47.02 || *d.Delivery.Lon != 7.5 ||
		!d.Pickup.Window.From.Equal(eight) || !d.Pickup.Window.To.Equal(eight.Add(5*time.Minute)) {
		t.Error("the problem is not that of the second row")
	}
}

func TestReplayOnARunningServiceNeedsANewFleet(t *testing.T) {
	s, err := server.Start(t.Context(), server.Config{Budget: 50 * time.Millisecond})
	testenv.Must(t, err)
	defer s.Close()
	args := []string{"replay", "-", "--to", "08:01", "--nats", s.NATSURL(), "--fleet", "trial"}
	if report := baton(t.Context(), meridianTrips, args...).succeeds(t); !strings.Contains(report, "1 of 1 trips") {
		t.Errorf("the first replay did not serve its trip:\n%s", report)
	}
	baton(t.Context(), meridianTrips, args...).fails(t, exitFailed, "in use")
}

func TestReplayAndDemoRefuseBadUsage(t *testing.T) {
	t.Setenv("BATON_NATS", "")
	van := writeTempFile(t, "vehicles.csv", "id,lat,lon\nvan,47,7")
	for want, args := range map[string][]string{
		"nowhere.csv":               {"replay", "nowhere.csv"},
		"--zone":                    {"replay", "-", "--zone", "Mars/Olympus"},
		`no field "latitude"`:       {"replay", "-", "--column", "latitude=x"},
		"leave no trips":            {"replay", "-", "--from", "2030-01-01"},
		"only 1 vehicles":           {"replay", "-", "--vehicles", van, "--fleet-size", "2"},
		"vehicles[1].id":            {"replay", "-", "--vehicles", van, "--setup", writeTempFile(t, "setup.json", `{"vehicles": [{"id": "van", "start": {"lat": 47, "lon": 7}}]}`)},
		"travel.model":              {"replay", "-", "--setup", writeTempFile(t, "setup.json", `{"travel": {"model": "osrm"}}`)},
		"--max-wait":                {"replay", "-", "--max-wait=-1s"},
		"--speed":                   {"replay", "-", "--speed", "NaN"},
		"--http must be":            {"demo", "--http", "8080"},
		"--vehicles must be":        {"demo", "--vehicles", "0"},
		"--slower must be between":  {"demo", "--slower", "13"},
		"--noise must be between 0": {"demo", "--noise", "2"},
	} {
		baton(t.Context(), meridianTrips, args...).fails(t, exitBadInput, want)
	}
}

func TestTheDemoUsesHubsAndRepositions(t *testing.T) {
	r := outputOf[replay.Report](t, startJob(t, "", "demo", "--speed", "0", "--time", "15m", "--json"))
	if r.Sent != r.Trips || r.Served < r.Trips*8/10 || r.Transfers == 0 || r.BadPlans != 0 {
		t.Errorf("served %d of %d with %d transfers and %d bad plans", r.Served, r.Trips, r.Transfers, r.BadPlans)
	}
	if r.RepositionM == 0 {
		t.Error("no vehicle was repositioned")
	}
}

func TestTheDemoCanBeWatchedAndInterrupted(t *testing.T) {
	demo := startJob(t, "", "demo", "--speed", "1")
	addresses := demo.err.await(t, `Console: +(http://\S+)\nTerminal: baton (.*)\n`)
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, addresses[1], nil)
	testenv.Must(t, err)
	response, err := http.DefaultClient.Do(request)
	testenv.Must(t, err)
	defer response.Body.Close()
	if page, _ := io.ReadAll(response.Body); response.StatusCode != http.StatusOK || !strings.Contains(string(page), "Baton") {
		t.Errorf("the console answered %s", response.Status)
	}

	watch := startJob(t, "", strings.Fields(addresses[2])...)
	watch.out.await(t, `(?m)^plan +v\d+ at \d\d:\d\d:\d\d: \d+\.\d km`)
	watch.out.await(t, `(?m)^route +v\d+ \w+-\d+: \d\d:\d\d:\d\d pickup \w+-\d+`)
	watch.out.await(t, `(?m)^status +v\d+ \w+-\d+: planned, \w+-\d+`)
	for _, j := range []*job{watch, demo} {
		if j.interrupt(); j.wait() != exitOK {
			t.Errorf("exit status %d after an interrupt", j.wait())
		}
	}
	demo.out.await(t, "Cut short")
}

func TestReplayBooksAhead(t *testing.T) {
	const file = `id,request_time,scheduled_pickup,pickup_lat,pickup_lon,delivery_lat,delivery_lon,riders,wheelchairs
now,2026-03-02 07:00,,47.62,6.88,47.63,6.88,1,0
ahead,2026-02-23 17:00,2026-03-02 08:00,47.70,6.88,47.66,6.84,2,1
`
	// The van is 23 minutes from the second pickup, so it is on time only if it knows ahead.
	report := outputOf[replay.Report](t, startJob(t, file, "replay", "-", "--json", "--method", "insertion", "--no-rebalance"))
	if report.Served != 2 || report.Late != 0 || report.WaitS.Max > 60 {
		t.Errorf("served %d, %d of them late, with the waits %+v", report.Served, report.Late, report.WaitS)
	}
}
