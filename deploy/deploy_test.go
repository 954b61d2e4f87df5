// Package deploy tests the deployment's files against the real binary.
package deploy

import (
	"sync/atomic"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/client"
	"github.com/baton-dispatch/baton/pkg/model"
)

const fleetName = "city"

func TestMain(m *testing.M) { testenv.Main(m) }

// planOneRide gives a fleet a van and a rider, and waits until the ride is planned.
func planOneRide(t *testing.T, conn *nats.Conn) {
	t.Helper()
	fleet := client.New(conn, fleetName)
	testenv.Must(t, fleet.Setup(t.Context(), model.Setup{
		Vehicles: []model.Vehicle{{ID: "van", Start: place(47.63), Capacity: model.Load{"seats": 4}}},
	}))
	book(t, fleet, "first")
}

// book sends a demand and waits until it is planned.
func book(t *testing.T, fleet *client.Client, id string) {
	t.Helper()
	testenv.Must(t, fleet.Submit(t.Context(), model.Demand{
		ID: id, Pickup: model.Task{Place: place(47.7)}, Delivery: model.Task{Place: place(47.8)},
	}))
	awaitPlanned(t, fleet, id)
}

func awaitPlanned(t *testing.T, fleet *client.Client, id string) {
	t.Helper()
	var planned atomic.Bool
	stop, err := fleet.Follow(t.Context(), client.Handlers{Status: func(status model.Status) {
		if status.Demand == id && status.State == model.StatePlanned {
			planned.Store(true)
		}
	}})
	testenv.Must(t, err)
	defer stop()
	testenv.Eventually(t, id+" to be planned", planned.Load)
}

func place(lat float64) model.Place { return model.Place{Lat: &lat, Lon: new(6.85)} }
