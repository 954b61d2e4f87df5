package model

import "time"

// Day is what a fleet has done since its day began.
type Day struct {
	// From is when the day began.
	From time.Time `json:"from"`
	// To is when the next day begins, with all figures at zero.
	To time.Time `json:"to"`
	// Booked counts the new demands that were valid.
	Booked int `json:"booked"`
	// Served counts the demands that were picked up.
	Served int `json:"served"`
	// Refused counts the demands that were left unassigned and have had no plan since, also
	// those that were then cancelled.
	Refused int `json:"refused"`
	// Cancelled counts the other demands that were cancelled before their pickup, no-shows included.
	Cancelled int `json:"cancelled"`
	Delivered int `json:"delivered"`
	// Late counts those of the delivered demands that were late.
	Late int `json:"late"`
	// ServedShare is Served over Served plus Refused. It is absent while both are zero.
	ServedShare *float64 `json:"served_share,omitempty"`
	// MeanWaitS is the mean wait for a pickup. It is absent before the first.
	MeanWaitS *float64 `json:"mean_wait_s,omitempty"`
	// MeanDetourS is how much longer than the direct drive the mean ride took. It is absent before
	// the first delivery.
	MeanDetourS *float64 `json:"mean_detour_s,omitempty"`
	// DistanceM is what the vehicles have driven, by the travel model.
	DistanceM float64 `json:"distance_m"`
	// EmptyDistanceM is the part of that distance with nothing aboard.
	EmptyDistanceM float64 `json:"empty_distance_m"`
	// Occupancy is the mean number aboard over that distance, and is absent while it is zero.
	// Passengers count by their seats, and a demand of goods counts as one.
	Occupancy *float64 `json:"occupancy,omitempty"`
}
