package model

// This file holds the checks that need nothing but the value itself.

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

func (s valueRange) contains(value float64) bool { return s.low <= value && value <= s.high }

func (e *Errors) number(path string, value float64, within valueRange) {
	if within.contains(value) {
		return
	}
	low, high := strconv.FormatFloat(within.low, 'f', -1, 64), strconv.FormatFloat(within.high, 'f', -1, 64)
	switch {
	case within == latitudes:
		e.addf(path, CodeInvalid, "must be between %s and %s; are lat and lon swapped?", low, high)
	case within.limit == "":
		e.addf(path, CodeInvalid, "must be between %s and %s", low, high)
	case value < 0 && within.low == 0:
		e.addf(path, CodeInvalid, "must not be negative")
	default:
		e.addf(path, CodeLimit, "outside the limits on %s, which are %s and %s", within.limit, low, high)
	}
}

func optional[T int | float64](e *Errors, path string, value *T, within valueRange) {
	if value != nil {
		e.number(path, float64(*value), within)
	}
}

// oneOf checks a field that is left out or has one of a few values.
func oneOf[T ~string](e *Errors, path string, value T, allowed ...T) {
	if value == "" || slices.Contains(allowed, value) {
		return
	}
	names := make([]string, len(allowed))
	for i, name := range allowed {
		names[i] = string(name)
	}
	e.addf(path, CodeInvalid, `unknown value "%s"; %s`, printable(string(value)), suggest(string(value), names))
}

func checkID(id string) (e Errors) {
	switch {
	case id == "":
		e.addf("", CodeMissing, "must be given and not be empty")
	case len(id) > MaxIDBytes:
		e.overLimit("", "an id's bytes", MaxIDBytes)
	case strings.ContainsRune(id, utf8.RuneError):
		e.addf("", CodeInvalid, "has a damaged character (U+FFFD); the text was decoded with the wrong encoding")
	case strings.ContainsFunc(id, unicode.IsControl):
		e.addf("", CodeInvalid, "must have no control characters")
	}
	return e
}

func (e *Errors) ids(path string, ids []string, limit int) {
	if len(ids) > limit {
		e.overLimit(path, "items in this list", limit)
		return
	}
	for i, id := range ids {
		e.nestItem(path, i, checkID(id))
	}
}

func (e *Errors) year(path string, t time.Time) {
	if year := t.Year(); year < firstYear || year > lastYear {
		e.addf(path, CodeLimit, "outside the limits on years, which are %d and %d", firstYear, lastYear)
	}
}

func (e *Errors) time(path string, t time.Time) {
	if !t.IsZero() {
		e.year(path, t)
	}
}

func (w Window) check() (e Errors) {
	e.time("from", w.From)
	e.time("to", w.To)
	if !w.To.IsZero() && w.To.Before(w.From) {
		e.addf("", CodeConflict, "to is before from")
	}
	return e
}

func (l Load) check() (e Errors) {
	if len(l) > maxDimensions {
		e.overLimit("", "dimensions", maxDimensions)
		return e
	}
	valid := true
	for name, amount := range l {
		valid = valid && amounts.contains(amount) && checkID(name) == nil
	}
	if valid {
		return nil
	}
	// Replicas must report the same errors in the same order.
	for _, name := range slices.Sorted(maps.Keys(l)) {
		e.nest(printable(name), checkID(name))
		e.number(printable(name), l[name], amounts)
	}
	return e
}

// checkCoordinates accepts a place that is left out.
func (p *Place) checkCoordinates() (e Errors) {
	pair := func(a, b *float64, nameA, nameB string) {
		if a == nil && b != nil {
			e.addf(nameA, CodeMissing, "must be given with %s", nameB)
		} else if a != nil && b == nil {
			e.addf(nameB, CodeMissing, "must be given with %s", nameA)
		}
	}
	pair(p.Lat, p.Lon, "lat", "lon")
	pair(p.X, p.Y, "x", "y")
	optional(&e, "lat", p.Lat, latitudes)
	optional(&e, "lon", p.Lon, longitudes)
	optional(&e, "x", p.X, coordinates)
	optional(&e, "y", p.Y, coordinates)
	return e
}

func (p *Place) check() Errors {
	e := p.checkCoordinates()
	switch {
	case *p == Place{}:
		e.addf("", CodeMissing, "needs a place: site, or lat and lon, or x and y")
	case p.Site != "":
		e.nest("site", checkID(p.Site))
	case p.Lat != nil && p.X != nil:
		e.addf("", CodeConflict, "has both lat/lon and x/y; give one pair")
	}
	return e
}
