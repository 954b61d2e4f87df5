// Package trips reads tables of recorded trips and of vehicles, in the many
// ways in which programs and people save CSV and Excel files. Where a file can be read in two
// ways it does not guess: the error gives the line, the value and the fix.
package trips

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Options supply what cannot be inferred from a file.
type Options struct {
	// Encoding names a code page. When empty, the file must be Unicode.
	Encoding string
	// Zone applies to times without an offset. The default is UTC.
	Zone *time.Location
	// DateOrder is "dmy", "mdy" or "ymd". When empty, the dates must show it.
	DateOrder string
	// TimeFormat says what a time that is a bare number is: "seconds" or "minutes" from the start,
	// a "clock" as in 815, or a spreadsheet's "days". When empty, the numbers must show it.
	TimeFormat string
	// Start is the moment from which seconds and minutes count, and its day is that of times with
	// no date. See [DefaultStart].
	Start time.Time
	// Columns gives the heading, or the number from 1, of the column for a field.
	Columns map[string]string
	// SkipBadRows leaves faulty rows out with a note, where otherwise they fail the file.
	SkipBadRows bool
	// Note, if set, is told what was ignored or assumed.
	Note func(string)
}

func (o *Options) notef(format string, args ...any) {
	if o.Note != nil {
		o.Note(fmt.Sprintf(format, args...))
	}
}

// Read returns the trips of a file as demands, in the order in which their pickup windows open.
// That is when a trip was requested, unless it has a BookedAt.
func Read(data []byte, options Options) ([]model.Demand, error) {
	t, err := readTable(data, tripSchema, &options)
	if err != nil {
		return nil, err
	}
	times, err := newTimetable(t, &options)
	if err != nil {
		return nil, err
	}
	if !t.has("seats") && !t.has("parcels") {
		options.notef("no column gives seats or parcels, so each trip takes one seat")
	}
	demands, err := parseRows(t, &options, func(r *row) model.Demand {
		d := model.Demand{
			Kind:     model.Passenger,
			Pickup:   model.Task{Place: r.place("pickup_lat", "pickup_lon")},
			Delivery: model.Task{Place: r.place("delivery_lat", "delivery_lon")},
			Load:     r.load(1),
		}
		d.BookedAt, d.Pickup.Window.From = times.read(r)
		d.ID = r.id()
		if d.Load["seats"] == 0 && d.Load["wheelchairs"] == 0 {
			d.Kind = model.Goods
		}
		return d
	})
	slices.SortStableFunc(demands, func(a, b model.Demand) int { return a.Pickup.Window.From.Compare(b.Pickup.Window.From) })
	return demands, err
}

// DefaultSeats is a vehicle's capacity when the file has no column for seats or parcels.
const DefaultSeats = 4

// ReadVehicles returns the vehicles of a file in its order.
func ReadVehicles(data []byte, options Options) ([]model.Vehicle, error) {
	t, err := readTable(data, vehicleSchema, &options)
	if err != nil {
		return nil, err
	}
	if !t.has("seats") && !t.has("parcels") {
		options.notef("no column gives seats or parcels, so each vehicle has %d seats", DefaultSeats)
	}
	return parseRows(t, &options, func(r *row) model.Vehicle {
		v := model.Vehicle{Start: r.place("lat", "lon"), Capacity: r.load(DefaultSeats), ID: r.id()}
		if r.text("speed_kmh") != "" {
			v.SpeedKmh = new(r.number("speed_kmh", 1, 500))
		}
		return v
	})
}

// maxShown is how many rows an error or a note names.
const maxShown = 5

// parseRows converts each row to an item, and reports the first few bad rows together.
func parseRows[T any](t *table, options *Options, item func(*row) T) ([]T, error) {
	all := make([]T, len(t.rows))
	for i := range t.rows {
		all[i] = item(&t.rows[i])
	}
	t.checkOutliers(options)
	items := all[:0]
	var errs []error
	for i := range t.rows {
		if err := t.rows[i].err; err == nil {
			items = append(items, all[i])
		} else {
			errs = append(errs, err)
		}
	}
	switch bad := len(errs); {
	case bad == 0:
		return items, nil
	case options.SkipBadRows && len(items) > 0:
		options.notef("skipped %d of %d rows; the first is %v", bad, len(t.rows), errs[0])
		return items, nil
	case bad > maxShown:
		errs = append(errs[:maxShown], fmt.Errorf("and %d more rows", bad-maxShown))
	}
	if len(items) > 0 {
		errs = append(errs, errors.New("correct or delete such rows, or pass --skip-bad-rows"))
	}
	return nil, errors.Join(errs...)
}

// id returns the row's id cell, or its line number if the table has no id column. Call it
// last, so that a row that is skipped for another error does not reserve its id.
func (r *row) id() string {
	id := r.text("id")
	if !r.table.has("id") {
		id = strconv.Itoa(r.line)
	}
	switch first := r.table.ids[id]; {
	case id == "":
		r.fail("id", "is empty")
	case len(id) > model.MaxIDBytes:
		r.fail("id", fmt.Sprintf("is longer than the limit of %d bytes", model.MaxIDBytes))
	case strings.ContainsFunc(id, func(c rune) bool { return unicode.IsControl(c) || c == unicode.ReplacementChar }):
		r.fail("id", "has a control character or a damaged one")
	case first != 0:
		r.fail("id", fmt.Sprintf("is also the id on line %d; to number the rows instead, pass %s id=", first, r.table.schema.flag))
	case r.err == nil:
		r.table.ids[id] = r.line
	}
	return id
}
