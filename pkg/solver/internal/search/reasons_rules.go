package search

// This file names the rules that keep a demand out.

import (
	"slices"
	"strings"

	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
)

// namedRules are the rules that a reader would not think of as a lack of time.
var namedRules = []string{"max_distance_m", "breaks", "setup_s"}

// rulesOn returns the namedRules that bear on a demand or on some vehicles.
func (n *Neighbours) rulesOn(demand int32, vehicles []int32) []string {
	return slices.DeleteFunc(routing.RulesOn(n.in, vehicles, []int32{demand}), func(name string) bool { return !slices.Contains(namedRules, name) })
}

// impossibleMessage is for a demand that does not fit even alone. It names the rule, or else the
// rules, without which it would.
func (n *Neighbours) impossibleMessage(demand int32, able []int32) string {
	names := n.rulesOn(demand, able)
	trials := slices.Collect(slices.Chunk(names, 1))
	if len(names) > 1 {
		trials = append(trials, names)
	}
	for _, ignored := range trials {
		if n.fitsAlone(demand, able, ignored...) {
			return "no vehicle can serve it, even with no other work, because of " + strings.Join(ignored, " and ")
		}
	}
	return "no vehicle can serve it in time, even with no other work"
}

// busyMessage is for a demand that fits alone. It names the rules that may keep it from joining
// other work.
func (n *Neighbours) busyMessage(demand int32, able []int32) string {
	names := n.rulesOn(demand, able)
	if company := &n.in.Demands[demand].Company; company.Private {
		names = append(names, "its being private")
	} else if company.Restricted() {
		names = append(names, "never_together")
	}
	message := "the vehicles that could serve it are taken up by other demands"
	if len(names) > 0 {
		message += ", given " + strings.Join(names, " and ")
	}
	return message
}
