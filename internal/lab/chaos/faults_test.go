//go:build unix

package chaos_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/lab/chaos"
	"github.com/baton-dispatch/baton/internal/lab/chaos/trial"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
)

// TestFaults injects the faults in turn into one deployment, so each also runs against any
// damage that earlier ones left.
func TestFaults(t *testing.T) {
	t.Parallel()
	runFaults(t, trial.ClusterFaults()...)
}

func TestDiskFaults(t *testing.T) {
	t.Parallel()
	for _, drill := range trial.Drills() {
		t.Run(drill.Name, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			t.Cleanup(func() { checkLogs(t, dir) })
			recovery, err := drill.Run(t.Context(), trial.Options{Binary: testenv.Binary(t), Dir: dir})
			testenv.Must(t, err)
			t.Log("planning went on after", recovery)
		})
	}
}

func TestOutageOutlastsClientReconnects(t *testing.T) {
	if testing.Short() {
		t.Skip("it waits two minutes for a client to give up")
	}
	t.Parallel()
	runFaults(t, trial.LongOutage)
}

func runFaults(t *testing.T, faults ...trial.Fault) {
	t.Helper()
	if !testenv.HasRedis(t) {
		t.Skip("the fault tests need a real redis-server")
	}
	dir := t.TempDir()
	t.Cleanup(func() { checkLogs(t, dir) })
	running, err := trial.Start(t.Context(), trial.Options{Binary: testenv.Binary(t), Dir: dir, Fleets: 2})
	testenv.Must(t, err)
	defer running.Close()
	for _, fault := range faults {
		survived := t.Run(fault.Name, func(t *testing.T) {
			recovery, err := running.Inject(fault)
			testenv.Must(t, err)
			t.Log("planning went on after", recovery)
		})
		if !survived {
			return
		}
	}
	report, err := running.Finish()
	testenv.Must(t, err)
	testenv.Must(t, report.Err())
}

// checkLogs fails on any logged panic, even a recovered one, and prints the logs if the test
// failed.
func checkLogs(t *testing.T, dir string) {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(dir, "*.log"))
	testenv.Must(t, err)
	for _, path := range paths {
		log, err := os.ReadFile(path)
		testenv.Must(t, err)
		for line := range strings.Lines(string(log)) {
			if strings.Contains(line, "panic") || strings.Contains(line, "failed verification") {
				t.Errorf("%s: %s", filepath.Base(path), line)
			}
		}
		if t.Failed() {
			t.Logf("%s ends:\n%s", filepath.Base(path), chaos.Tail(string(log)))
		}
	}
}
