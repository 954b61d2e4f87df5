package fleet

// This file catches the coordinates that cannot be meant, in bookings and in reports.

import (
	"fmt"
	"math"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	// minReachM is how far from its vehicles and sites any fleet may be asked to go.
	minReachM = 250_000.0
	// anchorZones is the side, in zones, of a square that one anchor stands for.
	anchorZones = 32
	// A position is believed if it is within maxFixErrorM of where the vehicle could have got
	// to at maxSpeedKmh, or at twice its own speed.
	maxFixErrorM, maxSpeedKmh = 3000, 200
)

// region is where a fleet works, as far as its setup shows.
type region struct {
	// anchors stand for the sites and for the vehicles' starts and ends.
	anchors []model.Place
	reachM  float64
}

func (s *State) newRegion() *region {
	r, seen := &region{reachM: minReachM}, map[[2]int]bool{}
	add := func(p model.Place) {
		column, row := s.square(p)
		if square := [2]int{column / anchorZones, row / anchorZones}; !seen[square] {
			seen[square], r.anchors = true, append(r.anchors, p)
		}
	}
	for i := range s.Sites {
		add(s.Sites[i].Place())
	}
	for _, v := range s.Vehicles {
		add(s.resolve(v.Start))
		if v.End != nil {
			add(s.resolve(*v.End))
		}
	}
	if len(r.anchors) > 1 {
		r.anchors = slices.DeleteFunc(r.anchors, s.atNullIsland)
	}
	// A fleet that is spread over a country also serves what lies between its depots.
	for _, anchor := range r.anchors {
		r.reachM = max(r.reachM, s.straightM(r.anchors[0], anchor)/2)
	}
	return r
}

// atNullIsland reports whether a place is at 0,0, which is what a missing fix or a failed
// address look-up gives.
func (s *State) atNullIsland(p model.Place) bool {
	const degrees = 0.001
	return s.Travel.Model != model.Euclidean && math.Abs(*p.Lat) < degrees && math.Abs(*p.Lon) < degrees
}

func (s *State) inRegion(p model.Place) bool {
	if s.region == nil {
		s.region = s.newRegion()
	}
	if len(s.region.anchors) == 0 {
		return !s.atNullIsland(p)
	}
	return slices.ContainsFunc(s.region.anchors, func(anchor model.Place) bool { return s.straightM(anchor, p) <= s.region.reachM })
}

// mistake returns the slip that explains a place outside the region, or "" if none does.
func (s *State) mistake(p model.Place) string {
	switch {
	case s.Travel.Model == model.Euclidean && s.inRegion(model.Place{X: p.Y, Y: p.X}):
		return "x and y seem to be swapped"
	case s.Travel.Model == model.Euclidean:
		return ""
	case s.atNullIsland(p):
		return "it is at 0,0, which usually means that its coordinates were not found"
	case math.Abs(*p.Lon) <= 90 && s.inRegion(model.Place{Lat: p.Lon, Lon: p.Lat}):
		return "lat and lon seem to be swapped"
	case s.inRegion(model.Place{Lat: p.Lat, Lon: new(-*p.Lon)}):
		return "lon seems to have the wrong sign"
	case s.inRegion(model.Place{Lat: new(-*p.Lat), Lon: p.Lon}):
		return "lat seems to have the wrong sign"
	default:
		return ""
	}
}

// checkRegion refuses a booking with an end far from the fleet. An area takes the region's place,
// and the solver applies it to all but the loads that are under way.
func (s *State) checkRegion(d *model.Demand, pickedUp bool) (e model.Errors) {
	check := func(path string, p model.Place) {
		if s.onMatrix() || p.Site != "" || s.inRegion(p) {
			return
		}
		cause := s.mistake(p)
		if cause == "" {
			cause = fmt.Sprintf("it is over %.0f km from every vehicle and site; to serve it, set an area that holds it", s.region.reachM/1000)
		}
		e = append(e, model.FieldError{Path: path, Code: model.CodeInvalid, Message: "is outside the fleet's region: " + cause})
	}
	switch area := s.Settings.Area; {
	case s.Format1Rules:
	case area == nil:
		if !pickedUp {
			check("pickup", d.Pickup.Place)
		}
		check("delivery", d.Delivery.Place)
	case pickedUp && !area.Contains(s.resolve(d.Delivery.Place)):
		return conflict("delivery", "is outside the area, and the demand has been picked up")
	}
	return e
}

func (s *State) inArea(d *demand) bool {
	area := s.Settings.Area
	return area == nil || area.Contains(s.resolve(d.Pickup.Place)) && area.Contains(s.resolve(d.Delivery.Place))
}

// doubtPosition returns why a reported position is not believed, or "" if it is. Reports that
// agree with each other for long enough are believed, since the last position may have been the
// wrong one.
func (s *State) doubtPosition(v *vehicle, p position) string {
	last := v.LastPosition
	if last.At != 0 && s.couldDrive(v, last, p) || s.straightM(v.Drive.From, p.Place) <= maxFixErrorM {
		return ""
	}
	if inRegion := s.inRegion(p.Place); inRegion && last.At == 0 {
		return ""
	} else if slip := s.mistake(p.Place); !inRegion && slip != "" {
		return slip
	}
	if v.Doubted.At == 0 || !s.couldDrive(v, v.Doubted, p) {
		v.Doubted = p
	} else if p.At-v.Doubted.At >= confirmationTime {
		return ""
	}
	return "the vehicle cannot have got there from where it was"
}

func (s *State) couldDrive(v *vehicle, from, to position) bool {
	metres := (to.At - from.At).abs().seconds() * max(maxSpeedKmh, 2*v.Speed()) / 3.6
	return s.straightM(from.Place, to.Place) <= maxFixErrorM+min(metres, minReachM)
}
