// Package subject names the NATS subjects that apps and dispatchers use, and
// reads those names back.
package subject

import (
	"fmt"
	"strings"
)

// OutStream is the JetStream stream that retains the outputs.
const OutStream = "BATON_OUT"

const (
	in  = "baton.in."
	out = "baton.out."
)

// Filters for the subjects of all fleets.
const (
	AllIn  = in + ">"
	AllOut = out + ">"
)

// Kind is the token after the fleet, which says what the body is.
type Kind string

// The kinds of input.
const (
	KindSetup    Kind = "setup"
	KindDemands  Kind = "demands"
	KindCancel   Kind = "cancel"
	KindProgress Kind = "progress"
	KindAssign   Kind = "assign"
)

// The kinds of output.
const (
	KindVehicle  Kind = "vehicle"
	KindDemand   Kind = "demand"
	KindPlan     Kind = "plan"
	KindRejected Kind = "rejected"
)

func join(side, fleet string, kind Kind) string { return side + Escape(fleet) + "." + string(kind) }

// Setup is where a fleet's travel model, settings, sites and vehicles are sent.
func Setup(fleet string) string { return join(in, fleet, KindSetup) }

// Demands is where batches of demands are sent.
func Demands(fleet string) string { return join(in, fleet, KindDemands) }

// Cancel is where cancellations are sent.
func Cancel(fleet string) string { return join(in, fleet, KindCancel) }

// Progress is where drivers' reports are sent.
func Progress(fleet string) string { return join(in, fleet, KindProgress) }

// Assign is where dispatchers' orders are sent.
func Assign(fleet string) string { return join(in, fleet, KindAssign) }

// Quote is where quotes are requested. Nothing on it is stored.
func Quote(fleet string) string { return "baton.quote." + Escape(fleet) }

// Vehicle carries one vehicle's route.
func Vehicle(fleet, id string) string { return join(out, fleet, KindVehicle) + "." + Escape(id) }

// Demand carries one demand's status.
func Demand(fleet, id string) string { return join(out, fleet, KindDemand) + "." + Escape(id) }

// Plan carries the message that closes each version.
func Plan(fleet string) string { return join(out, fleet, KindPlan) }

// Rejected carries the faults found in inputs.
func Rejected(fleet string) string { return join(out, fleet, KindRejected) }

// In matches all inputs of a fleet.
func In(fleet string) string { return join(in, fleet, ">") }

// Out matches all outputs of a fleet.
func Out(fleet string) string { return join(out, fleet, ">") }

// Vehicles matches all routes of a fleet.
func Vehicles(fleet string) string { return join(out, fleet, KindVehicle) + ".*" }

// Statuses matches the statuses of all demands of a fleet.
func Statuses(fleet string) string { return join(out, fleet, KindDemand) + ".*" }

// Name is a subject taken apart, with its ids unescaped.
type Name struct {
	Fleet string
	Kind  Kind
	// ID is set for KindVehicle and KindDemand.
	ID string
}

// Parse reads an input or output subject. When only the part after the fleet
// is at fault, the Name beside the error still gives the fleet, so that the
// sender can be told.
func Parse(subject string) (Name, error) {
	rest, isInput := strings.CutPrefix(subject, in)
	if !isInput {
		var isOutput bool
		if rest, isOutput = strings.CutPrefix(subject, out); !isOutput {
			return Name{}, fmt.Errorf("subject %q is under neither %s nor %s", subject, AllIn, AllOut)
		}
	}
	token, rest, _ := strings.Cut(rest, ".")
	fleet, err := Unescape(token)
	if err != nil {
		return Name{}, fmt.Errorf("subject %q: fleet: %w", subject, err)
	}
	kind, token, hasID := strings.Cut(rest, ".")
	name := Name{Fleet: fleet, Kind: Kind(kind)}
	switch name.Kind {
	case KindSetup, KindDemands, KindCancel, KindProgress, KindAssign:
		if isInput && !hasID {
			return name, nil
		}
	case KindPlan, KindRejected:
		if !isInput && !hasID {
			return name, nil
		}
	case KindVehicle, KindDemand:
		name.ID, err = Unescape(token)
		if !isInput && err == nil {
			return name, nil
		}
	}
	want := "vehicle.<id>, demand.<id>, plan or rejected"
	if isInput {
		want = "setup, demands, cancel, progress or assign"
	}
	return Name{Fleet: fleet}, fmt.Errorf("subject %q must end in %s", subject, want)
}
