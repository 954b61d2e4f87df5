package trips

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

var (
	// decimal is stricter than strconv, which takes NaN, Inf, 0x1p3 and 1_000.
	decimal   = regexp.MustCompile(`^[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?$`)
	thousands = regexp.MustCompile(`^[1-9]\d{0,2}[.,]\d{3}$`)
)

// normalizeCell converts full-width digits, the Unicode minus sign and unusual spaces to
// ASCII.
func normalizeCell(cell string) string {
	return strings.Join(strings.Fields(strings.ReplaceAll(width.Fold.String(cell), "−", "-")), " ")
}

// parseDecimal reads a number with a decimal point or comma.
func parseDecimal(text string) (value float64, ok bool) {
	value, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	return value, err == nil && decimal.MatchString(text)
}

// number reads a value within bounds.
func (r *row) number(field string, low, high float64) float64 {
	text := normalizeCell(r.text(field))
	value, ok := parseDecimal(text)
	switch {
	case text == "":
		r.fail(field, "is empty; it needs a number")
	case !ok:
		r.fail(field, "is not a number; write digits only, with any minus sign in front, as in -73.99")
	case value < low || value > high:
		r.fail(field, fmt.Sprintf("is not between %g and %g", low, high))
	default:
		return value
	}
	return 0
}

// coordinate reads degrees. They are below 1,000, so a comma or point is always a decimal
// mark.
func (r *row) coordinate(field string, limit float64) float64 { return r.number(field, -limit, limit) }

// quantity reads a number that is not negative, and an empty cell as 0.
func (r *row) quantity(field string) float64 {
	text := normalizeCell(r.text(field))
	if text == "" {
		return 0
	}
	if thousands.MatchString(text) {
		r.fail(field, "could have decimals or a mark for thousands; write it without the mark")
	}
	return r.number(field, 0, 100_000)
}

// count reads a quantity that is whole.
func (r *row) count(field string) float64 {
	value := r.quantity(field)
	if value != math.Trunc(value) {
		r.fail(field, "is not a whole number")
	}
	return value
}
