package trips

import (
	"strings"
	"testing"
)

func TestBookingAndPickupTimes(t *testing.T) {
	// A bar ends each line of the table. Each trip gives any booking time, and then its pickup time.
	for table, want := range map[string]string{
		"time|02.03.2026 08:00":                  "Mar 2 08:00",
		"time|03.02.2026 08:00|03.25.2026 08:00": "Mar 2 08:00, Mar 25 08:00",
		"time|23:50|00:10|00:20":                 "Jan 1 23:50, Jan 2 00:10, Jan 2 00:20",
		"time|23:50|00:20|00:10":                 "Jan 1 00:10, Jan 1 00:20, Jan 1 23:50",
		"time|23:50|25:10":                       "Jan 1 23:50, Jan 2 01:10",
		"time|0|120|240":                         "Jan 1 00:00, Jan 1 00:02, Jan 1 00:04",
		"time,seconds|2026-03-02 08:00,300":      "Mar 2 08:00",

		"request_time,scheduled_pickup|2026-03-01 17:00,2026-03-02 08:00|2026-03-02 07:00,": "Mar 2 07:00, Mar 1 17:00 for Mar 2 08:00",
		"request_time,scheduled_pickup|2026-03-01 17:00,08:00|2026-03-01 17:00,18:00":       "Mar 1 17:00 for Mar 1 18:00, Mar 1 17:00 for Mar 2 08:00",
		"request_time,scheduled_pickup|2026-03-01 17:02,2026-03-01 17:00":                   "Mar 1 17:02",
		"request_time,scheduled_pickup|0,3600":                                              "Jan 1 00:00 for Jan 1 01:00",
		"booked_at,pickup_time|2026-03-01 17:00,2026-03-02 08:00|,2026-03-02 09:00":         "Mar 1 17:00 for Mar 2 08:00, Mar 2 09:00",
		"booking_date,booking_time,pickup_date,pickup_time|2/25/2026,17:00,3/2/2026,8:00":   "Feb 25 17:00 for Mar 2 08:00",
		"booking_time,pickup_time,scheduled_time|7:00,8:09,8:00":                            "Jan 1 07:00 for Jan 1 08:00",
	} {
		headings, rows, _ := strings.Cut(table, "|")
		text := "o_lat,o_lon,d_lat,d_lon," + headings + strings.ReplaceAll("|"+rows, "|", "\n1,1,1,2,")
		demands, err := Read([]byte(text), Options{})
		var got []string
		for _, d := range demands {
			const layout = "Jan 2 15:04"
			times := d.Pickup.Window.From.Format(layout)
			if !d.BookedAt.IsZero() {
				times = d.BookedAt.Format(layout) + " for " + times
			}
			got = append(got, times)
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("%s: got %q, %v; want %s", table, got, err, want)
		}
	}
}
