package client_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/client"
	"github.com/baton-dispatch/baton/pkg/model"
)

func TestAQuoteStoresNothingAndNamesABadField(t *testing.T) {
	fleet, _ := newFleet(t)
	testenv.Must(t, fleet.Setup(t.Context(), oneVan()))
	for range 2 {
		quote, err := fleet.Quote(t.Context(), ride("same"))
		if err != nil || quote.State != model.StatePlanned || quote.Legs[0].Vehicle != "van 1" || quote.AddedCost <= 0 {
			t.Fatalf("got %+v, %v", quote, err)
		}
	}
	bad := ride("")
	bad.Pickup.ServiceS = -1
	_, err := fleet.Quote(t.Context(), bad)
	if errs, ok := errors.AsType[model.Errors](err); !ok || errs[0].Path != "demand.pickup.service_s" {
		t.Errorf("got %v", err)
	}
}

func TestAnOrderIsKeptOrRejected(t *testing.T) {
	fleet, _ := newFleet(t)
	ctx, h, rejections := t.Context(), follow(t, fleet), make(chan model.Rejection, 1)
	stop, err := fleet.Follow(ctx, client.Handlers{Rejection: func(r model.Rejection) { rejections <- r }})
	testenv.Must(t, err)
	defer stop()
	setup := oneVan()
	setup.Vehicles = append(setup.Vehicles, model.Vehicle{ID: "far", Start: at(50_000), Capacity: model.Load{"seats": 1}}, model.Vehicle{ID: "lorry", Start: at(0)})
	testenv.Must(t, fleet.Setup(ctx, setup))
	testenv.Must(t, fleet.Submit(ctx, ride("r")))
	testenv.Must(t, fleet.Assign(ctx, model.Assignment{Demand: "r", Vehicle: "far"}))
	h.await("the tie", func() bool { return h.statuses["r"].TiedTo == "far" })

	testenv.Must(t, fleet.Assign(ctx, model.Assignment{Demand: "r", Vehicle: "lorry"}))
	testenv.Eventually(t, "the rejection", func() bool { return len(rejections) > 0 })
	if r := <-rejections; !strings.HasSuffix(r.Subject, ".assign") || r.Errors[0].Path != "assignments[0].vehicle" || !strings.Contains(r.Errors[0].Message, "capacity") {
		t.Errorf("the rejection is %+v", r)
	}
	if status := h.state("r", model.StatePlanned); status.TiedTo != "far" || status.Legs[0].Vehicle != "far" {
		t.Errorf("the status is %+v", status)
	}
}
