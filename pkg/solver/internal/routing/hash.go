package routing

import "math"

// arcHash is an arc's term in its route's hash. The hash is a sum, so an edit needs to count
// only the arcs that it adds and removes.
func arcHash(from, to *Node) uint64 {
	name := func(v *Node) uint64 {
		return uint64(v.Demand)<<32 ^ uint64(v.Hub)<<8 ^ uint64(v.Kind)<<4 ^ uint64(v.Leg)
	}
	return mix(mix(0, name(from)), name(to))
}

func mix(hash, word uint64) uint64 {
	hash = (hash ^ word) * 0x9e3779b97f4a7c15
	return hash ^ hash>>29
}

// hashTimes adds to a route's hash the times that depend on other routes.
func (e *Editor) hashTimes(vehicle int32) {
	route := &e.Routes[vehicle]
	for i := 0; route.HasTransfers() && i < len(route.Nodes); i++ {
		node := &route.Nodes[i]
		e.Hashes[vehicle] = mix(mix(e.Hashes[vehicle], math.Float64bits(node.Start+node.Departure)), math.Float64bits(node.latestFeasible+node.latestOnTime))
	}
}
