package trips

import (
	"fmt"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Between filters the result of [Read] to the trips in [from, to). Either bound may be empty.
// A from with no date is taken on the day of the first trip. A to with no date is the first
// such time of day after the start.
func Between(demands []model.Demand, from, to string, zone *time.Location) ([]model.Demand, error) {
	first, last := demands[0].Pickup.Window.From, demands[len(demands)-1].Pickup.Window.From
	start, end, options := first, last.Add(time.Millisecond), Options{Zone: zone}
	var err error
	if from != "" {
		if start, err = ParseTime(from, first, options); err != nil {
			return nil, fmt.Errorf("--from: %w", err)
		}
	}
	if to != "" {
		if end, err = ParseTime(to, start, options); err == nil && !end.After(start) {
			end, err = ParseTime(to, start.In(zone).AddDate(0, 0, 1), options)
		}
		if err != nil {
			return nil, fmt.Errorf("--to: %w", err)
		}
	}
	index := func(t time.Time) int {
		i, _ := slices.BinarySearchFunc(demands, t, func(d model.Demand, t time.Time) int { return d.Pickup.Window.From.Compare(t) })
		return i
	}
	if index(start) >= index(end) {
		return nil, fmt.Errorf("--from and --to leave no trips; the file's run from %s to %s (%s)",
			first.In(zone).Format(time.DateTime), last.In(zone).Format(time.DateTime), zone)
	}
	return demands[index(start):index(end)], nil
}
