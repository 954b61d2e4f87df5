package roads

// This file reads how fast a way is driven.

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/roads/osmpbf"
)

const (
	// shareOfLimit is the mean speed between junctions, as a share of the limit.
	shareOfLimit = 0.95
	// maxOverUsual bounds the speed of a road whose limit is far above what its class is driven
	// at, as on a country lane under the national limit.
	maxOverUsual = 1.35
	// linkShare is the speed of a slip road or a roundabout, as a share of its class's.
	linkShare  = 0.65
	walkingKmh = 5
	ferryKmh   = 15
	kmhPerMph  = 1.609344
)

// namedLimits are the limits that a maxspeed such as "DE:urban" stands for, in km/h.
var namedLimits = map[string]float32{
	"none": 130, "motorway": 120, "nsl_dual": 70 * kmhPerMph, "trunk": 100, "nsl_single": 60 * kmhPerMph, "rural": 90,
	"urban": 50, "nsl_restricted": 30 * kmhPerMph, "bicycle_road": 30, "living_street": 15, "walk": 7,
}

var unpaved = []string{"unpaved", "gravel", "fine_gravel", "pebblestone", "dirt", "earth", "ground", "grass", "mud", "sand", "rock"}

// parseLimit returns a maxspeed in km/h, or 0 if it gives none.
func parseLimit(value string) float32 {
	value, _, _ = strings.Cut(value, ";")
	value = strings.TrimPrefix(value[strings.LastIndex(value, ":")+1:], "zone")
	if kmh, ok := namedLimits[value]; ok {
		return kmh
	}
	number, err := strconv.ParseFloat(strings.TrimSpace(strings.TrimRight(value, "abcdefghijklmnopqrstuvwxyz/ ")), 32)
	if err != nil || !(number >= 1 && number <= 300) {
		return 0
	}
	if strings.HasSuffix(value, "mph") {
		number *= kmhPerMph
	}
	return float32(number)
}

// speed is a way's speed in km/h, which is known once it is known whether the way is in a town.
type speed struct{ town, country float32 }

func (p *profile) speed(tags osmpbf.Tags, class Class, direction int) speed {
	rule := &p.classes[class]
	usual, top := speed{rule.townKmh, rule.countryKmh}, rule.countryKmh*maxOverUsual
	if !p.pedalled && (strings.HasSuffix(tags.Get("highway"), "_link") || isRoundabout(tags)) {
		usual, top = speed{usual.town * linkShare, usual.country * linkShare}, top*linkShare
	}
	if slices.Contains(unpaved, tags.Get("surface")) {
		top = min(top, p.unpavedKmh)
	}
	if p.pedalled && tags.Get("bicycle") == "dismount" {
		top = walkingKmh
	} else if p.pedalled && tags.Get("bicycle") == "designated" && class != Ferry {
		usual = speed{p.classes[Cycleway].townKmh, p.classes[Cycleway].countryKmh}
	}
	if limit := parseLimit(tags.Get([2]string{"maxspeed:forward", "maxspeed:backward"}[direction], "maxspeed")); limit > 0 {
		top = min(top, limit*shareOfLimit)
		if !p.pedalled {
			usual = speed{top, top}
		}
	}
	return speed{min(usual.town, top), min(usual.country, top)}
}

// parseDuration reads a ferry's duration, as minutes, HH:MM, HH:MM:SS or PT1H30M. It returns
// seconds, or 0 for anything else.
func parseDuration(value string) float32 {
	iso, isISO := strings.CutPrefix(value, "PT")
	if parts := strings.Split(value, ":"); !isISO && len(parts) == 1 {
		iso = value + "m"
	} else if !isISO && len(parts) <= 3 {
		iso = parts[0] + "h" + parts[1] + "m" + strings.Join(parts[2:], "") + strings.Repeat("s", len(parts)-2)
	}
	d, err := time.ParseDuration(strings.ToLower(iso))
	if err != nil || d < 0 || d > 72*time.Hour {
		return 0
	}
	return float32(d.Seconds())
}
