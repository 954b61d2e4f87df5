package roads

import "github.com/baton-dispatch/baton/pkg/model"

// profile says where one kind of vehicle may go, and how fast. A change to a profile needs a new
// cacheVersion.
type profile struct {
	name model.Profile
	// modes are the names that tags use for the vehicle, the most specific first.
	modes []string
	// accessKeys, onewayKeys and restrictionKeys are the tags that bear on it, in that order too.
	accessKeys, onewayKeys, restrictionKeys []string
	// forwardKeys and backwardKeys give access in one direction.
	forwardKeys, backwardKeys []string

	classes [classes]classRule
	// pedalled says that the tags for cycling apply, and that a high limit does not make it faster.
	pedalled bool
	// unpavedKmh is the top speed on loose ground.
	unpavedKmh float32
	// barriers gives the seconds that it takes to pass each kind. Any other kind blocks the way,
	// unless its tags allow the vehicle.
	barriers map[string]float32
	// signalS and stopSignS are mean waits in light traffic. A junction often has several signal nodes.
	signalS, stopSignS float32
	turns              turnTimes
}

// classRule holds what a profile assumes of a road whose tags say no more than its class.
type classRule struct {
	// townKmh and countryKmh are speeds between junctions.
	townKmh, countryKmh float32
	// dislike is the share by which time on the road counts for more when a way is chosen.
	dislike float32
	access  access
}

// turnTimes are the seconds that a junction takes.
type turnTimes struct {
	// nearSide is a turn to the side on which traffic keeps, and farSide one across oncoming traffic.
	nearSide, farSide, uTurn float32
	// giveWay is added on joining or crossing a more important road, and half of it between equals.
	giveWay float32
}

const (
	carProfile = iota
	bikeProfile
	profileCount
)

var profiles = [profileCount]*profile{
	carProfile: withKeys(profile{
		name: model.Car, modes: []string{"motorcar", "motor_vehicle", "vehicle"},
		classes: [classes]classRule{
			Motorway:     {85, 105, 0, open},
			Trunk:        {65, 85, 0, open},
			Primary:      {56, 72, 0, open},
			Secondary:    {48, 60, 0.12, open},
			Tertiary:     {40, 50, 0.25, open},
			Unclassified: {34, 40, 0.35, open},
			Residential:  {29, 34, 0.4, open},
			LivingStreet: {12, 12, 0.5, open},
			Service:      {18, 22, 0.6, open},
			Track:        {12, 12, 1, destination},
			Cycleway:     {10, 10, 1, closed},
			Path:         {10, 10, 1, closed},
			Footway:      {10, 10, 1, closed},
			Ferry:        {ferryKmh, ferryKmh, 0, open},
		},
		unpavedKmh: 30,
		barriers: map[string]float32{
			"no": 0, "entrance": 0, "arch": 0, "cattle_grid": 0, "height_restrictor": 0, "sally_port": 0, "kerb": 0,
			"toll_booth": 15, "gate": 30, "lift_gate": 30, "swing_gate": 30, "sliding_gate": 30, "bump_gate": 30, "border_control": 120,
		},
		signalS: 2, stopSignS: 3,
		turns: turnTimes{nearSide: 3, farSide: 6, uTurn: 25, giveWay: 2},
	}),
	bikeProfile: withKeys(profile{
		name: model.Bike, modes: []string{"bicycle", "vehicle"},
		classes: [classes]classRule{
			Motorway:     {18, 18, 1, closed},
			Trunk:        {18, 18, 1, open},
			Primary:      {18, 18, 0.3, open},
			Secondary:    {18, 18, 0.2, open},
			Tertiary:     {18, 18, 0.1, open},
			Unclassified: {18, 18, 0.05, open},
			Residential:  {18, 18, 0.05, open},
			LivingStreet: {14, 14, 0, open},
			Service:      {15, 15, 0.1, open},
			Track:        {14, 14, 0.1, open},
			Cycleway:     {18, 18, 0, open},
			Path:         {12, 12, 0.1, open},
			Footway:      {10, 10, 0.1, closed},
			Ferry:        {ferryKmh, ferryKmh, 0, open},
		},
		pedalled: true, unpavedKmh: 12,
		barriers: map[string]float32{
			"no": 0, "entrance": 0, "arch": 0, "cattle_grid": 0, "height_restrictor": 0, "sally_port": 0, "kerb": 0,
			"toll_booth": 0, "bollard": 0, "block": 0, "planter": 0, "bus_trap": 0, "sump_buster": 0, "jersey_barrier": 5, "cycle_barrier": 5,
			"chain": 5, "lift_gate": 5, "swing_gate": 5, "gate": 15, "sliding_gate": 15, "bump_gate": 15, "border_control": 120,
		},
		signalS: 7, stopSignS: 2,
		turns: turnTimes{nearSide: 1, farSide: 4, uTurn: 8, giveWay: 3},
	}),
}

// withKeys spells out the tags that follow from a profile's modes.
func withKeys(p profile) *profile {
	for _, mode := range p.modes {
		p.accessKeys, p.onewayKeys = append(p.accessKeys, mode), append(p.onewayKeys, "oneway:"+mode)
		p.forwardKeys, p.backwardKeys = append(p.forwardKeys, mode+":forward"), append(p.backwardKeys, mode+":backward")
		p.restrictionKeys = append(p.restrictionKeys, "restriction:"+mode)
	}
	p.accessKeys, p.restrictionKeys = append(p.accessKeys, "access"), append(p.restrictionKeys, "restriction")
	return &p
}

func profileIndex(name model.Profile) int {
	if name == model.Bike {
		return bikeProfile
	}
	return carProfile
}
