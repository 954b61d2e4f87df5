package trips

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"time"
)

// lateHour matches a time of day past 24:00, as timetables write the small hours of the next day.
var lateHour = regexp.MustCompile(`^(2[4-9]|[34]\d)(:.*)$`)

// timeColumn reads a column of times. Its cells may hold a date and time, a time of day, or a number.
type timeColumn struct {
	field string
	// dateField gives the day of a cell that has none. It is empty if there is no such column.
	dateField string
	// format is as [Options.TimeFormat], and empty unless the cells are numbers.
	format string
	// undated is set if no row has a date. Its times then follow start.
	undated bool
	start   time.Time
	// daysOn counts the midnights before each row of an undated column.
	daysOn map[*row]int
}

// DefaultStart is the default of [Options.Start]. It is fixed, so that a file reads the same on any day.
func DefaultStart(zone *time.Location) time.Time { return time.Date(2024, 1, 1, 0, 0, 0, 0, zone) }

func newTimeColumn(t *table, field string, options *Options) (c *timeColumn, err error) {
	zone := cmp.Or(options.Zone, time.UTC)
	c = &timeColumn{field: field, start: cmp.Or(options.Start, DefaultStart(zone)).In(zone)}
	for _, name := range []string{"date", field + "_date"} {
		if t.has(name) {
			c.dateField = name
		}
	}
	if c.format, err = inferTimeFormat(t, c, options); err != nil {
		return nil, err
	}
	for i := range t.rows {
		text := c.text(&t.rows[i])
		date, clock := splitClock(text)
		if c.dateField != "" || clock != nil && date != "" || unixTime.MatchString(text) {
			c.undated = false
			break
		}
		c.undated = c.undated || clock != nil || c.elapsed()
	}
	return c, nil
}

func (c *timeColumn) elapsed() bool { return units[c.format] != 0 }

// text is a cell with colons in any time of day.
func (c *timeColumn) text(r *row) string {
	text := normalizeCell(r.text(c.field))
	number, isNumber := parseDecimal(text)
	switch {
	case c.format == formatDays && isNumber:
		return formatSerial(number, false)
	case c.format == formatClock:
		return cmp.Or(clockOf(text), text)
	}
	return expandClock(text)
}

// date returns the text of a row's date, and the field that has it.
func (c *timeColumn) date(r *row) (date, field string) {
	date, clock := splitClock(c.text(r))
	if c.dateField == "" || !c.elapsed() && (date != "" || clock == nil) {
		return date, c.field
	}
	date, _ = splitClock(normalizeCell(r.text(c.dateField))) // Spreadsheets add 00:00.
	return date, c.dateField
}

func (c *timeColumn) read(r *row, p timeParser) time.Time {
	day := c.start.AddDate(0, 0, c.daysOn[r]).Format(time.DateOnly)
	date, field := c.date(r)
	var t time.Time
	var err error
	switch {
	case c.undated && c.elapsed():
		t = c.start
	case c.elapsed():
		t, err = p.parse(date + " 00:00")
	case c.undated:
		t, err = p.parseOn(day, c.text(r))
	case field == c.dateField:
		t, err = p.parseOn(date, c.text(r))
	default:
		t, err = p.parse(c.text(r))
	}
	switch {
	case err != nil && field == c.dateField:
		r.fail(c.field, fmt.Sprintf("on %.40q %s", r.text(field), err))
	case err != nil:
		r.fail(c.field, err.Error())
	case c.elapsed():
		t = t.Add(time.Duration(r.number(c.field, 0, maxElapsed) * float64(units[c.format])).Round(time.Millisecond))
	}
	return t.UTC()
}

// readAfter returns the first moment from earliest on that has a row's time of day.
func (c *timeColumn) readAfter(r *row, p timeParser, earliest time.Time) time.Time {
	day := earliest.In(p.zone)
	t, err := p.parseOn(day.Format(time.DateOnly), c.text(r))
	if err == nil && t.Before(earliest) {
		t, err = p.parseOn(day.AddDate(0, 0, 1).Format(time.DateOnly), c.text(r))
	}
	if err != nil {
		r.fail(c.field, err.Error())
	}
	return t
}

// parseOn joins a date and a time of day, which may be past 24:00.
func (p timeParser) parseOn(date, clock string) (time.Time, error) {
	if late := lateHour.FindStringSubmatch(clock); late != nil {
		day, err := parseDate(date, p.order)
		if err != nil {
			return day, err
		}
		hour, _ := strconv.Atoi(late[1])
		date, clock = day.AddDate(0, 0, 1).Format(time.DateOnly), strconv.Itoa(hour-24)+late[2]
	}
	return p.parse(date + " " + clock)
}

// findMidnights fills daysOn if the times of day are in order, except where they step back by more
// than half a day. In any other order they are all on one day.
func (c *timeColumn) findMidnights(t *table, options *Options) {
	daysOn, days, firstLine := map[*row]int{}, 0, 0
	var previous time.Time
	for i := range t.rows {
		r := &t.rows[i]
		now, err := timeParser{zone: time.UTC}.parseOn(c.start.Format(time.DateOnly), c.text(r))
		switch {
		case err != nil:
			continue
		case previous.Sub(now) > 12*time.Hour:
			days, firstLine = days+1, cmp.Or(firstLine, r.line)
		case now.Before(previous):
			return
		}
		daysOn[r], previous = days, now
	}
	if c.daysOn = daysOn; days > 0 {
		options.notef("line %d is taken to be after midnight", firstLine)
	}
}
