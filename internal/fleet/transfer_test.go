package fleet_test

import (
	"testing"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
)

func TestAStatusShowsItsLegs(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.setUpTransfer(1)
		d.book(parcel("p", 0, 10000))
		d.wantRoute("west", "pickup p, drop p hub")
		d.wantRoute("east", "collect p hub, delivery p")
		legs := d.wantState("p", model.StatePlanned, "west", "east").Legs
		want(d, "where the legs meet", legs[0].To.Site+" "+legs[1].From.Site, "hub hub")
		want(d, "the ends", [2]float64{*legs[0].From.X, *legs[1].To.X}, [2]float64{0, 10000})
		want(d, "the times", [3]float64{secondsOf(legs[0].Arrival), secondsOf(legs[1].Departure), secondsOf(legs[1].Arrival)}, [3]float64{500, 500, 1000})

		d.report(reportAt("west", 0, 0, "pickup p"))
		d.wantState("p", model.StateOnboard, "west", "east")
		d.report(reportAt("west", 500, 5000, "drop p hub"))
		d.wantState("p", model.StateStored, "west", "east")
		d.report(reportAt("east", 500, 5000, "collect p hub"))
		d.wantState("p", model.StateOnboard, "west", "east")
		d.report(reportAt("east", 1000, 10000, "delivery p"))
		d.wantState("p", model.StateDelivered, "west", "east")
	})
}

func TestADemandHasAllOfItsLegsOrNone(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		west := withEnd(van("west", 0), 5000)
		west.MaxDurationS = new(600.0)
		d.setUp(model.FleetSettings{}, []model.Site{hub("hub", 5000, 1)}, west, withEnd(van("east", 5000), 10000))
		d.book(pickupBy(400, parcel("p", 2000, 10000)), pickupBy(200, parcel("q", 1500, 10000)))
		d.wantState("q", model.StatePlanned, "west", "east")

		d.cancel("p")
		d.wantRoute("west", "pickup q, drop q hub")
		d.wantRoute("east", "collect q hub, delivery q")

		d.report(withStatus(model.OutOfService, reportAt("east", 0, 5000)))
		d.wantState("q", model.StateUnassigned)
		d.wantRoute("west", "")
		d.wantRoute("east", "")
	})
}

func TestAVisitToAHubKeepsItsTimesWhenAStopGoes(t *testing.T) {
	for gone, name := range []string{"first", "last"} {
		t.Run(name, func(t *testing.T) {
			runScenario(t, func(d *dispatcher) {
				meeting := hub("hub", 5000, 0)
				meeting.Transfer.ServiceS = new(10.0)
				d.setUp(model.FleetSettings{}, []model.Site{meeting}, withEnd(van("west", 0), 5000), withEnd(van("east", 5000), 10000))
				d.book(parcel("p", 0, 10000), parcel("q", 0, 10000))
				collects, drops := d.route("east")[1:3], d.route("west")[3:5]
				d.cancel(collects[gone].Demand)
				left := collects[1-gone].Demand
				want(d, "the receiver's arrival", d.stop("east", "collect "+left+" hub").Arrival, collects[0].Arrival)
				want(d, "the giver's departure", d.stop("west", "drop "+left+" hub").Departure, drops[1].Departure)
			})
		})
	}
}

func TestAStaleTransferIsRefusedWhole(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.setUpTransfer(1)
		d.duringSolve(
			func() { d.book(parcel("p", 0, 10000)) },
			func() { d.report(withStatus(model.OutOfService, reportAt("east", 0, 5000))) })
		d.wantRoute("west", "pickup p, delivery p")
		d.wantNever("west", "drop")
	})
}

func TestALockedDropCommitsToItsHub(t *testing.T) {
	for name, c := range map[string]struct {
		x    float64
		want string
	}{"far": {1000, "delivery a"}, "near": {4500, "drop a hub"}} {
		t.Run(name, func(t *testing.T) {
			runScenario(t, func(d *dispatcher) {
				d.setUpTransfer(0)
				d.book(rider("a", 0, 10000))
				d.report(reportAt("west", 0, 0, "pickup a"), reportAt("west", c.x/10, c.x))
				d.upsertVehicles(withEnd(van("west", 0), 10000), withEnd(van("east", 5000), 5000))
				d.wantRoute("west", c.want)
			})
		})
	}
}

func TestAStoredParcelTakesUpRoom(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		west, east := withEnd(van("west", 0), 5000), withEnd(van("east", 5000), 10000)
		west.Shift.To, east.Shift.From = clock(1600), clock(3000)
		d.setUp(model.FleetSettings{Settings: model.Settings{MaxDelayS: new(0.0)}}, []model.Site{hub("hub", 5000, 1)}, west, east)
		d.book(parcel("p", 0, 10000))
		d.report(reportAt("west", 0, 0, "pickup p"), reportAt("west", 500, 5000, "drop p hub"))
		d.wantState("p", model.StateStored, "west", "east")
		d.wantRoute("east", "collect p hub, delivery p")

		// Only west is in time for q, and it can take q no further than the hub.
		d.book(pickupBy(1100, parcel("q", 0, 10000)))
		d.wantState("q", model.StateUnassigned)
		d.publish(fleet.Setup, model.Setup{Sites: []model.Site{hub("hub", 5000, 2)}})
		d.wantState("q", model.StatePlanned, "west", "east")
	})
}

func TestALateGiverMovesTheReceiversTimes(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.setUpTransfer(0)
		d.book(parcel("p", 0, 10000))
		d.report(reportAt("west", 0, 0, "pickup p"), reportAt("west", 400, 1000))
		want(d, "the collect's start", secondsOf(d.stop("east", "collect p hub").Start), 800)
		want(d, "the delivery time", secondsOf(d.wantState("p", model.StateOnboard, "west", "east").DeliveryETA), 1300)
	})
}

func TestALateReceiverKeepsTheGiverWaiting(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.setUpTransfer(0)
		d.book(parcel("p", 0, 10000))
		d.report(reportAt("west", 0, 0, "pickup p"), reportAt("east", 450, 2000))
		want(d, "the giver's departure", secondsOf(d.stop("west", "drop p hub").Departure), 750)

		// Having dropped the parcel, it is still not free to go.
		d.report(reportAt("west", 500, 5000, "drop p hub"))
		b := rider("b", 4000, 5000)
		b.Vehicles = []string{"west"}
		d.book(b)
		want(d, "the giver's departure", secondsOf(d.stop("west", "start").Departure), 750)
		want(d, "the lock on its next stop", d.stop("west", "pickup b").Locked, false)
	})
}

func TestAnInfeasibleTransferIsRerouted(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.setUpTransfer(0)
		p := parcel("p", 0, 10000)
		p.Delivery.Window.To = clock(1100)
		d.book(p)
		d.report(reportAt("west", 0, 0, "pickup p"), reportAt("east", 100, 20000))
		d.wantRoute("west", "delivery p")
		d.wantRoute("east", "")
	})
}

func TestAGiverTakesBackWhatNobodyWillCollect(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.setUpTransfer(0)
		d.book(parcel("p", 0, 10000))
		d.report(reportAt("west", 0, 0, "pickup p"), reportAt("west", 500, 5000, "drop p hub"))
		d.report(withStatus(model.OutOfService, reportAt("east", 500, 5000)))
		d.wantRoute("west", "collect p hub, delivery p")
	})
}

func TestACollectImpliesItsDrop(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.setUpTransfer(0)
		d.book(parcel("p", 0, 10000))
		d.report(reportAt("east", 500, 5000, "collect p"))
		d.report(reportAt("west", 500, 5000, "drop p"), reportAt("west", 0, 0, "pickup p"))
		d.wantState("p", model.StateOnboard, "west", "east")
		d.wantRoute("west", "")
		d.wantRoute("east", "delivery p")
	})
}

func TestRideTimeCountsAcrossATransfer(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.setUpTransfer(0)
		a := rider("a", 0, 10000)
		a.MaxRideS = new(1100.0)
		d.book(a)
		d.report(reportAt("west", 0, 0, "pickup a"), reportAt("west", 500, 5000, "drop a hub"), reportAt("east", 500, 5000, "collect a hub"))
		b := rider("b", 4000, 10000)
		b.Vehicles, b.MaxTransfers = []string{"east"}, new(0)
		d.book(b)
		d.wantRoute("east", "delivery a, pickup b, delivery b")
		want(d, "the pickup time", secondsOf(d.wantState("a", model.StateOnboard, "west", "east").PickupETA), 0)
	})
}
