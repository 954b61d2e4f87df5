package polyline

import (
	"math"
	"slices"
	"testing"
)

// corner goes north for 100 s, waits 30 s, and goes east for 100 s. Its second point adds nothing.
var corner = Line{{0, 0, 0, 0}, {0.005, 0, 50, 556}, {0.01, 0, 100, 1112}, {0.01, 0, 130, 1112}, {0.01, 0.01, 230, 2224}}

func near(p, q Point) bool {
	return math.Abs(p.Lat-q.Lat)+math.Abs(p.Lon-q.Lon) < 1e-8 && math.Abs(p.Seconds-q.Seconds)+math.Abs(p.Metres-q.Metres) < 1e-3
}

func TestAtFollowsTheTimes(t *testing.T) {
	for seconds, want := range map[float64]Point{-1: corner[0], 115: {0.01, 0, 115, 1112}, 180: {0.01, 0.005, 180, 1668}, 999: corner.End()} {
		if got := corner.At(seconds); !near(got, want) {
			t.Errorf("after %v s it is at %v, want %v", seconds, got, want)
		}
	}
}

func TestTheRestOfALineCountsFromTheNearestPoint(t *testing.T) {
	nearest, metres := corner.Nearest(0.0101, 0.005)
	want := Line{{0.01, 0.005, 0, 0}, {0.01, 0.01, 50, 556}}
	if rest := corner.From(nearest); math.Abs(metres-11.1) > 0.1 || !slices.EqualFunc(rest, want, near) {
		t.Errorf("the line is %v m away, and its rest is %v", metres, rest)
	}
}

func TestSimplifyKeepsCornersAndWaits(t *testing.T) {
	if got, want := corner.Simplify(2, 2), slices.Delete(slices.Clone(corner), 1, 2); !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestStoredLinesStayReadable(t *testing.T) {
	const stored Encoded = "AAAAAOgHAOgH2AjoBwDoB9gIAADYBAAA0A/QD7AR"
	if got := corner.Encode(); got != stored || !slices.EqualFunc(got.Decode(), corner, near) {
		t.Errorf("it is encoded as %s, and read as %v", got, got.Decode())
	}
	for _, damaged := range []Encoded{"", "!", stored[:len(stored)-4], "AAAAAA"} {
		if line := damaged.Decode(); line != nil {
			t.Errorf("%q is read as %v", damaged, line)
		}
	}
}
