package model

import "time"

// The limits on input. An input past one is refused with [CodeLimit] and a
// message that names the limit.
const (
	// MaxFileBytes is the size of a problem or a result.
	MaxFileBytes = 256 << 20
	// MaxMessageBytes is the size of one input on the stream.
	MaxMessageBytes = 64 << 20
	// MaxIDBytes is the length of an id, a skill or a dimension's name.
	MaxIDBytes = 256
	// MaxDemands is the number of demands in a problem, or open in a fleet.
	MaxDemands = 100_000
	// MaxVehicles is the number of vehicles in a problem or a fleet.
	MaxVehicles = 20_000
	// MaxSites is the number of sites in a problem or a fleet.
	MaxSites = 20_000
)

const (
	maxNesting    = 32
	maxListItems  = MaxDemands
	maxDimensions = 64 // in one load
	maxErrors     = 100

	// maxAhead bounds how far in the future a "from" or a reported time may be. The
	// end of a window may be later, since people write a distant date for "no
	// deadline".
	maxAhead = 366 * 24 * time.Hour
	// Any two times of these years are less than a time.Duration apart.
	firstYear, lastYear = 1970, 2199
)

// valueRange is the valid range of one kind of number.
type valueRange struct {
	low, high float64
	// limit names a range that Baton imposes. It is empty for a range that is
	// inherent, such as that of latitudes.
	limit string
}

var (
	latitudes   = valueRange{-90, 90, ""}
	longitudes  = valueRange{-180, 180, ""}
	coordinates = valueRange{-1e8, 1e8, "coordinates"}
	seconds     = valueRange{0, 1e9, "durations"}
	metres      = valueRange{0, 1e12, "distances and costs"}
	prices      = valueRange{0, 1e4, "costs of a second"}
	amounts     = valueRange{0, 1e12, "amounts"}
	speeds      = valueRange{0.1, 1e5, "speeds"}
	factors     = valueRange{0.001, 1000, "factors"}
	transfers   = valueRange{0, 100, "transfers"}
	priorities  = valueRange{-1e9, 1e9, "priorities"}
)
