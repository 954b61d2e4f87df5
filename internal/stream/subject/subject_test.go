package subject

import (
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestNames(t *testing.T) {
	for got, want := range map[string]string{
		Setup("nyc"):             "baton.in.nyc.setup",
		Demands("a.b"):           "baton.in.a%2Eb.demands",
		Cancel("nyc"):            "baton.in.nyc.cancel",
		Progress("nyc"):          "baton.in.nyc.progress",
		Vehicle("nyc", "van 1*"): "baton.out.nyc.vehicle.van%201%2A",
		Demand("nyc", "é_-%"):    "baton.out.nyc.demand.%C3%A9_-%25",
		Plan("nyc"):              "baton.out.nyc.plan",
		Rejected(">"):            "baton.out.%3E.rejected",
		In("nyc"):                "baton.in.nyc.>",
		Out("nyc"):               "baton.out.nyc.>",
		Vehicles("nyc"):          "baton.out.nyc.vehicle.*",
		Statuses("nyc"):          "baton.out.nyc.demand.*",
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAnyBytesSurviveASubject(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		id := rapid.SliceOfN(rapid.Byte(), 1, 20)
		fleet, vehicle := string(id.Draw(t, "fleet")), string(id.Draw(t, "vehicle"))
		got, err := Parse(Vehicle(fleet, vehicle))
		if want := (Name{fleet, KindVehicle, vehicle}); err != nil || got != want {
			t.Fatalf("got %q, %v; want %q", got, err, want)
		}
	})
}

func TestParseRefuses(t *testing.T) {
	for _, c := range []struct{ subject, fleet, says string }{
		{"other.in.nyc.setup", "", "neither"},
		{"baton.in..setup", "", "empty"},
		{"baton.in.a%2eb.setup", "", `"a%2Eb"`},
		{"baton.in.%41.setup", "", `"A"`},
		{"baton.in.50%.setup", "", "%25"},
		{"baton.in.nyc.demand", "nyc", "setup, demands"},
		{"baton.in.nyc.demand.r1", "nyc", "setup, demands"},
		{"baton.in.nyc.setup.more", "nyc", "setup, demands"},
		{"baton.out.nyc.setup", "nyc", "plan or rejected"},
		{"baton.out.nyc.vehicle.a.b", "nyc", "vehicle.<id>"},
	} {
		name, err := Parse(c.subject)
		if err == nil || !strings.Contains(err.Error(), c.says) || name != (Name{Fleet: c.fleet}) {
			t.Errorf("%s: got %q, %v; want fleet %q and an error with %s", c.subject, name, err, c.fleet, c.says)
		}
	}
}
