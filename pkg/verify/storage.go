package verify

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// stay is the time that goods spend in a site's storage.
type stay struct {
	demand *demand
	// from is -Inf for goods that are stored at the start.
	from, to float64
}

// checkStorage checks that the goods waiting at each hub fit in its storage.
func checkStorage(c *check) error {
	for i := range c.demands {
		c.addStays(&c.demands[i])
	}
	for i := range c.problem.Sites {
		if err := c.sites[c.problem.Sites[i].ID].checkStays(); err != nil {
			return err
		}
	}
	return nil
}

// addStays records when a demand is in storage: from when its giver leaves a hub, or
// from the start, until its receiver arrives.
func (c *check) addStays(d *demand) {
	switch {
	case d.Kind != model.Goods:
		return
	case d.Stored && d.unassigned:
		c.sites[d.storedAt()].addStay(d, math.Inf(-1), math.Inf(1))
	case d.Stored:
		collect := d.legs[0].from
		collect.site.addStay(d, math.Inf(-1), collect.visitFrom)
	}
	for i := 1; i < len(d.legs); i++ {
		drop, collect := d.legs[i-1].to, d.legs[i].from
		drop.site.addStay(d, drop.visitTo, collect.visitFrom)
	}
}

func (s *site) addStay(d *demand, from, until float64) {
	if from < until-toleranceS {
		s.stays = append(s.stays, stay{d, from, until - toleranceS})
	}
}

// checkStays checks the stored load each time that the plan adds to it. Goods that
// were stored at the start are never an error in themselves.
func (s *site) checkStays() error {
	if len(s.stays) == 0 {
		return nil
	}
	leaving := slices.Clone(s.stays)
	slices.SortStableFunc(s.stays, func(a, b stay) int { return cmp.Compare(a.from, b.from) })
	slices.SortStableFunc(leaving, func(a, b stay) int { return cmp.Compare(a.to, b.to) })
	held := totalLoad{}
	for _, in := range s.stays {
		for ; leaving[0].to <= in.from; leaving = leaving[1:] {
			held.remove(leaving[0].demand.load)
		}
		held.add(in.demand.load)
		if math.IsInf(in.from, -1) {
			continue
		}
		if dimension, over := held.exceeds(s.Transfer.Storage, in.demand.load); over {
			return fmt.Errorf("site %q: demand %q brings its storage to %g %s, and there is room for %g",
				s.ID, in.demand.ID, held[dimension], dimension, s.Transfer.Storage[dimension])
		}
	}
	return nil
}
