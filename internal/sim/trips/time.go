package trips

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	_ "time/tzdata" // zone names must work where the system has no list of them
)

var (
	// clockPattern finds the time of day at the end of a value, with any offset.
	clockPattern = regexp.MustCompile(`(?i)(?:^|[T_ ]|, )(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?([AP]M)? ?(Z|UTC|GMT|(?:UTC|GMT)?[+-]\d\d(?::?\d\d)?)?$`)
	numericDate  = regexp.MustCompile(`^(\d{1,4})([-/.]) ?(\d{1,2})[-/.] ?(\d{1,4})\.?$`)
	unixTime     = regexp.MustCompile(`^1\d{9}(\d{3}|[.,]\d+)?$`)
	// compactTimes have groups for the date, the hour, the minute, the second and the rest.
	compactTimes = []*regexp.Regexp{
		regexp.MustCompile(`^((?:19|20|21)\d{6})[Tt_ -]?(\d\d)(\d\d)(\d\d)?((?:[.,]\d+)? ?(?:Z|[+-][\d:]+)?)$`),
		regexp.MustCompile(`^(\d+[-/.]\d+[-/.]\d+)[Tt_ ](\d{1,2})[.h]?(\d\d)(?:\.?(\d\d))?( ?(?:Z|[+-][\d:]+)?)$`),
	}

	namedDates = []string{"2 Jan 2006", "2 January 2006", "Jan 2 2006", "January 2 2006", "2006 Jan 2", "20060102"}
	dateOrders = []string{"dmy", "mdy", "ymd"}

	errNotATime = errors.New("is not a date and time; write it as 2026-03-02 08:15:00")
)

// timeParser parses dates with times, in one zone and one date order.
type timeParser struct {
	zone  *time.Location
	order string
}

// expandClock puts colons into a time that follows a date and lacks them, as in 20260302T0815 or
// 2.3.2026 8.15.
func expandClock(text string) string {
	for _, pattern := range compactTimes {
		if parts := pattern.FindStringSubmatch(text); parts != nil {
			return fmt.Sprintf("%s %s:%s:%s%s", parts[1], parts[2], parts[3], cmp.Or(parts[4], "00"), parts[5])
		}
	}
	return text
}

func (p timeParser) parse(text string) (time.Time, error) {
	if unixTime.MatchString(text) {
		digits, _ := strconv.ParseInt((strings.NewReplacer(".", "", ",", "").Replace(text) + "000")[:13], 10, 64)
		return time.UnixMilli(digits).UTC(), nil
	}
	date, clock := splitClock(text)
	day, err := parseDate(date, p.order)
	switch {
	case err != nil && decimal.MatchString(text):
		return day, errors.New("is a number among dates, perhaps a spreadsheet's count of days; format the column as a date and time, and save it again")
	case date == "" && clock != nil:
		return day, errors.New("has no date; add one, or name its column with --column date=HEADING")
	case err != nil:
		return day, err
	case clock == nil:
		return day, errors.New("has no time of day; write it as 2026-03-02 08:15:00, or name the time's column with --column time=HEADING")
	}
	return combineDateAndClock(day, clock, p.zone)
}

// ParseTime reads a time given on the command line. A time of day alone is
// taken on the same day as the moment near.
func ParseTime(text string, near time.Time, options Options) (time.Time, error) {
	zone, text := cmp.Or(options.Zone, time.UTC), expandClock(text)
	switch date, clock := splitClock(text); {
	case date == "":
		text = near.In(zone).Format(time.DateOnly) + " " + text
	case clock == nil && !unixTime.MatchString(text):
		text += " 00:00"
	}
	t, err := timeParser{zone, "iso"}.parse(text)
	if err != nil {
		return t, fmt.Errorf("%q %w", text, err)
	}
	return t, nil
}

// splitClock returns the date, and clockPattern's groups if there is a time.
func splitClock(text string) (date string, clock []string) {
	clock = clockPattern.FindStringSubmatch(text)
	if clock == nil {
		return text, nil
	}
	return strings.TrimSuffix(text, clock[0]), clock
}

// parseDate returns midnight in UTC. The order applies only to a numeric date that does not
// begin with a four-digit year.
func parseDate(text, order string) (time.Time, error) {
	parts := numericDate.FindStringSubmatch(text)
	if parts == nil {
		words := strings.Join(strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(" ,-/.", r) }), " ")
		for _, layout := range namedDates {
			if day, err := time.Parse(layout, words); err == nil {
				return day, nil
			}
		}
		return time.Time{}, errNotATime
	}
	if len(parts[1]) == 4 {
		order = "ymd"
	}
	if !slices.Contains(dateOrders, order) {
		return time.Time{}, errNotATime
	}
	fields := []string{parts[1], parts[3], parts[4]}
	part := func(letter string) string { return fields[strings.Index(order, letter)] }
	layout := "2006 1 2"
	if len(part("y")) == 2 {
		layout = "06 1 2"
	}
	day, err := time.Parse(layout, part("y")+" "+part("m")+" "+part("d"))
	if err != nil {
		return day, fmt.Errorf("is no date in the order %s; correct it, or pass another --date-order", order)
	}
	return day, nil
}

// combineDateAndClock joins a date and a time of day, using the time's own UTC offset or else
// the zone.
func combineDateAndClock(day time.Time, clock []string, zone *time.Location) (time.Time, error) {
	number := func(digits string) int { n, _ := strconv.Atoi(digits); return n }
	hour, minute, second, milli := number(clock[1]), number(clock[2]), number(clock[3]), number((clock[4] + "000")[:3])
	half, offset := strings.ToUpper(clock[5]), strings.ToUpper(clock[6])
	if hour > 23 && hour+minute+second+milli != 24 || minute > 59 || second > 59 || half != "" && (hour == 0 || hour > 12) {
		return day, errors.New("has no such time of day")
	}
	if day.Year() < 1971 || day.Year() > 2198 {
		return day, errors.New("is not in the years 1971 to 2198")
	}
	if half != "" {
		hour = hour%12 + map[string]int{"PM": 12}[half]
	}
	wall := day.Add(time.Duration(((hour*60+minute)*60+second)*1000+milli) * time.Millisecond)
	if offset == "" {
		return inZone(wall, zone)
	}
	digits := strings.ReplaceAll(strings.TrimLeft(offset, "ZUTCGM+-"), ":", "") + "0000"
	east := time.Duration(number(digits[:2])*60+number(digits[2:4])) * time.Minute
	if east > 18*time.Hour || number(digits[2:4]) > 59 {
		return day, errors.New("has no such offset from UTC")
	}
	if strings.Contains(offset, "-") {
		east = -east
	}
	return wall.Add(-east), nil
}

// inZone interprets wall, a wall-clock time held as UTC, in the zone. It fails if a clock
// change skipped or repeated that time.
func inZone(wall time.Time, zone *time.Location) (time.Time, error) {
	var instants []time.Time
	for _, days := range []int{-1, 1} {
		_, offset := wall.AddDate(0, 0, days).In(zone).Zone()
		instant := wall.Add(-time.Duration(offset) * time.Second)
		if _, actual := instant.In(zone).Zone(); actual == offset && !slices.ContainsFunc(instants, instant.Equal) {
			instants = append(instants, instant)
		}
	}
	switch len(instants) {
	case 0:
		return wall, fmt.Errorf("was skipped when clocks went forward in %s; check --zone", zone)
	case 1:
		return instants[0], nil
	default:
		return wall, fmt.Errorf("came twice when clocks went back in %s; add its offset, %s or %s",
			zone, instants[0].In(zone).Format("-07:00"), instants[1].In(zone).Format("-07:00"))
	}
}
