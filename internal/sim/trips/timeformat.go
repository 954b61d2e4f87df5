package trips

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
)

// The values of [Options.TimeFormat].
const (
	formatSeconds = "seconds"
	formatMinutes = "minutes"
	formatClock   = "clock"
	formatDays    = "days"
)

// maxElapsed bounds seconds or minutes from the start. A larger number is a date, as in 20260302.
const maxElapsed = 1e7

var (
	units = map[string]time.Duration{formatSeconds: time.Second, formatMinutes: time.Minute}

	// bareClocks have groups for the hour, the minute and any second: 8.15 or 8h15, 815, 81500, and 5 for 00:05.
	bareClocks = []*regexp.Regexp{
		regexp.MustCompile(`^([01]?\d|2[0-4])[.h]([0-5]\d)()$`),
		regexp.MustCompile(`^([01]?\d|2[0-4])([0-5]\d)([0-5]\d)?$`),
		regexp.MustCompile(`^()([0-5]?\d)()$`),
	}
	// Headings that name a unit.
	inSeconds = regexp.MustCompile(`(?i)sec|[_ (\[]s\b`)
	inMinutes = regexp.MustCompile(`(?i)min`)
)

// clockOf writes a number that is a time of day with colons, and returns "" for any other.
func clockOf(number string) string {
	for _, pattern := range bareClocks {
		if parts := pattern.FindStringSubmatch(number); parts != nil {
			return fmt.Sprintf("%02s:%02s:%02s", parts[1], parts[2], parts[3])
		}
	}
	return ""
}

// inferTimeFormat says what a column's numbers are, or returns "" if most of its cells are none.
func inferTimeFormat(t *table, c *timeColumn, options *Options) (string, error) {
	numbers, first := bareNumbers(t, c.field)
	heading := t.heading(c.field)
	switch {
	case numbers == nil:
		return "", nil
	case options.TimeFormat != "":
		return options.TimeFormat, nil
	case mayHaveThousands(numbers):
		marked := slices.IndexFunc(t.rows, func(r row) bool { return thousands.MatchString(normalizeCell(r.text(c.field))) })
		return "", t.rows[marked].errorIn(c.field, "could have decimals or a mark for thousands; write it without the mark, or pass --time-format if they are decimals")
	case inSeconds.MatchString(heading):
		return formatSeconds, nil
	case inMinutes.MatchString(heading):
		return formatMinutes, nil
	}
	if couldBeClocks(numbers) {
		// No count is written 0815, and few need a date beside them.
		padded := slices.ContainsFunc(numbers, func(n string) bool { return n[0] == '0' && len(n) > 3 && n[1] != '.' || strings.Contains(n, "h") })
		if !padded && c.dateField == "" {
			return "", first.errorIn(c.field, "could be a time of day or a count from the start; pass --time-format clock, seconds or minutes")
		}
		return formatClock, nil
	}
	if couldBeDays(numbers) {
		return "", first.errorIn(c.field, "could be a spreadsheet's count of days or a count from the start; pass --time-format days, seconds or minutes")
	}
	options.notef("read %q as seconds from the start; --time-format changes that", heading)
	return formatSeconds, nil
}

// bareNumbers returns a column's numbers and the row of the first, if they are most of its cells.
func bareNumbers(t *table, field string) (numbers []string, first *row) {
	filled := 0
	for i := range t.rows {
		text := normalizeCell(t.rows[i].text(field))
		if text != "" {
			filled++
		}
		if value, ok := parseDecimal(text); ok && value < maxElapsed || clockOf(text) != "" {
			numbers, first = append(numbers, text), cmp.Or(first, &t.rows[i])
		}
	}
	if 2*len(numbers) <= filled {
		return nil, nil
	}
	return numbers, first
}

// mayHaveThousands reports whether some numbers have a point or comma, and each could mark thousands.
func mayHaveThousands(numbers []string) bool {
	return slices.ContainsFunc(numbers, thousands.MatchString) &&
		!slices.ContainsFunc(numbers, func(n string) bool { return strings.ContainsAny(n, ".,") && !thousands.MatchString(n) })
}

// couldBeClocks reports whether all numbers are times of day. Small counts often are by chance, so
// a list with one of them must be long.
func couldBeClocks(numbers []string) bool {
	const long = 20
	lengths, distinct := map[int]bool{}, map[string]bool{}
	for _, number := range numbers {
		if clockOf(number) == "" {
			return false
		}
		lengths[len(number)], distinct[number] = true, true
	}
	return len(distinct) >= long || !lengths[1] && !lengths[2]
}

// couldBeDays reports whether the numbers, some with a fraction, are all within one day or all among
// the days from 1982 to 2064.
func couldBeDays(numbers []string) bool {
	low, high, fractions := maxElapsed, 0.0, false
	for _, number := range numbers {
		value, _ := parseDecimal(number)
		low, high, fractions = min(low, value), max(high, value), fractions || value != float64(int(value))
	}
	return fractions && (high < 1 || low > 30_000 && high < 60_000)
}
