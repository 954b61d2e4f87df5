// Package model holds the JSON formats that Baton reads and writes: problems,
// results and the messages of the stream. It decodes and validates them.
//
// Units are in the field names. Times are kept to the millisecond, and a zero
// time or a nil number means that the field was left out.
package model

import "time"

// Problem is everything that one solve needs: a snapshot of a fleet.
type Problem struct {
	// Now is the moment before which nothing happens. See [Problem.Origin].
	Now      time.Time `json:"now,omitzero"`
	Travel   Travel    `json:"travel,omitzero"`
	Settings Settings  `json:"settings,omitzero"`
	Sites    []Site    `json:"sites,omitempty"`
	Vehicles []Vehicle `json:"vehicles"`
	Demands  []Demand  `json:"demands"`
}

// Settings are the limits and prices that hold for a whole problem.
type Settings struct {
	// Preset gives defaults for the other settings (default distance).
	Preset Preset `json:"preset,omitempty"`
	// WaitCost is the cost, in metres, of a second that a demand waits for its pickup.
	WaitCost *float64 `json:"wait_cost,omitempty"`
	// RideCost is the cost, in metres, of a second from the end of a demand's pickup
	// to the start of its delivery.
	RideCost *float64 `json:"ride_cost,omitempty"`
	// MaxDelayS is the maximum lateness at any stop. Nil means no limit, and 0 makes
	// all windows hard.
	MaxDelayS *float64 `json:"max_delay_s,omitempty"`
	// MaxTransfers is how many times one demand may change vehicle (default 2).
	MaxTransfers *int `json:"max_transfers,omitempty"`
	// TransferCost is the cost of one transfer, in metres.
	TransferCost float64 `json:"transfer_cost,omitempty"`
	// Policy selects the chosen plan of the front (default punctual, or the preset's).
	Policy Policy `json:"policy,omitempty"`
	// ReassignCost is the saving, in metres, needed to move a planned pickup or
	// collect to another vehicle. It guides the search and is not part of a plan's
	// cost.
	ReassignCost *float64 `json:"reassign_cost,omitempty"`
	// MaxPickupShiftS is how far planning may move a pickup, either way, from its
	// promised time. Nil means no limit.
	MaxPickupShiftS *float64 `json:"max_pickup_shift_s,omitempty"`
	// MaxDeliveryShiftS is how far planning may postpone a delivery from its promised
	// time. Nil means no limit.
	MaxDeliveryShiftS *float64 `json:"max_delivery_shift_s,omitempty"`
	// Rebalance sends idle vehicles toward expected demand. It has an effect only on
	// the stream.
	Rebalance *bool `json:"rebalance,omitempty"`
	// LearnPace corrects travel times by what drivers' reports show. It has an effect only on
	// the stream.
	LearnPace *bool `json:"learn_pace,omitempty"`
	// Area is where the fleet serves. A demand with an end outside it is unreachable, unless
	// it is under way or in a vehicle's plan.
	Area *Area `json:"area,omitempty"`
	// NeverTogether lists the pairs of tags that are never aboard one vehicle at once.
	NeverTogether *TagPairs `json:"never_together,omitempty"`
}

// Place is a site, or a latitude and longitude, or x and y in metres.
type Place struct {
	Site string   `json:"site,omitempty"`
	Lat  *float64 `json:"lat,omitempty"`
	Lon  *float64 `json:"lon,omitempty"`
	X    *float64 `json:"x,omitempty"`
	Y    *float64 `json:"y,omitempty"`
}

// Window is a time window, of which either end may be left out. From is hard: service
// waits for it. To is soft, up to the limit on delay.
type Window struct {
	From time.Time `json:"from,omitzero"`
	To   time.Time `json:"to,omitzero"`
}

// Load is an amount for each named dimension, such as seats or parcels.
type Load map[string]float64

// Site is a named place.
type Site struct {
	ID  string   `json:"id"`
	Lat *float64 `json:"lat,omitempty"`
	Lon *float64 `json:"lon,omitempty"`
	X   *float64 `json:"x,omitempty"`
	Y   *float64 `json:"y,omitempty"`
	// Open is when stops may start here.
	Open Window `json:"open,omitzero"`
	// Transfer, when present, lets loads change vehicle here.
	Transfer *Transfer `json:"transfer,omitempty"`
}

// Transfer makes a site a hub.
type Transfer struct {
	// Storage is the capacity for goods. With none, the two vehicles must meet.
	Storage Load `json:"storage,omitempty"`
	// ServiceS is the time for a drop or a collect. Nil takes the demand's
	// delivery service for a drop and its pickup service for a collect.
	ServiceS *float64 `json:"service_s,omitempty"`
}

// Vehicle is one member of a fleet.
type Vehicle struct {
	ID    string `json:"id"`
	Start Place  `json:"start"`
	// End is where the route ends. Nil ends it at its last stop.
	End *Place `json:"end,omitempty"`
	// Capacity is the maximum load by dimension. It is zero in a dimension that it
	// does not name.
	Capacity Load `json:"capacity,omitempty"`
	// Shift is the working window.
	Shift Window `json:"shift,omitzero"`
	// MaxDurationS is the longest time from leaving the start to the route's end.
	MaxDurationS *float64 `json:"max_duration_s,omitempty"`
	// MaxDistanceM is the greatest length of the route. On the stream it counts from the shift's
	// first departure.
	MaxDistanceM *float64 `json:"max_distance_m,omitempty"`
	// Breaks are the driver's rests.
	Breaks []Break `json:"breaks,omitempty"`
	// FirstDeparture is when the vehicle first set off in this shift, if it has. MaxDurationS
	// then counts from there.
	FirstDeparture time.Time `json:"first_departure,omitzero"`
	// NewWorkUntil is when the vehicle stops taking demands that are neither aboard nor in its
	// plan. It takes none from then on, and none with a window that opens then or later.
	NewWorkUntil time.Time `json:"new_work_until,omitzero"`
	// SpeedKmh is the speed under the geometric travel models (default 30).
	SpeedKmh *float64 `json:"speed_kmh,omitempty"`
	// SpeedFactor divides the durations of the matrix, osrm and roads models (default 1).
	SpeedFactor *float64 `json:"speed_factor,omitempty"`
	// Profile is the kind of vehicle under the roads model (default car).
	Profile Profile `json:"profile,omitempty"`
	// Skills are what the vehicle offers to demands that require them.
	Skills []string `json:"skills,omitempty"`
	// FixedCost is the cost of using the vehicle, in metres.
	FixedCost float64 `json:"fixed_cost,omitempty"`
	// DistanceCost is what each of its metres counts for in a plan's cost (default 1).
	DistanceCost *float64 `json:"distance_cost,omitempty"`
	// DutyCost is the cost, in metres, of a second from leaving the start to the route's end.
	// After a first departure, waiting at the start counts too.
	DutyCost float64 `json:"duty_cost,omitempty"`
	// ReturnCost is like a demand's, and applies if the vehicle has no end and gets no work.
	ReturnCost float64 `json:"return_cost,omitempty"`
	// Onboard lists the demands already aboard.
	Onboard []string `json:"onboard,omitempty"`
	// Plan is the vehicle's current work, in order, with locked steps first. A demand
	// whose remaining steps are all in the vehicles' plans is promised: it is served
	// however late it has become, and new work never makes it later than its limits or
	// than these plans would.
	Plan []Step `json:"plan,omitempty"`
}

// Kind distinguishes passengers, who can wait at any hub, from goods, which need
// storage.
type Kind string

// The kinds of demand.
const (
	Passenger Kind = "passenger"
	Goods     Kind = "goods"
)

// Demand is a load to carry from one place to another. It is never split.
type Demand struct {
	ID string `json:"id"`
	// Kind defaults to passenger.
	Kind Kind `json:"kind,omitempty"`
	// Load defaults to one seat, or to one parcel for goods.
	Load     Load `json:"load,omitzero"`
	Pickup   Task `json:"pickup"`
	Delivery Task `json:"delivery"`
	// Vehicles, when present, are the only ones that may carry the demand.
	Vehicles []string `json:"vehicles,omitzero"`
	// Requires lists the skills that a vehicle needs to carry the demand.
	Requires []string `json:"requires,omitempty"`
	// Tags are names for never_together. The demand's kind is one too.
	Tags []string `json:"tags,omitempty"`
	// Private says that nothing else is aboard with the demand.
	Private bool `json:"private,omitempty"`
	// MaxRideS is the longest time from the end of pickup service to the start of
	// delivery, across transfers.
	MaxRideS *float64 `json:"max_ride_s,omitempty"`
	// MaxDetourS limits the ride too: to this much more than the direct drive of the
	// slowest vehicle that could carry the demand.
	MaxDetourS *float64 `json:"max_detour_s,omitempty"`
	// PickedUpAt is when the ride began. On a demand that is neither aboard nor
	// stored, it marks a load that must be picked up again, as after a breakdown.
	PickedUpAt time.Time `json:"picked_up_at,omitzero"`
	// Priority decides which demands are left unassigned: the lowest first.
	Priority int `json:"priority,omitempty"`
	// MaxTransfers overrides the setting of that name.
	MaxTransfers *int `json:"max_transfers,omitempty"`
	// MaxDelayS overrides the setting of that name.
	MaxDelayS *float64 `json:"max_delay_s,omitempty"`
	// Via lists the sites where the demand has already been dropped, in order.
	// Each counts as one of its transfers and is not used again.
	Via []string `json:"via,omitempty"`
	// Stored says that the demand is waiting at the last site of Via, where goods
	// occupy storage. Any eligible vehicle may collect it there.
	Stored bool `json:"stored,omitempty"`
	// PromisedPickup is the pickup time that was announced. A demand that has one is
	// left unassigned only after every demand that has none.
	PromisedPickup time.Time `json:"promised_pickup,omitzero"`
	// PromisedDelivery is the delivery time that was announced.
	PromisedDelivery time.Time `json:"promised_delivery,omitzero"`
	// BookedAt is when the demand was booked. Its wait counts from then, unless its
	// pickup window has a start.
	BookedAt time.Time `json:"booked_at,omitzero"`
	// ReturnCost is what it counts for, in metres, if a route with no end finishes at this
	// demand's delivery: the drive back to where demands begin. It guides the search and is
	// not part of a plan's cost.
	ReturnCost float64 `json:"return_cost,omitempty"`
	// WaitCost overrides the setting of that name.
	WaitCost *float64 `json:"wait_cost,omitempty"`
	// RideCost overrides the setting of that name.
	RideCost *float64 `json:"ride_cost,omitempty"`
	// Data is any JSON of up to 4 KB. It is given back in the demand's statuses and stops.
	Data Data `json:"data,omitempty"`
}

// Task is a demand's pickup or delivery.
type Task struct {
	Place
	Window Window `json:"window,omitzero"`
	// ServiceS is the time that the stop takes.
	ServiceS float64 `json:"service_s,omitempty"`
	// SetupS is the time between arriving and starting, such as for parking. It does not apply if
	// the stop before is at the same place.
	SetupS float64 `json:"setup_s,omitempty"`
}
