package deploy

import (
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/lab/chaos"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/client"
	"github.com/baton-dispatch/baton/pkg/model"
)

func TestAMissingOptimizerAndItsRidersShow(t *testing.T) {
	t.Parallel()
	url := testenv.NATS(t)
	server := testenv.Serve(t, "--nats", url, "--only", "ingest,publisher")
	fleet := client.New(testenv.Connect(t, url), fleetName)
	testenv.Must(t, fleet.Setup(t.Context(), model.Setup{Vehicles: []model.Vehicle{{ID: "van", Start: place(47.63), Capacity: model.Load{"seats": 4}}}}))
	ride := model.Demand{ID: "ride", Pickup: model.Task{Place: place(47.64)}, Delivery: model.Task{Place: place(47.65)}}
	crowd := ride
	crowd.ID, crowd.Load = "crowd", model.Load{"seats": 9}
	testenv.Must(t, fleet.Submit(t.Context(), ride, crowd))

	awaitLog(t, server, `"missing":"optimizer"`, "bookings are going unanswered")
	awaitMetric(t, server, 2, "baton_unanswered_demands")
	if age := server.Metric(t.Context(), "baton_oldest_unanswered_seconds"); age < 10 {
		t.Errorf("the log has complained, and the oldest demand has waited %v s", age)
	}
	if _, text, err := server.Get(t.Context(), "/console/absence"); !strings.Contains(text, "No optimizer is running") {
		t.Errorf("the console says %q, %v", text, err)
	}
	awaitMetric(t, server, 2, "baton_service_replicas")
	awaitMetric(t, server, 1, "baton_ready")

	testenv.Serve(t, "--nats", url, "--only", "optimizer", "--method", "insertion")
	awaitLog(t, server, "a service is running again", "bookings are being answered again")
	awaitMetric(t, server, 0, "baton_oldest_unanswered_seconds")
	awaitMetric(t, server, 1, "baton_outcomes_total", `state="unassigned"`, `reason="capacity"`)

	testenv.Must(t, fleet.Report(t.Context(), model.Report{Vehicle: "van", Done: []model.Done{{Type: model.Pickup, Demand: "ride"}}}))
	testenv.Must(t, fleet.Report(t.Context(), model.Report{Vehicle: "van", Status: model.OutOfService}))
	awaitMetric(t, server, 1, "baton_troubled_vehicles", `condition="out_of_service"`)
	awaitMetric(t, server, 1, "baton_stranded_demands")
}

func awaitLog(t *testing.T, server *chaos.Service, texts ...string) {
	t.Helper()
	for _, text := range texts {
		testenv.Eventually(t, "the log to say "+text, func() bool { return strings.Contains(server.Log(), text) })
	}
}

func awaitMetric(t *testing.T, server *chaos.Service, want float64, name string, labels ...string) {
	t.Helper()
	testenv.Eventually(t, name, func() bool { return server.Metric(t.Context(), name, labels...) == want })
}
