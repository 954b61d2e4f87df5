package trips_test

import (
	"strings"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/sim/trips"
)

func TestBetween(t *testing.T) {
	zone, err := time.LoadLocation("America/New_York")
	if err != nil {
		t.Fatal(err)
	}
	all, err := trips.Read([]byte(`id,time,pickup_lat,pickup_lon,delivery_lat,delivery_lon
a,2026-03-02 20:59:59,1,1,2,2
b,2026-03-02 21:00:00,1,1,2,2
c,2026-03-02 22:00:00,1,1,2,2
d,2026-03-03 00:30:00,1,1,2,2
e,2026-03-03 21:30:00,1,1,2,2`), trips.Options{Zone: zone})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ from, to, want string }{
		{"", "", "abcde"},
		{"21:00", "22:00", "b"},
		{"9:00 PM", "", "bcde"},
		{"", "22:00", "ab"},
		{"22:00", "01:00", "cd"},
		{"21:00", "24:00", "bc"},
		{"2026-03-03", "", "de"},
		{"2026-03-03 21:00", "22:00", "e"},
		{"2026-03-03T02:00:00Z", "2026-03-03T03:00:01Z", "bc"},
		{"2026-03-03", "2026-03-02", "--from and --to leave no trips; the file's run from 2026-03-02 20:59:59 to 2026-03-03 21:30:00"},
		{"10:00", "11:00", "--from and --to leave no trips"},
		{"noon", "", "--from: "},
		{"", "25:00", "--to: "},
	} {
		kept, err := trips.Between(all, c.from, c.to, zone)
		var got strings.Builder
		for _, d := range kept {
			got.WriteString(d.ID)
		}
		if err != nil && !strings.HasPrefix(err.Error(), c.want) || err == nil && got.String() != c.want {
			t.Errorf("from %q to %q: got %q and %v, want %s", c.from, c.to, &got, err, c.want)
		}
	}
}
