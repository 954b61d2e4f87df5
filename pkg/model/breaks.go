package model

import "slices"

// Break is a driver's rest. A route owes it if it begins before the window closes and ends after
// that. It is taken at the place of the stop before it, with no passenger aboard.
type Break struct {
	// ID is unique among the vehicle's breaks.
	ID string `json:"id"`
	// Window is when the break may start. Its end must be given, and is hard.
	Window Window `json:"window"`
	// DurationS is how long the break lasts.
	DurationS float64 `json:"duration_s"`
}

func (b *Break) check() (e Errors) {
	e.nest("id", checkID(b.ID))
	e.nest("window", b.Window.check())
	if b.Window.To.IsZero() {
		e.addf("window.to", CodeMissing, "must be given, since a route owes a break only if it goes on past that time")
	}
	e.number("duration_s", b.DurationS, seconds)
	return e
}

func (v *Vehicle) checkBreaks() (e Errors) {
	if e.atMost("breaks", "a vehicle's breaks", len(v.Breaks), maxBreaks); e != nil || len(v.Breaks) == 0 {
		return e
	}
	checkEach(&e, "breaks", v.Breaks, (*Break).check)
	if e == nil {
		byID(&e, "breaks", v.Breaks, func(b *Break) string { return b.ID })
	}
	return e
}

// checkBreakStep checks the ith step of the vehicle's plan, which is a break.
func (v *Vehicle) checkBreakStep(i int) (e Errors) {
	switch step := v.Plan[i]; {
	case step.Demand != "" || step.Site != "":
		e.addf("", CodeConflict, "a break has no demand and no site")
	case !slices.ContainsFunc(v.Breaks, func(b Break) bool { return b.ID == step.Break }):
		e.addf("break", CodeUnknownID, `the vehicle has no break "%s"`, printable(step.Break))
	case slices.ContainsFunc(v.Plan[:i], func(earlier Step) bool { return earlier.Break == step.Break }):
		e.addf("", CodeDuplicate, "the break %q is already in the plan", step.Break)
	}
	return e
}
