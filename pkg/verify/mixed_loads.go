package verify

import (
	"errors"
	"fmt"

	"github.com/baton-dispatch/baton/pkg/model"
)

// company counts the demands aboard the vehicle whose stops are being checked.
type company struct {
	// apart gives the tags that never_together pairs with each tag.
	apart                    map[string][]string
	byTag                    map[string]int
	all, private, passengers int
}

func newCompany(pairs *model.TagPairs) company {
	c := company{apart: map[string][]string{}, byTag: map[string]int{}}
	for _, pair := range pairs.All() {
		c.apart[pair[0]] = append(c.apart[pair[0]], pair[1])
		c.apart[pair[1]] = append(c.apart[pair[1]], pair[0])
	}
	return c
}

func (c *company) count(d *demand, change int) {
	c.all += change
	if d.Private {
		c.private += change
	}
	if d.Kind != model.Goods {
		c.passengers += change
	}
	if len(c.apart) > 0 {
		for _, tag := range d.AllTags() {
			c.byTag[tag] += change
		}
	}
}

func (c *company) admits(d *demand) error {
	switch {
	case c.all == 0:
		return nil
	case d.Private:
		return errors.New("it is private, and another demand is aboard")
	case c.private > 0:
		return errors.New("a private demand is aboard")
	case len(c.apart) == 0:
		return nil
	}
	for _, tag := range d.AllTags() {
		for _, other := range c.apart[tag] {
			if c.byTag[other] > 0 {
				return fmt.Errorf("it is tagged %q, and never_together keeps it from the %q aboard", tag, other)
			}
		}
	}
	return nil
}

// checkMixedLoads checks private and never_together at each stop that loads a demand. A
// locked stop is exempt, since the plan cannot change it.
func checkMixedLoads(c *check, s *stop) (err error) {
	aboard := &c.company
	switch {
	case s.kind == model.Start:
		aboard.all, aboard.private, aboard.passengers = 0, 0, 0
		clear(aboard.byTag)
		for _, id := range s.vehicle.Onboard {
			aboard.count(c.demandByID[id], 1)
		}
	case s.loads():
		if !s.locked() {
			err = aboard.admits(s.demand)
		}
		aboard.count(s.demand, 1)
	case s.demand != nil:
		aboard.count(s.demand, -1)
	}
	return err
}
