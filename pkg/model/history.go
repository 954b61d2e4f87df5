package model

import "time"

// Milestone is one entry of a demand's history.
type Milestone struct {
	// At is on the fleet's clock.
	At    time.Time      `json:"at"`
	Event MilestoneEvent `json:"event"`
	// Vehicle is the one that is to pick the demand up, or that has loaded or delivered it.
	Vehicle string `json:"vehicle,omitempty"`
	// Site is the hub where it was stored.
	Site   string `json:"site,omitempty"`
	Reason Reason `json:"reason,omitempty"`
	Cause  Cause  `json:"cause,omitempty"`
}

// MilestoneEvent is what happened to a demand.
type MilestoneEvent string

// The events. Those that lead to a state have its name.
const (
	MilestoneBooked MilestoneEvent = "booked"
	MilestoneEdited MilestoneEvent = "edited"
	// MilestonePlanned comes again when the pickup moves to another vehicle.
	MilestonePlanned    MilestoneEvent = "planned"
	MilestoneUnassigned MilestoneEvent = "unassigned"
	MilestoneOnboard    MilestoneEvent = "onboard"
	MilestoneStored     MilestoneEvent = "stored"
	MilestoneLate       MilestoneEvent = "late"
	MilestoneStranded   MilestoneEvent = "stranded"
	MilestoneDelivered  MilestoneEvent = "delivered"
	MilestoneCancelled  MilestoneEvent = "cancelled"
	// MilestoneExpired ends the history of a demand that stayed unassigned until its deadline.
	MilestoneExpired  MilestoneEvent = "expired"
	MilestoneRejected MilestoneEvent = "rejected"
)

// Answer says how long a booking waited for its first plan, and where the time went.
type Answer struct {
	// MS is the time from the storing of the booking to the storing of that plan, in milliseconds.
	MS float64 `json:"ms"`
	// PhasesMS is as in the plan message, for the round that made that plan.
	PhasesMS map[string]float64 `json:"phases_ms,omitempty"`
	// TraceID names that round's trace, if it is not the booking's.
	TraceID string `json:"trace_id,omitempty"`
}
