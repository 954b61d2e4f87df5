package load_test

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/lab/bench/load"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
)

func TestMain(m *testing.M) { testenv.Main(m) }

func TestEveryDemandOfEveryFleetIsCounted(t *testing.T) {
	servers, err := load.NewServers(testenv.Binary(t))
	testenv.Must(t, err)
	defer servers.Close()
	testenv.Must(t, servers.StartAllInOne("--method", "insertion"))
	work := load.Workload{Fleets: 2, Vehicles: 20, Open: 10, Rate: 20, Time: 300 * time.Millisecond, Idle: 100 * time.Millisecond}
	o, err := load.Run(t.Context(), servers, work)
	testenv.Must(t, err)
	if o.Demands <= work.Fleets*work.Open || o.Planned != o.Demands || o.DistanceM == 0 {
		t.Errorf("planned %d of %d demands in %.0f m", o.Planned, o.Demands, o.DistanceM)
	}
	if o.LatencyMS.P50 <= 0 || len(o.Usage) != 1 || o.Usage[0].PeakBytes < 1e6 {
		t.Errorf("latency %+v and usage %+v", o.LatencyMS, o.Usage)
	}
}

func TestTheCommandsPrintTheirTables(t *testing.T) {
	const small = " --vehicles 20 --open 5 --rate 20 --time 200ms --idle 0 -- --budget 50ms"
	for command, want := range map[string]string{
		"load":              `(?s)p99 ms.* insertion .* hybrid .*\d%`,
		"fleets --fleets 3": `(?s)Latency  p50 \d+ ms.*Planned  \d+ of.*ingest-1.*ingest-2.*optimizer-2.*publisher-2`,
	} {
		out, err := exec.CommandContext(t.Context(), testenv.Binary(t), strings.Fields("bench "+command+small)...).CombinedOutput()
		if err != nil || !regexp.MustCompile(want).Match(out) {
			t.Errorf("bench %s ended with %v and printed:\n%s", command, err, out)
		}
	}
}
