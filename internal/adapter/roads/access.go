package roads

// This file reads what a way's or a node's tags allow.

import (
	"slices"
	"strings"

	"github.com/baton-dispatch/baton/internal/adapter/roads/osmpbf"
)

// access says whether a vehicle may use a road.
type access uint8

const (
	closed access = iota
	// destination roads are for getting to a place on them, and not for passing through.
	destination
	open
)

// accessOf is by the value of an access tag.
var accessOf = map[string]access{
	"yes": open, "permissive": open, "designated": open, "official": open, "public": open, "dismount": open,
	"destination": destination, "delivery": destination, "customers": destination, "discouraged": destination, "use_sidepath": destination,
	"no": closed, "private": closed, "permit": closed, "residents": closed, "agricultural": closed, "forestry": closed,
	"emergency": closed, "military": closed, "psv": closed, "bus": closed, "restricted": closed,
}

// tagged returns the access that the first of some keys with a known value gives, and that key.
// Of several values in one tag, the most generous holds.
func tagged(tags osmpbf.Tags, keys []string) (a access, key string) {
	for _, key := range keys {
		known := false
		for value := range strings.SplitSeq(tags.Get(key), ";") {
			if given, ok := accessOf[strings.TrimSpace(value)]; ok {
				a, known = max(a, given), true
			}
		}
		if known {
			return a, key
		}
	}
	return closed, ""
}

// wayAccess returns a way's access in each direction.
func (p *profile) wayAccess(tags osmpbf.Tags, class Class) (both [2]access) {
	a := p.classes[class].access
	if p.pedalled && tags.Get("motorroad") == "yes" {
		a = closed
	}
	if service := tags.Get("service"); service == "emergency_access" {
		a = closed
	} else if slices.Contains([]string{"driveway", "parking_aisle", "drive-through"}, service) {
		a = min(a, destination)
	}
	// A general access=yes does not open a footway to cars, nor a motorway to bikes.
	if given, key := tagged(tags, p.accessKeys); key == "access" {
		a = min(a, given)
	} else if key != "" {
		a = given
	}
	if tags.Get("impassable") == "yes" || tags.Get("smoothness") == "impassable" {
		a = closed
	}
	both = [2]access{a, a}
	for direction, keys := range [2][]string{p.forwardKeys, p.backwardKeys} {
		if given, key := tagged(tags, keys); key != "" {
			both[direction] = given
		}
	}
	switch p.oneway(tags) {
	case "yes", "true", "1":
		both[backward] = closed
	case "-1", "reverse":
		both[forward] = closed
	case "reversible": // Its direction depends on the hour.
		both = [2]access{}
	}
	return both
}

// oneway returns the value of the oneway tag that holds for the profile, given or implied.
func (p *profile) oneway(tags osmpbf.Tags) string {
	if own := tags.Get(p.onewayKeys...); own != "" {
		return own
	}
	if p.pedalled && hasContraflowLane(tags) {
		return "no"
	}
	given := tags.Get("oneway")
	if given == "" && (isRoundabout(tags) || tags.Get("highway") == "motorway") {
		return "yes"
	}
	return given
}

func hasContraflowLane(tags osmpbf.Tags) bool {
	return slices.ContainsFunc([]string{"cycleway", "cycleway:left", "cycleway:right"}, func(key string) bool {
		return strings.HasPrefix(tags.Get(key), "opposite")
	}) || slices.Contains([]string{"-1", "no"}, tags.Get("cycleway:left:oneway", "cycleway:right:oneway"))
}

func isRoundabout(tags osmpbf.Tags) bool {
	junction := tags.Get("junction")
	return junction == "roundabout" || junction == "circular"
}

// obstacle is what a node does to a vehicle that passes it.
type obstacle struct {
	blocks bool
	// seconds is by the direction along the way.
	seconds [2]float32
}

func (p *profile) obstacle(tags osmpbf.Tags) (o obstacle) {
	if barrier := tags.Get("barrier"); barrier != "" {
		seconds, passable := p.barriers[barrier]
		if given, key := tagged(tags, p.accessKeys); key == "access" {
			passable = given != closed && (passable || tags.Get("bollard") == "rising")
		} else if key != "" {
			passable = given != closed
		}
		o = obstacle{blocks: !passable || tags.Get("locked") == "yes", seconds: [2]float32{seconds, seconds}}
	}
	var wait float32
	switch tags.Get("highway") {
	case "traffic_signals":
		wait = p.signalS
	case "stop":
		wait = p.stopSignS
	}
	facing := tags.Get("traffic_signals:direction", "direction")
	if facing != "backward" {
		o.seconds[forward] += wait
	}
	if facing != "forward" {
		o.seconds[backward] += wait
	}
	return o
}
