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
	moments      = "time datetime timestamp at"
	scheduling   = "scheduled scheduledpickup sched promised promisedpickup planned plannedpickup requestedpickup desiredpickup earliestpickup"
	booking      = "booking booked reservation reserved call order ordered placement"
)

// loadPrefix begins a field that the user adds for a dimension of load, as in load.kg.
const loadPrefix = "load."

// loadFields are the dimensions of load, besides seats, that are found by their headings.
var loadFields = []field{
	{"parcels", false, strings.Fields("parcels packages parcelcount packagecount")},
	{"wheelchairs", false, append(pairs("wheelchair wheelchairs", "count num spaces places users"), "wheelchair", "wheelchairs", "wc")},
	{"strollers", false, strings.Fields("strollers prams pushchairs")},
	{"bikes", false, strings.Fields("bikes bicycles")},
}

// standIns are the fields that can give the time of a table that has no column for it, best first.
// A "date" column often holds the time too.
var standIns = []string{"scheduled", "booked", "elapsed", "date"}

var tripSchema = &schema{"--column", append([]field{
	{"id", false, append(pairs("request trip ride order booking demand job", "id"), "id")},
	{"time", true, append(
		pairs("pickup tpeppickup lpeppickup departure request requested start started tripstart ready", moments),
		strings.Fields("time datetime timestamp departure")...)},
	{"date", false, append(pairs("pickup departure request start trip", "date"), "date", "day")},
	{"scheduled", false, append(pairs(scheduling, moments), "scheduled", "scheduledpickup", "scheduledfor", "promisedpickup", "requestedpickup", "earliestpickup")},
	{"scheduled_date", false, pairs(scheduling, "date")},
	{"booked", false, append(pairs(booking, moments), "bookedon")},
	{"booked_date", false, pairs(booking, "date")},
	{"elapsed", false, append(pairs("time requesttime pickuptime departuretime starttime elapsed", "s sec secs seconds min mins minutes"), "rqtime", "seconds", "secondsfromstart", "minutesfromstart")},
	{"pickup_lat", true, pairs(origins, latitudes)},
	{"pickup_lon", true, pairs(origins, longitudes)},
	{"delivery_lat", true, pairs(destinations, latitudes)},
	{"delivery_lon", true, pairs(destinations, longitudes)},
	{"seats", false, strings.Fields("seats passengers passengercount numpassengers numberofpassengers pax riders persons people partysize")},
}, loadFields...)}

var vehicleSchema = &schema{"--vehicle-column", append([]field{
	{"id", false, append(pairs("vehicle car taxi van", "id"), "id", "vehicle", "car", "taxi", "van")},
	{"lat", true, append(pairs("start depot home", latitudes), strings.Fields(latitudes)...)},
	{"lon", true, append(pairs("start depot home", longitudes), strings.Fields(longitudes)...)},
	{"seats", false, strings.Fields("seats capacity passengers seatcount")},
	{"speed_kmh", false, strings.Fields("speedkmh speedkph kmh")},
}, loadFields...)}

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

// withNamed returns the schema with the dimensions of load that the user has added. It refuses a
// mapping for any other field that does not exist.
func (s *schema) withNamed(named map[string]string) (*schema, error) {
	var names []string
	for _, f := range s.fields {
		names = append(names, f.name)
	}
	extended := &schema{s.flag, slices.Clone(s.fields)}
	for _, name := range slices.Sorted(maps.Keys(named)) {
		switch dimension, isLoad := strings.CutPrefix(name, loadPrefix); {
		case isLoad && slices.Contains(names, dimension):
			return nil, fmt.Errorf("%s: write %s for %s", s.flag, dimension, name)
		case isLoad && dimension != "":
			extended.fields = append(extended.fields, field{name: name})
		case !slices.Contains(names, name):
			return nil, fmt.Errorf("%s: there is no field %q; the fields are %s, and %sNAME for another load", s.flag, name, strings.Join(names, ", "), loadPrefix)
		}
	}
	return extended, nil
}

// fillTime lets another column give the time if none does, and drops what is then of no use.
func fillTime(found map[string][]int) {
	for _, field := range standIns {
		if found["time"] != nil || found[field] == nil {
			continue
		}
		found["time"] = found[field]
		delete(found, field)
		if own := found[field+"_date"]; own != nil {
			found["date"] = own
		}
	}
	delete(found, "elapsed") // Beside a time, it would be the trip's duration.
	for _, field := range []string{"scheduled", "booked"} {
		if found[field] == nil {
			delete(found, field+"_date")
		}
	}
}

// match maps each field to exactly one column.
func (s *schema) match(header []string, named map[string]string) (map[string]int, error) {
	given := s.candidates(header, named)
	found := maps.Clone(given)
	fillTime(found)
	columns := map[string]int{}
	for _, f := range s.fields {
		switch at := found[f.name]; {
		case named[f.name] != "" && given[f.name] == nil:
			return nil, fmt.Errorf("%s %s=%s: there is no such column among %q", s.flag, f.name, named[f.name], header)
		case len(at) == 1:
			columns[f.name] = at[0]
		case len(at) > 1:
			fix := fmt.Sprintf("choose one, as in %s %s=%d", s.flag, f.name, at[0]+1)
			if f.name == "time" {
				fix += fmt.Sprintf(", or name the one that is a pickup booked ahead, as in %s scheduled=%d", s.flag, at[1]+1)
			}
			return nil, fmt.Errorf("columns %d (%q) and %d (%q) could both give %s; %s", at[0]+1, header[at[0]], at[1]+1, header[at[1]], f.name, fix)
		case f.required:
			return nil, fmt.Errorf("no column among %q is known to give %s; name it with %s %s=HEADING", header, f.name, s.flag, f.name)
		}
	}
	return columns, nil
}
