package compare

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/baton-dispatch/baton/internal/sim/replay"
	"github.com/baton-dispatch/baton/pkg/model"
)

// column is one column of a CSV file. cell returns text, a number, a bool, a time, or nil for
// an empty cell.
type column[T any] struct {
	heading string
	cell    func(*T) any
}

// measured is a number that is written with a fixed count of decimals.
type measured struct {
	value    float64
	decimals int
}

var tripColumns = []column[replay.Trip]{
	{"trip", func(t *replay.Trip) any { return t.Demand.ID }},
	{"kind", func(t *replay.Trip) any { return string(cmp.Or(t.Demand.Kind, model.Passenger)) }},
	{"seats", func(t *replay.Trip) any { return t.Demand.Size()["seats"] }},
	{"parcels", func(t *replay.Trip) any { return t.Demand.Size()["parcels"] }},
	{"pickup_lat", func(t *replay.Trip) any { return t.Demand.Pickup.Lat }},
	{"pickup_lon", func(t *replay.Trip) any { return t.Demand.Pickup.Lon }},
	{"delivery_lat", func(t *replay.Trip) any { return t.Demand.Delivery.Lat }},
	{"delivery_lon", func(t *replay.Trip) any { return t.Demand.Delivery.Lon }},
	{"direct_m", func(t *replay.Trip) any { return measured{t.DirectM, 0} }},
	{"outcome", func(t *replay.Trip) any { return string(t.Outcome) }},
	{"reason", func(t *replay.Trip) any { return string(t.Reason) }},
	{"requested_at", func(t *replay.Trip) any { return t.Requested() }},
	{"picked_up_at", func(t *replay.Trip) any { return t.PickedUp }},
	{"delivered_at", func(t *replay.Trip) any { return t.Delivered }},
	{"wait_s", ifServed(func(t *replay.Trip) any { return measured{t.WaitS(), 1} })},
	{"ride_s", ifServed(func(t *replay.Trip) any { return measured{t.RideS, 1} })},
	{"detour_s", ifServed(func(t *replay.Trip) any { return measured{t.DetourS, 1} })},
	{"late", ifServed(func(t *replay.Trip) any { return t.Late })},
	{"transfers", ifServed(func(t *replay.Trip) any { return len(t.Vehicles) - 1 })},
	{"pickup_vehicle", ifServed(func(t *replay.Trip) any { return t.Vehicles[0] })},
	{"delivery_vehicle", ifServed(func(t *replay.Trip) any { return t.Vehicles[len(t.Vehicles)-1] })},
	{"booked_at", func(t *replay.Trip) any { return t.Demand.BookedAt }},
	{"other_load", func(t *replay.Trip) any { return otherLoad(t.Demand.Size()) }},
}

// otherLoad lists the dimensions that have no column of their own, as in "kg=20 wheelchairs=1".
func otherLoad(load model.Load) string {
	var amounts []string
	for _, dimension := range slices.Sorted(maps.Keys(load)) {
		if dimension != "seats" && dimension != "parcels" {
			amounts = append(amounts, fmt.Sprintf("%s=%g", dimension, load[dimension]))
		}
	}
	return strings.Join(amounts, " ")
}

func ifServed(cell func(*replay.Trip) any) func(*replay.Trip) any {
	return func(t *replay.Trip) any {
		if t.Outcome != replay.Served {
			return nil
		}
		return cell(t)
	}
}

var vehicleColumns = []column[replay.Vehicle]{
	{"vehicle", func(v *replay.Vehicle) any { return v.Vehicle.ID }},
	{"seats", func(v *replay.Vehicle) any { return v.Vehicle.Capacity["seats"] }},
	{"parcels", func(v *replay.Vehicle) any { return v.Vehicle.Capacity["parcels"] }},
	{"pickups", func(v *replay.Vehicle) any { return v.Stops[model.Pickup] }},
	{"deliveries", func(v *replay.Vehicle) any { return v.Stops[model.Delivery] }},
	{"drops", func(v *replay.Vehicle) any { return v.Stops[model.Drop] }},
	{"collects", func(v *replay.Vehicle) any { return v.Stops[model.Collect] }},
	{"distance_m", func(v *replay.Vehicle) any { return measured{v.Odometer.DistanceM, 0} }},
	{"empty_m", func(v *replay.Vehicle) any { return measured{v.Odometer.EmptyM, 0} }},
	{"reposition_m", func(v *replay.Vehicle) any { return measured{v.Odometer.RepositionM, 0} }},
	{"occupancy", func(v *replay.Vehicle) any { return measured{v.Odometer.Occupancy(), 3} }},
	{"other_capacity", func(v *replay.Vehicle) any { return otherLoad(v.Vehicle.Capacity) }},
}

// WriteTrips writes a CSV file with a row for each trip of each run.
func (c *Comparison) WriteTrips(out io.Writer) error {
	return writeCSV(out, c, tripColumns, func(r *replay.Report) []replay.Trip { return r.TripRecords })
}

// WriteVehicles writes a CSV file with a row for each vehicle of each run.
func (c *Comparison) WriteVehicles(out io.Writer) error {
	return writeCSV(out, c, vehicleColumns, func(r *replay.Report) []replay.Vehicle { return r.VehicleRecords })
}

func writeCSV[T any](out io.Writer, c *Comparison, columns []column[T], recordsOf func(*replay.Report) []T) error {
	rows := [][]string{{"preset", "fleet_size"}}
	for _, column := range columns {
		rows[0] = append(rows[0], column.heading)
	}
	for _, r := range c.Runs {
		records := recordsOf(r)
		for i := range records {
			row := []string{string(r.Settings.Preset), strconv.Itoa(r.Vehicles)}
			for _, column := range columns {
				row = append(row, c.formatCell(column.cell(&records[i])))
			}
			rows = append(rows, row)
		}
	}
	return csv.NewWriter(out).WriteAll(rows)
}

// formulaStart matches text that a spreadsheet may evaluate. Some trim spaces and invisible
// characters first, and some take the full-width signs for the plain ones.
var formulaStart = regexp.MustCompile(`^[\pZ\pC]*[=+\-@\t\r＝＋－＠]`)

// formatCell puts an apostrophe before text that could be taken for a formula. It goes by type,
// so a negative number stays a number.
func (c *Comparison) formatCell(cell any) string {
	switch cell := cell.(type) {
	case string:
		if formulaStart.MatchString(cell) {
			return "'" + cell
		}
		return cell
	case bool:
		return strconv.FormatBool(cell)
	case int:
		return strconv.Itoa(cell)
	case measured:
		return decimal(cell.value, cell.decimals)
	case float64:
		return strconv.FormatFloat(cell, 'f', -1, 64)
	case *float64:
		if cell != nil {
			return c.formatCell(*cell)
		}
	case time.Time:
		if !cell.IsZero() {
			return cell.In(c.Zone).Format(time.RFC3339)
		}
	}
	return ""
}
