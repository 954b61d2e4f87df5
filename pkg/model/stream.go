package model

import "time"

// Setup is the body of baton.in.<fleet>.setup. Sites and vehicles are upserted by id.
type Setup struct {
	Travel   *Travel        `json:"travel,omitempty"`
	Settings *FleetSettings `json:"settings,omitempty"`
	Sites    []Site         `json:"sites,omitempty"`
	Vehicles []Vehicle      `json:"vehicles,omitempty"`
}

// Clock says where a fleet's time comes from.
type Clock string

// The clocks.
const (
	// WallClock follows the times at which the server stored the messages.
	WallClock Clock = "wall"
	// EventClock follows the times that progress reports give, so that a replay
	// can run faster than real time.
	EventClock Clock = "events"
)

// FleetSettings are a problem's settings plus those that apply only on the stream.
type FleetSettings struct {
	Settings
	// Clock defaults to wall.
	Clock Clock `json:"clock,omitempty"`
	// LockHorizonS is how far ahead stops keep their vehicle and order (default 120,
	// or the preset's).
	LockHorizonS *float64 `json:"lock_horizon_s,omitempty"`
	// MaxWaitS is the longest wait of a demand whose pickup window has no end.
	MaxWaitS *float64 `json:"max_wait_s,omitempty"`
	// MaxDetourS is how much longer than the direct trip a ride may take, for a
	// demand with neither a ride limit nor an end to its delivery window.
	MaxDetourS *float64 `json:"max_detour_s,omitempty"`
	// MaxSilenceS is how long a stop may be overdue with no report before its vehicle counts
	// as silent (default 600). Half of the drive to the stop is added to it.
	MaxSilenceS *float64 `json:"max_silence_s,omitempty"`
	// NewWorkAfterShiftS is how long after the end of its shift a vehicle still takes new work.
	NewWorkAfterShiftS float64 `json:"new_work_after_shift_s,omitempty"`
	// DayStart is any time at which a day of the fleet begins. The others are whole days from it.
	// The default is 03:00 at the fleet's longitude.
	DayStart time.Time `json:"day_start,omitzero"`
}

// Batch is the body of baton.in.<fleet>.demands. Demands are upserted by id.
type Batch struct {
	Demands []Demand `json:"demands"`
}

// Cancel is the body of baton.in.<fleet>.cancel.
type Cancel struct {
	Demands []string `json:"demands"`
}

// Progress is the body of baton.in.<fleet>.progress.
type Progress struct {
	Reports []Report `json:"reports"`
}

// VehicleStatus says whether a vehicle can work.
type VehicleStatus string

// The statuses of a vehicle.
const (
	Available    VehicleStatus = "available"
	OutOfService VehicleStatus = "out_of_service"
)

// Report is a driver's update on the vehicle's position and finished stops.
type Report struct {
	Vehicle string    `json:"vehicle"`
	At      time.Time `json:"at,omitzero"`
	Place
	Done   []Done        `json:"done,omitempty"`
	Status VehicleStatus `json:"status,omitempty"`
	// NoShow lists the demands that were not at their pickup. They are cancelled.
	NoShow []string `json:"no_show,omitempty"`
}

// Done names a finished stop.
type Done struct {
	Type   StopType `json:"type"`
	Demand string   `json:"demand,omitempty"`
	// Break is the id of a break, in place of a demand.
	Break string `json:"break,omitempty"`
	Site  string `json:"site,omitempty"`
}

// RouteUpdate is the body of baton.out.<fleet>.vehicle.<id>.
type RouteUpdate struct {
	Fleet   string `json:"fleet"`
	Version uint64 `json:"version"`
	Vehicle string `json:"vehicle"`
	// Stops is the route from the vehicle's estimated position. An empty list
	// withdraws its work.
	Stops []Stop `json:"stops"`
	// MoreStops counts the stops omitted from the end of a route that is too long for
	// one message.
	MoreStops int `json:"more_stops,omitempty"`
	// DataOmitted counts the stops, from the end, that lack their data because it would not fit.
	DataOmitted int `json:"data_omitted,omitempty"`
	// Condition is what is wrong with the vehicle, if anything.
	Condition Condition `json:"condition,omitempty"`
	// Since is when the condition began. For a silent vehicle it is when a report was due.
	Since time.Time `json:"since,omitzero"`
	// LastPlace is where a silent vehicle last reported, or where one went out of service.
	LastPlace *Place `json:"last_place,omitempty"`
}

// Condition is something wrong with a vehicle that needs a dispatcher.
type Condition string

// The conditions.
const (
	// ConditionOutOfService lasts until the vehicle is reported available.
	ConditionOutOfService Condition = "out_of_service"
	// ConditionSilent means that a stop is long overdue, and that no report has come since.
	ConditionSilent Condition = "silent"
	// ConditionNoWayToEnd means that the route stops short of the vehicle's end, to which no road leads.
	ConditionNoWayToEnd Condition = "no_way_to_end"
)

// State is a demand's progress.
type State string

// The states of a demand.
const (
	StatePlanned    State = "planned"
	StateOnboard    State = "onboard"
	StateStored     State = "stored"
	StateDelivered  State = "delivered"
	StateCancelled  State = "cancelled"
	StateUnassigned State = "unassigned"
	StateRejected   State = "rejected"
)

// The reasons that appear only in a status.
const (
	// NoShow means that the demand was cancelled because it was not at its pickup.
	NoShow Reason = "no_show"
	// Stranded means that the demand was picked up and no vehicle can take it further.
	Stranded Reason = "stranded"
	// Lost is given for a booking that a storage fault took from the log. It may be sent again.
	Lost Reason = "lost"
)

// Status is the body of baton.out.<fleet>.demand.<id>.
type Status struct {
	Fleet       string    `json:"fleet"`
	Version     uint64    `json:"version"`
	Demand      string    `json:"demand"`
	State       State     `json:"state"`
	Legs        []Leg     `json:"legs,omitempty"`
	PickupETA   time.Time `json:"pickup_eta,omitzero"`
	DeliveryETA time.Time `json:"delivery_eta,omitzero"`
	Reason      Reason    `json:"reason,omitempty"`
	Message     string    `json:"message,omitempty"`
	// Late says that the demand is past one of its windows or its ride limit.
	Late bool `json:"late,omitempty"`
	// Stranded says that the demand was picked up and is now stuck: it must be picked up
	// again, or no vehicle can take it further.
	Stranded bool `json:"stranded,omitempty"`
	// Cause is why the demand is late or stranded, or has lost its vehicle.
	Cause Cause `json:"cause,omitempty"`
	// TiedTo is the vehicle to which a dispatcher has tied the demand.
	TiedTo string `json:"tied_to,omitempty"`
	// Digest identifies the demand as it was sent, so it changes with an edit.
	Digest string `json:"digest,omitempty"`
	// Final says that no further status follows.
	Final bool `json:"final,omitempty"`
	// Data is the demand's own.
	Data Data `json:"data,omitempty"`
	// DataOmitted says that the data would not fit in the message.
	DataOmitted bool `json:"data_omitted,omitempty"`
	// TraceID names the booking's trace.
	TraceID string `json:"trace_id,omitempty"`
	// History is what has happened to the demand, oldest first. It has at most 16 entries: the first
	// two and the latest.
	History []Milestone `json:"history,omitempty"`
	Answer  *Answer     `json:"answer,omitempty"`
}

// Cause is what has upset a demand's journey.
type Cause string

// The causes.
const (
	// CauseBreakdown means that its vehicle went out of service.
	CauseBreakdown Cause = "breakdown"
	// CauseSilentVehicle means that its vehicle stopped reporting.
	CauseSilentVehicle Cause = "silent_vehicle"
	// CauseNoWay means that no road leads on.
	CauseNoWay Cause = "no_way"
	// CauseHubClosed means that it was left at a site that is no hub.
	CauseHubClosed Cause = "hub_closed"
	// CauseDelay means that its vehicle fell behind its schedule.
	CauseDelay Cause = "delay"
	// CauseNoBetterPlan means that no plan was found that does better for it.
	CauseNoBetterPlan Cause = "no_better_plan"
)

// Leg is the part of a demand's journey that one vehicle carries.
type Leg struct {
	Vehicle   string    `json:"vehicle"`
	From      Place     `json:"from"`
	To        Place     `json:"to"`
	Departure time.Time `json:"departure,omitzero"`
	Arrival   time.Time `json:"arrival,omitzero"`
}

// PlanUpdate is the body of baton.out.<fleet>.plan. It follows its version's
// routes, so at this message the latest routes of all vehicles agree.
type PlanUpdate struct {
	Fleet      string     `json:"fleet"`
	Version    uint64     `json:"version"`
	Objectives Objectives `json:"objectives"`
	// Front holds the objectives of the plans from which this one was chosen.
	Front []Objectives `json:"front"`
	// Chosen is the index in Front of the plan that the policy picked.
	Chosen int `json:"chosen"`
	// Changed lists the vehicles whose routes this version sent.
	Changed []string `json:"changed"`
	// MoreChanged counts the vehicles left off Changed, when they do not fit in one message.
	MoreChanged int `json:"more_changed,omitempty"`
	// RepositionedM is the distance that the fleet has driven toward reposition stops
	// since it was set up. It is not part of the objectives.
	RepositionedM float64 `json:"repositioned_m,omitempty"`
	Day           *Day    `json:"day,omitempty"`
	// Estimated says that some road times were unavailable and are estimates.
	Estimated bool `json:"estimated,omitempty"`
	// TimeFactor multiplies the travel model's times in new plans. It is given for a fleet that
	// has a time_factor or learns its pace.
	TimeFactor float64 `json:"time_factor,omitempty"`
	// At is the fleet's time when the plan was accepted.
	At time.Time `json:"at,omitzero"`
	// PhasesMS is the time that each phase of planning took, in milliseconds, up to
	// this message. Each phase has the name of its span in the trace.
	PhasesMS map[string]float64 `json:"phases_ms,omitempty"`
	// TraceID names that trace.
	TraceID string `json:"trace_id,omitempty"`
}

// Rejection is the body of baton.out.<fleet>.rejected.
type Rejection struct {
	// Subject and Sequence identify the rejected input.
	Subject  string `json:"subject"`
	Sequence uint64 `json:"sequence"`
	Errors   Errors `json:"errors"`
}
