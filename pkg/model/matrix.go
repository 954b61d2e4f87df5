package model

import (
	"errors"
	"math"
	"slices"
	"strconv"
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
	s.list(func(int) {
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
			if !values.contains(value) && !math.IsInf(value, 1) && len(e) < maxErrors {
				e.number(indexed(indexed("", i), j), value, values)
			}
		}
	}
	return e
}
