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
	// MaxHubs is the number of those sites that have a transfer.
	MaxHubs = 1000
	// MaxDimensions is the number of different names in the loads of a problem, or of a
	// fleet's open demands. Each widens every load that the solver holds.
	MaxDimensions = 256
	// MaxNameBytes is the sum of NameBytes over the demands of a problem or a fleet, and
	// again over its vehicles.
	MaxNameBytes = 64 << 20
	// MaxDataBytes is the length of a demand's data, without white space between its tokens.
	MaxDataBytes = 4 << 10
	// MaxErrors is the number of errors reported for one input. Further ones are left out.
	MaxErrors = 100
)

const (
	maxNesting    = 32
	maxListItems  = MaxDemands
	maxDimensions = 64 // in one load

	maxSkills   = 256    // of one vehicle
	maxRequires = 64     // of one demand
	maxOnboard  = 10_000 // of one vehicle
	maxCorners  = 10_000 // of an area
	maxTags     = 64     // of one demand, and in never_together
	maxTagPairs = 1000
	maxBreaks   = 64 // of one vehicle

	maxMatrixRows = 5000
	// A fleet's matrix is held by each service, and stored in each checkpoint.
	maxFleetMatrixRows = 2000
	// bytesPerItem turns a document's limit on bytes into one on the items of all its lists
	// but matrices. An item takes far more memory than the three bytes that can write it.
	bytesPerItem = 64
	// nameOverhead is what holding a name takes, beyond its text.
	nameOverhead = 16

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
	metrePrices = valueRange{0, 1e4, "costs of a metre"}
	amounts     = valueRange{0, 1e12, "amounts"}
	speeds      = valueRange{0.1, 1e5, "speeds"}
	factors     = valueRange{0.001, 1000, "factors"}
	transfers   = valueRange{0, 100, "transfers"}
	priorities  = valueRange{-1e9, 1e9, "priorities"}
)

// NameBytes measures the names in the demand's load and lists.
func (d *Demand) NameBytes() int { return nameBytes(d.Load, d.Vehicles, d.Requires, d.Tags) }

// NameBytes measures the names in the vehicle's capacity, skills and breaks.
func (v *Vehicle) NameBytes() int {
	n := nameBytes(v.Capacity, v.Skills)
	for i := range v.Breaks {
		n += nameOverhead + len(v.Breaks[i].ID)
	}
	return n
}

func nameBytes(load Load, lists ...[]string) (n int) {
	for name := range load {
		n += nameOverhead + len(name)
	}
	for _, list := range lists {
		for _, name := range list {
			n += nameOverhead + len(name)
		}
	}
	return n
}

// checkTotals checks the limits on what a problem's items come to together.
func (p *Problem) checkTotals() (e Errors) {
	var hubs, vehicleBytes, demandBytes int
	for i := range p.Sites {
		if p.Sites[i].Transfer != nil {
			hubs++
		}
	}
	for i := range p.Vehicles {
		vehicleBytes += p.Vehicles[i].NameBytes()
	}
	dimensions := map[string]bool{}
	for i := range p.Demands {
		demandBytes += p.Demands[i].NameBytes()
		for name := range p.Demands[i].Size() {
			dimensions[name] = true
		}
		if len(dimensions) > MaxDimensions {
			e.overLimit(indexed("demands", i)+".load", "different names in all loads", MaxDimensions)
			break
		}
	}
	e.atMost("sites", "hubs", hubs, MaxHubs)
	e.atMost("vehicles", "the bytes of all names in capacities and skills", vehicleBytes, MaxNameBytes)
	e.atMost("demands", "the bytes of all names in loads and lists", demandBytes, MaxNameBytes)
	return e
}

func (e *Errors) atMost(path, what string, n, limit int) {
	if n > limit {
		e.overLimit(path, what, limit)
	}
}
