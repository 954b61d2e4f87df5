package model

import "time"

// Validate checks everything that the solver and the verifier assume. Its error is of
// type [Errors].
func (p *Problem) Validate() error {
	if e := p.checkCounts(); e != nil {
		return e
	}
	// Invalid values would only cause further errors in the cross-checks below.
	if e := p.checkValues(); e != nil {
		return e
	}
	var e Errors
	sites := byID(&e, "sites", p.Sites, func(s *Site) string { return s.ID })
	byID(&e, "vehicles", p.Vehicles, func(v *Vehicle) string { return v.ID })
	demands := byID(&e, "demands", p.Demands, func(d *Demand) string { return d.ID })

	scope := Scope{Model: p.Travel.Model, Now: p.Now, Site: func(id string) *Site { return sites[id] }}
	e.nest("travel", p.Travel.CheckMatrix(len(p.Sites)))
	e.nest("travel", p.Travel.CheckDiagonals())
	e.nest("settings.area", p.Settings.Area.CheckFor(p.Travel.Model, p.Sites))
	e.nest("", p.checkPast())
	checkEach(&e, "sites", p.Sites, scope.CheckSite)
	checkEach(&e, "vehicles", p.Vehicles, scope.CheckVehicle)
	checkEach(&e, "demands", p.Demands, scope.CheckDemand)

	plans := planValidator{sites: sites, demands: demands, carrier: map[string]string{}, planned: map[Step]bool{}}
	checkEach(&e, "vehicles", p.Vehicles, plans.checkOnboard)
	checkEach(&e, "vehicles", p.Vehicles, plans.checkPlan)
	if e == nil {
		checkEach(&e, "vehicles", p.Vehicles, plans.checkLockedCollects)
	}
	return e.orNil()
}

func (p *Problem) checkCounts() (e Errors) {
	e.atMost("sites", "sites", len(p.Sites), MaxSites)
	e.atMost("vehicles", "vehicles", len(p.Vehicles), MaxVehicles)
	e.atMost("demands", "demands", len(p.Demands), MaxDemands)
	e.nest("", p.checkTotals())
	return e
}

// checkPast checks the times that must not be after the problem begins.
func (p *Problem) checkPast() (e Errors) {
	origin, what := p.Origin(), "now"
	if origin.IsZero() {
		return nil
	} else if p.Now.IsZero() {
		what = `the problem's earliest "from", which stands for now`
	}
	past := func(path string, t time.Time) (e Errors) {
		if t.After(origin) {
			e.addf(path, CodeConflict, "must not be after %s", what)
		}
		return e
	}
	checkEach(&e, "vehicles", p.Vehicles, func(v *Vehicle) Errors { return past("first_departure", v.FirstDeparture) })
	checkEach(&e, "demands", p.Demands, func(d *Demand) Errors { return past("booked_at", d.BookedAt) })
	return e
}

func (p *Problem) checkValues() (e Errors) {
	e.time("now", p.Now)
	e.nest("travel", p.Travel.check())
	e.nest("settings", p.Settings.check())
	checkEach(&e, "sites", p.Sites, (*Site).check)
	checkEach(&e, "vehicles", p.Vehicles, (*Vehicle).check)
	checkEach(&e, "demands", p.Demands, (*Demand).check)
	return e
}

func checkEach[T any](e *Errors, path string, items []T, check func(*T) Errors) {
	for i := range items {
		e.nestItem(path, i, check(&items[i]))
	}
}

// byID indexes items and reports each id that is used again.
func byID[T any](e *Errors, path string, items []T, id func(*T) string) map[string]*T {
	index := make(map[string]*T, len(items))
	checkEach(e, path, items, func(item *T) Errors {
		if index[id(item)] != nil {
			return duplicateID(id(item))
		}
		index[id(item)] = item
		return nil
	})
	return index
}

func duplicateID(id string) (e Errors) {
	e.addf("id", CodeDuplicate, `"%s" is the id of an earlier item of this list`, printable(id))
	return e
}

// planValidator checks the vehicles' onboard lists and current plans.
type planValidator struct {
	sites   map[string]*Site
	demands map[string]*Demand
	// carrier gives the vehicle that a demand is aboard.
	carrier map[string]string
	// planned holds the steps seen so far, and whether each is locked.
	planned map[Step]bool
}

func (p *planValidator) checkOnboard(v *Vehicle) (e Errors) {
	checkEach(&e, "onboard", v.Onboard, func(id *string) (e Errors) {
		switch d := p.demands[*id]; {
		case d == nil:
			e.addf("", CodeUnknownID, `there is no demand "%s"`, printable(*id))
		case p.carrier[*id] != "":
			e.addf("", CodeDuplicate, "demand %q is already aboard vehicle %q", *id, p.carrier[*id])
		case d.Stored:
			e.addf("", CodeConflict, "demand %q is stored, so it cannot be aboard", *id)
		default:
			p.carrier[*id] = v.ID
		}
		return e
	})
	return e
}

func (p *planValidator) checkPlan(v *Vehicle) (e Errors) {
	if len(v.Plan) == 0 {
		return nil
	}
	carried := make(map[string]bool, len(v.Onboard))
	for _, id := range v.Onboard {
		carried[id] = true
	}
	for i, step := range v.Plan {
		var errs Errors
		if step.Type == BreakStop {
			errs = v.checkBreakStep(i)
		} else {
			errs = p.checkStep(step)
		}
		loads := step.Type == Pickup || step.Type == Collect
		switch {
		case errs != nil:
		case step.Locked && i > 0 && !v.Plan[i-1].Locked:
			errs.addf("locked", CodeConflict, "a locked step cannot follow one that is not")
		case step.Type == BreakStop:
		case loads && carried[step.Demand]:
			errs.addf("", CodeConflict, "demand %q is already aboard at this step", step.Demand)
		case !loads && !carried[step.Demand]:
			errs.addf("", CodeConflict, "demand %q is not aboard at this step", step.Demand)
		}
		carried[step.Demand] = loads
		e.nestItem("plan", i, errs)
	}
	return e
}

func (p *planValidator) checkStep(step Step) (e Errors) {
	locked := step.Locked
	step.Locked = false
	_, duplicate := p.planned[step]
	d, site := p.demands[step.Demand], p.sites[step.Site]
	atHub := step.Type == Drop || step.Type == Collect
	switch {
	case !atHub && step.Type != Pickup && step.Type != Delivery:
		e.addf("type", CodeInvalid, "must be pickup, drop, collect, delivery or break")
	case step.Break != "":
		e.addf("break", CodeConflict, "is only for a break")
	case d == nil:
		e.addf("demand", CodeUnknownID, `there is no demand "%s"`, printable(step.Demand))
	case !atHub && step.Site != "":
		e.addf("site", CodeConflict, "is only for a drop or a collect")
	case atHub && site == nil:
		e.addf("site", CodeUnknownID, `there is no site "%s"`, printable(step.Site))
	case atHub && site.Transfer == nil && (!d.Stored || d.Via[len(d.Via)-1] != site.ID):
		e.addf("site", CodeConflict, "site %q has no transfer", site.ID)
	case step.Type == Pickup && (d.Stored || p.carrier[d.ID] != ""):
		e.addf("", CodeConflict, "demand %q has already been picked up", d.ID)
	case duplicate:
		e.addf("", CodeDuplicate, "this %s of demand %q is already in a plan", step.Type, d.ID)
	}
	p.planned[step] = locked
	return e
}

// checkLockedCollects refuses a locked collect unless its load is stored at the site
// or its drop is locked too.
func (p *planValidator) checkLockedCollects(v *Vehicle) (e Errors) {
	checkEach(&e, "plan", v.Plan, func(step *Step) (e Errors) {
		if !step.Locked || step.Type != Collect {
			return nil
		}
		d := p.demands[step.Demand]
		if stored := d.Stored && d.Via[len(d.Via)-1] == step.Site; !stored && !p.planned[Step{Type: Drop, Demand: d.ID, Site: step.Site}] {
			e.addf("locked", CodeConflict, "demand %q is not stored at %q, and no locked drop brings it there", d.ID, step.Site)
		}
		return e
	})
	return e
}
