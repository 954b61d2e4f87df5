package instance

// Company is what decides which demands may be aboard together.
type Company struct {
	Private bool
	// tags has a bit for each of the demand's tags that never_together names, and shuns one
	// for each tag that it pairs with those and that some demand has.
	tags, shuns uint64
}

// Restricted reports whether there may be a demand with which this one cannot share a vehicle.
func (c *Company) Restricted() bool { return c.Private || c.shuns != 0 }

// Excludes reports whether two demands are never aboard at once.
func (c *Company) Excludes(other *Company) bool {
	return c.Private || other.Private || c.shuns&other.tags != 0
}

// indexTags relies on a valid problem having no more tags in never_together than a word has bits.
func (c *compiler) indexTags() {
	bit, paired := map[string]uint64{}, map[string]uint64{}
	for _, pair := range c.settings.NeverTogether.All() {
		for _, tag := range pair {
			if bit[tag] == 0 {
				bit[tag] = 1 << len(bit)
			}
		}
		paired[pair[0]] |= bit[pair[1]]
		paired[pair[1]] |= bit[pair[0]]
	}
	if len(bit) == 0 {
		return
	}
	var present uint64
	for i := range c.Demands {
		company := &c.Demands[i].Company
		for _, tag := range c.Problem.Demands[i].AllTags() {
			company.tags, company.shuns = company.tags|bit[tag], company.shuns|paired[tag]
		}
		present |= company.tags
	}
	for i := range c.Demands {
		c.Demands[i].Company.shuns &= present
	}
}
