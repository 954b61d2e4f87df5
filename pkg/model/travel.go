package model

// TravelModel names a way of finding the distance and time between two places.
type TravelModel string

// The travel models.
const (
	Haversine   TravelModel = "haversine"
	Euclidean   TravelModel = "euclidean"
	MatrixModel TravelModel = "matrix"
	OSRM        TravelModel = "osrm"
	RoadsModel  TravelModel = "roads"
)

// UsesRoads reports whether the model takes its legs from [Travel.Roads].
func (m TravelModel) UsesRoads() bool { return m == OSRM || m == RoadsModel }

// Profile names the roads that a vehicle may use, and its speeds on them.
type Profile string

// The profiles.
const (
	Car  Profile = "car"
	Bike Profile = "bike"
)

// EarthRadiusM is the radius of the haversine model's sphere.
const EarthRadiusM = 6_371_008.8

// Travel says how far apart places are.
type Travel struct {
	// Model defaults to haversine, or to roads where the operator gives an extract.
	Model TravelModel `json:"model,omitempty"`
	// Detour multiplies haversine distances (default 1.3).
	Detour *float64 `json:"detour,omitempty"`
	// TimeFactor multiplies every travel time (default 1). Under learn_pace it is the first guess.
	TimeFactor *float64 `json:"time_factor,omitempty"`
	// DistancesM is square, in the order of the sites, for the matrix model.
	DistancesM Matrix `json:"distances_m,omitempty"`
	// DurationsS is laid out like DistancesM.
	DurationsS Matrix `json:"durations_s,omitempty"`
	// Roads supplies travel for the osrm and roads models. The process that solves or
	// verifies sets it, since a message must never choose a server's address or a file.
	Roads Roads `json:"-"`
}

// Unspecified reports whether the choice of a model is left open. A detour chooses haversine.
func (t *Travel) Unspecified() bool { return t.Model == "" && t.Detour == nil }

// Matrix holds a value from each site (the row) to each site (the column). An
// unreachable pair holds +Inf, which is null in JSON.
type Matrix [][]float64

// Roads is a table of road travel that is already in memory. It is safe for
// concurrent use, and its answers do not change.
type Roads interface {
	// Index returns a point's index for use with Leg.
	Index(lat, lon float64) int
	// Leg returns the distance and time between two points. Both are +Inf if the
	// second is unreachable.
	Leg(from, to int) (metres, seconds float64)
}

// ProfileRoads are Roads that differ by profile. With plain Roads, all vehicles have the same legs.
type ProfileRoads interface {
	Roads
	// ProfileLeg is Leg for a profile. The empty profile is a car's.
	ProfileLeg(profile Profile, from, to int) (metres, seconds float64)
}

// RoadLeg returns a profile's leg between two of the indices that Roads gives.
func (t *Travel) RoadLeg(profile Profile, from, to int) (metres, seconds float64) {
	if roads, ok := t.Roads.(ProfileRoads); ok {
		return roads.ProfileLeg(profile, from, to)
	}
	return t.Roads.Leg(from, to)
}
