package model

import (
	"cmp"
	"time"
)

// Scope is the fleet or problem against which a value is checked. Its checks add to
// those made in decoding. Their paths start at the value checked; see [Errors.Under].
type Scope struct {
	// Model defaults to haversine.
	Model TravelModel
	// Site returns the site with an id, or nil.
	Site func(id string) *Site
	// Now bounds how far ahead a time may be. Zero sets no bound.
	Now time.Time
}

// CheckMatrix checks that a matrix model has one row for each site.
func (t *Travel) CheckMatrix(sites int) (e Errors) {
	if t.Model == MatrixModel && len(t.DistancesM) != sites {
		e.addf("distances_m", CodeConflict, "has %d rows for %d sites", len(t.DistancesM), sites)
	}
	return e
}

// CheckSite checks that a site has the coordinates that the travel model needs.
func (s Scope) CheckSite(site *Site) (e Errors) {
	if s.Model != MatrixModel {
		place := site.Place()
		e = s.checkCoordinates(&place)
	}
	s.checkNotTooFarAhead(&e, "open.from", site.Open.From)
	return e
}

// CheckVehicle checks a vehicle's places and times.
func (s Scope) CheckVehicle(v *Vehicle) (e Errors) {
	e.nest("start", s.checkPlace(&v.Start))
	if v.End != nil {
		e.nest("end", s.checkPlace(v.End))
	}
	s.checkNotTooFarAhead(&e, "shift.from", v.Shift.From)
	return e
}

// CheckDemand checks a demand's places and times. Its list of vehicles may name
// some that are absent, since vehicles come and go.
func (s Scope) CheckDemand(d *Demand) (e Errors) {
	e.nest("pickup", s.checkPlace(&d.Pickup.Place))
	e.nest("delivery", s.checkPlace(&d.Delivery.Place))
	s.checkNotTooFarAhead(&e, "pickup.window.from", d.Pickup.Window.From)
	s.checkNotTooFarAhead(&e, "delivery.window.from", d.Delivery.Window.From)
	s.checkNotTooFarAhead(&e, "picked_up_at", d.PickedUpAt)
	for i, id := range d.Via {
		e.nestItem("via", i, s.checkSiteID(id))
	}
	return e
}

// CheckReport checks a report's time and sites. It ignores coordinates that come with
// a site or under the matrix model, since they are only the driver's GPS fix.
func (s Scope) CheckReport(r *Report) (e Errors) {
	if r.Site != "" {
		e.nest("site", s.checkSiteID(r.Site))
	} else if r.Place != (Place{}) && s.Model != MatrixModel {
		e = s.checkCoordinates(&r.Place)
	}
	s.checkNotTooFarAhead(&e, "at", r.At)
	for i, done := range r.Done {
		if done.Site != "" {
			e.nestItem("done", i, s.checkSiteID(done.Site).Under("site"))
		}
	}
	return e
}

func (s Scope) checkSiteID(id string) (e Errors) {
	if s.Site(id) == nil {
		e.addf("", CodeUnknownID, `there is no site "%s"`, printable(id))
	}
	return e
}

func (s Scope) checkPlace(p *Place) (e Errors) {
	if p.Site == "" {
		return s.checkCoordinates(p)
	}
	site := s.Site(p.Site)
	if site == nil {
		return s.checkSiteID(p.Site).Under("site")
	}
	differs := func(given, own *float64) bool { return given != nil && (own == nil || *given != *own) }
	if differs(p.Lat, site.Lat) || differs(p.Lon, site.Lon) || differs(p.X, site.X) || differs(p.Y, site.Y) {
		e.addf("", CodeConflict, `has coordinates other than those of site "%s"; give one or the other`, printable(p.Site))
	}
	return e
}

func (s Scope) checkCoordinates(p *Place) (e Errors) {
	switch {
	case s.Model == MatrixModel:
		e.addf("site", CodeMissing, "must be given, as every place of the matrix model is a site")
	case s.Model == Euclidean && p.X == nil:
		e.addf("", CodeConflict, "needs x and y, as the travel model is euclidean")
	case s.Model != Euclidean && p.Lat == nil:
		e.addf("", CodeConflict, "needs lat and lon, as the travel model is %s", cmp.Or(s.Model, Haversine))
	}
	return e
}

func (s Scope) checkNotTooFarAhead(e *Errors, path string, t time.Time) {
	if !s.Now.IsZero() && t.After(s.Now.Add(maxAhead)) {
		e.overLimit(path, "days ahead", int(maxAhead/(24*time.Hour)))
	}
}
