//go:build unix

package chaos_test

import (
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/lab/chaos"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/model"
)

func TestReadinessDependsOnlyOnNATS(t *testing.T) {
	t.Parallel()
	addr, noRedis := testenv.FreeAddr(t), "redis://"+testenv.FreeAddr(t)
	service, err := chaos.NewService(testenv.Binary(t), filepath.Join(t.TempDir(), "baton.log"), "--nats", addr, "--redis", noRedis, "--method", "insertion")
	testenv.Must(t, err)
	testenv.Must(t, service.Process.Start())
	defer service.Kill()
	awaitReadiness(t, service, http.StatusServiceUnavailable)

	node := natsServer(t, addr, nil, "-js")
	awaitReadiness(t, service, http.StatusOK)
	a := newApp(t, testenv.Connect(t, addr), "city")
	testenv.Must(t, a.Setup(t.Context(), oneVan()))
	a.book(t.Context(), t, "before")

	testenv.Must(t, node.Pause())
	awaitReadiness(t, service, http.StatusServiceUnavailable)
	testenv.Must(t, node.Resume())
	awaitReadiness(t, service, http.StatusOK)
	a.book(t.Context(), t, "after a freeze")

	// A lone server also loses the streams that it holds in memory.
	node.Kill()
	awaitReadiness(t, service, http.StatusServiceUnavailable)
	testenv.Must(t, node.Start())
	awaitReadiness(t, service, http.StatusOK)
	a.book(t.Context(), t, "after a restart")
}

func TestMetricsCountEvents(t *testing.T) {
	t.Parallel()
	url := testenv.NATS(t)
	service := testenv.Serve(t, "--nats", url, "--budget", "50ms")
	a := newApp(t, testenv.Connect(t, url), "city")
	ctx, crowd := t.Context(), rider("crowd")
	crowd.Load = model.Load{"seats": 9}
	testenv.Must(t, a.Setup(ctx, oneVan()))
	a.book(ctx, t, "rider")
	testenv.Must(t, a.Submit(ctx, crowd))
	testenv.Must(t, a.Cancel(ctx, ""))

	const city = `fleet="city"`
	await := func(holds func(float64) bool, name string, labels ...string) {
		t.Helper()
		testenv.Eventually(t, name+" "+strings.Join(labels, ","), func() bool {
			_, page, _ := service.Get(ctx, "/metrics")
			return strings.Contains(page, "\n"+name) && holds(chaos.SumMetric(page, name, labels...))
		})
	}
	is := func(want float64) func(float64) bool { return func(got float64) bool { return got == want } }
	positive := func(got float64) bool { return got > 0 }
	await(is(2), "baton_demand_to_plan_seconds_count")
	await(is(2), "baton_inputs_total", city, `kind="demands"`)
	await(is(1), "baton_rejected_total", city)
	await(is(1), "baton_unassigned_demands", city)
	await(is(1), "baton_plan_objective", city, `objective="vehicles"`)
	await(positive, "baton_plan_objective", city, `objective="distance_m"`)
	await(positive, "baton_plan_version", city)
	await(positive, "baton_warm_starts_total", city, `result="miss"`)
	await(positive, "baton_searches_total", city)
	for _, phase := range []string{"queue", "snapshot", "cache_read", "repair", "search", "cache_write", "choice", "publish"} {
		await(positive, "baton_phase_seconds_sum", `phase="`+phase+`"`)
	}
	for _, name := range []string{"baton_backlog_messages", "baton_solver_panics_total", "baton_failed_verifications_total", "baton_set_aside_total"} {
		await(is(0), name, city)
	}
	await(func(got float64) bool { return got >= 0 }, "baton_stale_proposals_total", city)
}
