package model

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"sync"
)

// MarshalJSON writes +Inf as null.
func (m Matrix) MarshalJSON() ([]byte, error) {
	out := []byte{'['}
	for i, row := range m {
		if i > 0 {
			out = append(out, ',')
		}
		out = append(out, '[')
		for j, value := range row {
			if j > 0 {
				out = append(out, ',')
			}
			switch {
			case math.IsInf(value, 1):
				out = append(out, "null"...)
			case math.IsNaN(value), math.IsInf(value, -1):
				return nil, errors.New("a matrix holds NaN or -Inf")
			case value == float64(int32(value)):
				out = strconv.AppendInt(out, int64(value), 10)
			default:
				out = strconv.AppendFloat(out, value, 'g', -1, 64)
			}
		}
		out = append(out, ']')
	}
	return append(out, ']'), nil
}

// UnmarshalJSON reads null as +Inf.
func (m *Matrix) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		return nil
	}
	return decodeFile(data, m)
}

func (m *Matrix) decode(s *scanner) {
	if s.peek() != '[' {
		s.wrongType("a list of rows")
		return
	}
	*m = Matrix{}
	var row []float64
	s.list(func(i int) {
		if max(i+1, len(row)) > maxMatrixRows {
			s.abort(CodeLimit, "over the limit on a matrix's rows and columns, which is "+strconv.Itoa(maxMatrixRows))
			return
		}
		if s.peek() != '[' {
			s.wrongType("a list of numbers")
			return
		}
		row = row[:0]
		s.list(func(int) {
			if s.peek() == 'n' && s.literal("null") {
				row = append(row, math.Inf(1))
			} else {
				row = append(row, s.float())
			}
		})
		*m = append(*m, slices.Clone(row))
	})
}

// check finds the errors of a matrix that should have n rows and columns.
func (m Matrix) check(n int, values valueRange) (e Errors) {
	if len(m) != n {
		e.addf("", CodeConflict, "has %d rows where distances_m has %d", len(m), n)
		return e
	}
	for i, row := range m {
		if len(row) != n {
			e.addf(indexed("", i), CodeInvalid, "has %d values; a square matrix of %d rows needs %[2]d", len(row), n)
		}
		for j, value := range row {
			if !values.contains(value) && !math.IsInf(value, 1) && len(e) < MaxErrors {
				e.number(indexed(indexed("", i), j), value, values)
			}
		}
	}
	return e
}

// CheckDiagonals names the first filler on the diagonal of each matrix, which must be square.
// A value there is the drive between two stops at one site.
func (t *Travel) CheckDiagonals() (e Errors) {
	e.nest("distances_m", t.DistancesM.checkDiagonal())
	e.nest("durations_s", t.DurationsS.checkDiagonal())
	return e
}

func (m Matrix) checkDiagonal() (e Errors) {
	// A filler is a number from minFiller up that no drive exceeds, or one that is
	// fillerRatio times the longest drive.
	const minFiller, fillerRatio = 9999, 10
	longest := sync.OnceValue(m.longestBetweenSites)
	for i, row := range m {
		switch value := row[i]; {
		case value == 0:
		case math.IsInf(value, 1) && !m.connects(i): // A site that is cut off may be null throughout.
		case value >= max(minFiller, longest()), longest() > 0 && value > fillerRatio*longest():
			e.addf(indexed(indexed("", i), i), CodeInvalid, "looks like a filler; the diagonal is the drive between two stops at one site, so write 0")
			return e
		}
	}
	return nil
}

func (m Matrix) longestBetweenSites() (longest float64) {
	for i, row := range m {
		for j, value := range row {
			if i != j && !math.IsInf(value, 1) {
				longest = max(longest, value)
			}
		}
	}
	return longest
}

// connects reports whether a site has both a way in and a way out.
func (m Matrix) connects(site int) bool {
	var in, out bool
	for other := range m {
		in, out = in || !math.IsInf(m[other][site], 1), out || !math.IsInf(m[site][other], 1)
	}
	return in && out
}
