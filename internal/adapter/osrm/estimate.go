package osrm

// This file estimates the legs that the server has not given.

import (
	"math"

	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	// plainKmh is the speed of an estimate until minSampleM of a fleet's legs have been fetched.
	plainKmh, minSampleM = 30, 20_000
	// A vehicle that is within sameStartM of a position still has that position's legs.
	sameStartM = 200
)

// rate is the road distance and time for a metre of straight line.
type rate struct{ metres, seconds float64 }

func plainRate(travel *model.Travel) rate {
	return rate{travel.DetourFactor(), travel.DetourFactor() * 3.6 / plainKmh}
}

// legSample sums some of the legs that have been fetched.
type legSample struct{ straightM, metres, seconds float64 }

func (s *legSample) add(from, to *point, leg cell) {
	if leg.decimetres != noRoute {
		s.straightM += from.position.metresTo(to.position)
		s.metres += float64(leg.decimetres) / 10
		s.seconds += float64(leg.deciseconds) / 10
	}
}

func (s *legSample) rate(otherwise rate) rate {
	if s.straightM < minSampleM {
		return otherwise
	}
	return rate{s.metres / s.straightM, s.seconds / s.straightM}
}

func (t *Table) estimate(a, b *place, why source) (metres, seconds float64, _ source) {
	straight := a.position.metresTo(b.position)
	return straight * t.rate.metres, straight * t.rate.seconds, why
}

// estimateFromEarlier gives a leg that has not been fetched. That of a moving vehicle is adjusted
// from the latest of its positions that has one.
func (t *Table) estimateFromEarlier(a, b *place) (metres, seconds float64, from source) {
	for _, earlier := range a.earlier {
		leg := earlier.legTo(b.point)
		if !t.sees(leg.revision) && !t.offRoad(earlier) {
			continue
		}
		near := earlier.position.metresTo(a.position) <= sameStartM
		switch {
		case t.offRoad(earlier) && near:
			return t.estimate(a, b, noRoad)
		case t.offRoad(earlier):
			continue
		}
		if metres, seconds, from = t.read(a, b, leg); from == fromServer && !math.IsInf(metres, 1) {
			metres, seconds = t.adjust(metres, seconds, earlier.position.metresTo(b.position), a.position.metresTo(b.position))
		}
		if !near {
			from = provisional
		}
		return metres, seconds, from
	}
	return t.estimate(a, b, provisional)
}

// adjust changes a leg whose straight line was beforeM and is nowM.
func (t *Table) adjust(metres, seconds, beforeM, nowM float64) (newMetres, newSeconds float64) {
	if nowM < beforeM {
		return metres * nowM / beforeM, seconds * nowM / beforeM
	}
	return metres + (nowM-beforeM)*t.rate.metres, seconds + (nowM-beforeM)*t.rate.seconds
}
