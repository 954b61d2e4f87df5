package trips

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// field is a value that is read from one column.
type field struct {
	name     string
	required bool
	// headings are the usual names of its column, in the form that normalizeHeading returns.
	headings []string
}

// schema is one kind of table.
type schema struct {
	// flag is the command-line flag that maps a field to a column.
	flag   string
	fields []field
}

const (
	origins      = "pickup pu origin o orig start from source src startstation pickupcentroid"
	destinations = "delivery dropoff do drop destination d dest dst end to endstation dropoffcentroid"
	latitudes    = "lat latitude"
	longitudes   = "lon lng long longitude"
	parcelCounts = "parcels packages parcelcount packagecount"
)

var tripSchema = &schema{"--column", []field{
	{"id", false, append(pairs("request trip ride order booking demand job", "id"), "id")},
	{"time", true, append(
		pairs("pickup tpeppickup lpeppickup departure request requested start started tripstart ready", "time datetime timestamp at"),
		strings.Fields("time datetime timestamp departure")...)},
	{"date", false, append(pairs("pickup departure request start trip", "date"), "date", "day")},
	{"pickup_lat", true, pairs(origins, latitudes)},
	{"pickup_lon", true, pairs(origins, longitudes)},
	{"delivery_lat", true, pairs(destinations, latitudes)},
	{"delivery_lon", true, pairs(destinations, longitudes)},
	{"seats", false, strings.Fields("seats passengers passengercount numpassengers numberofpassengers pax riders persons people partysize")},
	{"parcels", false, strings.Fields(parcelCounts)},
}}

var vehicleSchema = &schema{"--vehicle-column", []field{
	{"id", false, append(pairs("vehicle car taxi van", "id"), "id", "vehicle", "car", "taxi", "van")},
	{"lat", true, append(pairs("start depot home", latitudes), strings.Fields(latitudes)...)},
	{"lon", true, append(pairs("start depot home", longitudes), strings.Fields(longitudes)...)},
	{"seats", false, strings.Fields("seats capacity passengers seatcount")},
	{"parcels", false, strings.Fields(parcelCounts)},
	{"speed_kmh", false, strings.Fields("speedkmh speedkph kmh")},
}}

// pairs concatenates each word of one list with each word of the other, in both orders.
func pairs(these, those string) []string {
	var joined []string
	for a := range strings.FieldsSeq(these) {
		for b := range strings.FieldsSeq(those) {
			joined = append(joined, a+b, b+a)
		}
	}
	return joined
}

// normalizeHeading keeps only letters and digits, in lower case: "Pick-up Lat." becomes
// "pickuplat".
func normalizeHeading(heading string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKC.String(heading))
}

// candidates lists, for each field that has any, the columns that could give it.
// A column that the user has named for one field is no candidate for another.
func (s *schema) candidates(header []string, named map[string]string) map[string][]int {
	found := map[string][]int{}
	for i, cell := range header {
		heading, taken := normalizeHeading(cell), false
		for name, given := range named {
			if given != "" && heading != "" && (heading == normalizeHeading(given) || given == strconv.Itoa(i+1)) {
				found[name], taken = append(found[name], i), true
			}
		}
		for _, f := range s.fields {
			if _, isNamed := named[f.name]; !taken && !isNamed && slices.Contains(f.headings, heading) {
				found[f.name] = append(found[f.name], i)
			}
		}
	}
	return found
}

// checkNames refuses a mapping for a field that does not exist.
func (s *schema) checkNames(named map[string]string) error {
	var names []string
	for _, f := range s.fields {
		names = append(names, f.name)
	}
	for _, name := range slices.Sorted(maps.Keys(named)) {
		if !slices.Contains(names, name) {
			return fmt.Errorf("%s: there is no field %q; the fields are %s", s.flag, name, strings.Join(names, ", "))
		}
	}
	return nil
}

// match maps each field to exactly one column.
func (s *schema) match(header []string, named map[string]string) (map[string]int, error) {
	found := s.candidates(header, named)
	if found["time"] == nil && found["date"] != nil && named["time"] == "" {
		found["time"], found["date"] = found["date"], nil // a "date" column often holds the time too
	}
	columns := map[string]int{}
	for _, f := range s.fields {
		switch at := found[f.name]; {
		case len(at) == 1:
			columns[f.name] = at[0]
		case len(at) > 1:
			return nil, fmt.Errorf("columns %d (%q) and %d (%q) could both give %s; choose one, as in %s %s=%d",
				at[0]+1, header[at[0]], at[1]+1, header[at[1]], f.name, s.flag, f.name, at[0]+1)
		case named[f.name] != "":
			return nil, fmt.Errorf("%s %s=%s: there is no such column among %q", s.flag, f.name, named[f.name], header)
		case f.required:
			return nil, fmt.Errorf("no column among %q is known to give %s; name it with %s %s=HEADING", header, f.name, s.flag, f.name)
		}
	}
	return columns, nil
}
