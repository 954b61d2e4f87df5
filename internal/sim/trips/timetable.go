package trips

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
)

// scheduleSlack is how far a scheduled pickup may precede its booking, as when it was rounded down.
const scheduleSlack = time.Hour

// timetable reads when each trip of a table is booked, and when it is to be picked up.
type timetable struct {
	timeParser
	pickup *timeColumn
	// booking is nil if the table has only one time.
	booking *timeColumn
}

func newTimetable(t *table, options *Options) (*timetable, error) {
	fields := []string{"time"}
	switch {
	case t.has("scheduled") && t.has("booked"):
		fields = []string{"scheduled", "booked"}
		options.notef("ignored the column %q", t.heading("time"))
	case t.has("scheduled"):
		fields = []string{"scheduled", "time"}
	case t.has("booked"):
		fields = []string{"time", "booked"}
	}
	var columns []*timeColumn
	for _, field := range fields {
		column, err := newTimeColumn(t, field, options)
		if err != nil {
			return nil, err
		}
		columns = append(columns, column)
	}
	order, err := inferDateOrder(t, columns, options)
	times := &timetable{timeParser: timeParser{cmp.Or(options.Zone, time.UTC), order}, pickup: columns[0]}
	if len(columns) == 2 {
		times.booking = columns[1]
		options.notef("each trip is booked at %q, for a pickup from %q", t.heading(fields[1]), t.heading(fields[0]))
	}
	if first := columns[len(columns)-1]; first.undated {
		first.findMidnights(t, options)
		options.notef("%q has no dates, so the trips are played from %s; --start moves that", t.heading(first.field), first.start.Format(time.DateOnly))
	}
	return times, err
}

// read returns a trip's times. It has no booking time unless it was booked ahead.
func (times *timetable) read(r *row) (booked, pickup time.Time) {
	switch {
	case times.booking == nil || r.text(times.booking.field) == "":
		return booked, times.pickup.read(r, times.timeParser)
	case r.text(times.pickup.field) == "":
		return booked, times.booking.read(r, times.timeParser)
	}
	booked = times.booking.read(r, times.timeParser)
	if times.pickup.undated && !times.pickup.elapsed() {
		pickup = times.pickup.readAfter(r, times.timeParser, booked.Add(-scheduleSlack))
	} else {
		pickup = times.pickup.read(r, times.timeParser)
	}
	if booked.Sub(pickup) > scheduleSlack {
		r.fail(times.pickup.field, fmt.Sprintf("is before the booking at %.40q", r.text(times.booking.field)))
	}
	if !pickup.After(booked) {
		return time.Time{}, booked
	}
	return booked, pickup
}

// inferDateOrder returns the order of day, month and year that parses the most dates. If another
// parses as many and gives a different date it fails, unless that date has dots, which are
// written where the day comes first.
func inferDateOrder(t *table, columns []*timeColumn, options *Options) (string, error) {
	if options.DateOrder != "" {
		return options.DateOrder, nil
	}
	dates, fail := distinctDates(t, columns)
	readable := map[string]int{}
	for _, order := range dateOrders {
		for _, date := range dates {
			if _, err := parseDate(date, order); err == nil {
				readable[order]++
			}
		}
	}
	best := slices.MaxFunc(dateOrders, func(a, b string) int { return readable[a] - readable[b] })
	for _, other := range dateOrders {
		for _, date := range dates {
			one, err1 := parseDate(date, best)
			two, err2 := parseDate(date, other)
			const long = "2 January 2006"
			switch {
			case readable[other] < readable[best] || err1 != nil || err2 != nil || one.Equal(two):
			case best == "dmy" && strings.Contains(date, "."):
				options.notef("read %s as %s; --date-order changes that", date, one.Format(long))
				return best, nil
			default:
				return best, fail[date](fmt.Sprintf("could be %s or %s; pass --date-order %s or --date-order %s", one.Format(long), two.Format(long), best, other))
			}
		}
	}
	return best, nil
}

// distinctDates lists the dates of a table, each with a function that blames its first cell.
func distinctDates(t *table, columns []*timeColumn) (dates []string, fail map[string]func(problem string) error) {
	fail = map[string]func(string) error{}
	for i := range t.rows {
		r := &t.rows[i]
		for _, column := range columns {
			if date, field := column.date(r); fail[date] == nil {
				dates, fail[date] = append(dates, date), func(problem string) error { return r.errorIn(field, problem) }
			}
		}
	}
	return dates, fail
}
