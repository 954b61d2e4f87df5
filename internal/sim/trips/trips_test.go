package trips

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	heading = "id,time,pickup_lat,pickup_lon,delivery_lat,delivery_lon,seats\n"
	first   = "Zoé,2026-03-25 08:15:00,47.64,6.85,47.51,-6.79,2\n"
	second  = "b,2026-03-25 20:05:00,47.6,6.8,47.5,6.7,1\n"
	clean   = heading + first + second
)

var cleanTrips = []string{
	"Zoé passenger 2026-03-25T08:15:00Z 47.64 6.85 47.51 -6.79 map[seats:2]",
	"b passenger 2026-03-25T20:05:00Z 47.6 6.8 47.5 6.7 map[seats:1]",
}

// edit replaces pairs of strings in the clean file.
func edit(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }

func cleanIn(in encoding.Encoding) string {
	encoded, err := in.NewEncoder().String(clean)
	if err != nil {
		panic(err)
	}
	return encoded
}

func zone(name string) *time.Location {
	location, err := time.LoadLocation(name)
	if err != nil {
		panic(err)
	}
	return location
}

func describe(demands []model.Demand) (lines []string) {
	for _, d := range demands {
		lines = append(lines, fmt.Sprint(d.ID, " ", d.Kind, " ", d.Pickup.Window.From.UTC().Format(time.RFC3339Nano), " ",
			*d.Pickup.Lat, *d.Pickup.Lon, *d.Delivery.Lat, *d.Delivery.Lon, d.Load))
	}
	return lines
}

type saved struct {
	text    string
	options Options
}

var sameAsClean = map[string]saved{
	"clean":               {text: clean},
	"byte-order mark":     {text: "\uFEFF" + clean},
	"UTF-16":              {text: cleanIn(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM))},
	"UTF-16 with no mark": {text: cleanIn(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM))},
	"named code page":     {cleanIn(charmap.Windows1252), Options{Encoding: "windows-1252"}},
	"CRLF":                {text: edit("\n", "\r\n")},
	"CR":                  {text: edit("\n", "\r")},
	"tabs":                {text: edit(",", "\t")},
	"decimal commas":      {text: edit(",", ";", ".", ",")},
	"separator hint":      {text: "sep=;\n" + edit(",", ";")},
	"quotes and padding":  {text: edit(",47.64,", `, "47,64",`, ",2\n", ", 2.0 ,,\n")},
	"typographic minus":   {text: edit("-6.79", "−6.79")},
	"title, empty rows":   {text: "Trips of March\n,,,\n" + heading + "\n" + first + ",,,,,,\n" + second + "\n\n"},
	"out of order":        {text: heading + second + first},
	"common headings":     {text: "Trip ID,PICKUP DATETIME,Origin Latitude,o_lng,Drop-off Lat,dropoff_longitude,Passenger Count\n" + first + second},
	"mapped headings": {
		edit("time", "Heure", "seats", "Places"),
		Options{Columns: map[string]string{"time": "heure", "seats": "7"}},
	},
	"day first":           {text: edit("2026-03-25", "25/03/2026")},
	"month first, 12 h":   {text: edit("2026-03-25", "3/25/2026", "08:15:00", "8:15 AM", "20:05:00", "8:05:00 pm")},
	"named month":         {text: edit("2026-03-25", "25-Mar-2026")},
	"named order":         {edit("2026-03-25", "25.03.26"), Options{DateOrder: "dmy"}},
	"date apart":          {text: edit("id,time", "id,date,time", "25 ", "25,")},
	"Unix times":          {text: edit("2026-03-25 08:15:00", "1774426500", "2026-03-25 20:05:00", "1774469100000")},
	"zone":                {edit("08:15", "04:15", "20:05", "16:05"), Options{Zone: zone("America/New_York")}},
	"offset beats a zone": {edit(" 08:15:00", "T13:45:00+05:30", " 20:05:00", "T20:05:00.000Z"), Options{Zone: zone("Asia/Tokyo")}},
	"bad row skipped":     {clean + "c,soon,1,1,2,2,1\n", Options{SkipBadRows: true}},
}

func TestSavedFormsReadAsTheCleanFile(t *testing.T) {
	for name, file := range sameAsClean {
		t.Run(name, func(t *testing.T) {
			demands, err := Read([]byte(file.text), file.options)
			if got := describe(demands); err != nil || !slices.Equal(got, cleanTrips) {
				t.Errorf("got %q, %v; want %q", got, err, cleanTrips)
			}
		})
	}
}

// refusals are files by what their error must say.
var invalidFiles = map[string]saved{
	"the file is empty":                        {text: "\n"},
	"no rows follow":                           {text: heading},
	"line 2 is not UTF-8":                      {text: cleanIn(charmap.Windows1252)},
	"Excel workbook":                           {text: "PK\x03\x04"},
	"--column time=HEADING":                    {text: edit("time", "Heure")},
	"could both give seats":                    {text: edit("id,", "pax,")},
	`there is no field "when"`:                 {clean, Options{Columns: map[string]string{"when": "time"}}},
	"time=when: there is no such column":       {clean, Options{Columns: map[string]string{"time": "when"}}},
	"could be 4 March 2026 or 3 April 2026":    {text: edit("2026-03-25", "04/03/2026")},
	"spreadsheet's count of days":              {text: edit("2026-03-25 08:15:00", "46106.34375")},
	"has no time of day":                       {text: edit(" 08:15:00", "")},
	"has no date":                              {text: edit("2026-03-25 ", "")},
	"no such time of day":                      {text: edit("08:15", "25:15")},
	"skipped when clocks went forward":         {edit("25 08:15", "29 02:30"), Options{Zone: zone("Europe/Paris")}},
	"add its offset, +02:00 or +01:00":         {edit("03-25 08:15", "10-25 02:30"), Options{Zone: zone("Europe/Paris")}},
	"line 2 has 8 cells under 7 headings":      {text: edit("47.64", "47,64")},
	"has only 6 of 7 cells":                    {text: edit(",2\n", "\n")},
	"is not closed on that line":               {text: edit("Zoé", `"Zoé`)},
	`"pickup_lat": "147.64" is not between`:    {text: edit("47.64", "147.64")},
	`"pickup_lon": "NaN" is not a number`:      {text: edit("6.85", "NaN")},
	"when it has no position":                  {text: edit("47.64,6.85", "0,0")},
	"mark for thousands":                       {text: edit(",2\n", ",1.000\n")},
	"is not a whole number":                    {text: edit(",2\n", ",1.5\n")},
	"no seats and no parcels":                  {text: edit(",2\n", ",0\n")},
	`"Zo\te" has a control character`:          {text: edit("Zoé", "Zo\te")},
	`line 3, column "id": "b" is also the id`:  {text: edit("Zoé", "b")},
	"or pass --skip-bad-rows":                  {text: clean + "Total,,,,,,3\n"},
	`line 2, column "time": "x" is not a date`: {heading + "a,x,1,1,2,2,1\n", Options{SkipBadRows: true}},
}

func TestErrorsNameTheCause(t *testing.T) {
	for want, file := range invalidFiles {
		if demands, err := Read([]byte(file.text), file.options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %q and the error %v; want one with %q", describe(demands), err, want)
		}
	}
}

func TestWhatIsAssumedIsNoted(t *testing.T) {
	var notes []string
	text := "March\ntime,from_lat,from_lon,to_lat,to_lon,fare\n2026-03-25 08:15,1,2,3,4,9.5\n2026-03-25 08:16,,,,,\n"
	demands, err := Read([]byte(text), Options{SkipBadRows: true, Note: func(note string) { notes = append(notes, note) }})
	if got, want := describe(demands), []string{"3 passenger 2026-03-25T08:15:00Z 1 2 3 4 map[seats:1]"}; !slices.Equal(got, want) {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
	for _, want := range []string{"above the headings on line 2", `columns ["fare"]`, "one seat", "skipped 1 of 2 rows"} {
		if !strings.Contains(strings.Join(notes, "\n"), want) {
			t.Errorf("no note of %q among %q", want, notes)
		}
	}
}

func TestParcelsAloneAreGoods(t *testing.T) {
	demands, err := Read([]byte(edit("seats", "packages")), Options{})
	if err != nil || demands[0].Kind != model.Goods || demands[0].Load["parcels"] != 2 {
		t.Errorf("got %q, %v", describe(demands), err)
	}
}

func TestVehicles(t *testing.T) {
	for text, want := range map[string]string{
		"vehicle_id,lat,lon\nv0,40.7,-73.9\n":                                "v0 40.7 -73.9 map[seats:4] 30",
		"Van;Latitude;Longitude;Seats;Parcels;km/h\nv;40,7;-73,9;0;9;22,5\n": "v 40.7 -73.9 map[parcels:9] 22.5",
	} {
		vehicles, err := ReadVehicles([]byte(text), Options{})
		if err != nil {
			t.Fatal(err)
		}
		v := vehicles[0]
		if got := fmt.Sprint(v.ID, " ", *v.Start.Lat, *v.Start.Lon, v.Capacity, v.Speed()); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestParseTime(t *testing.T) {
	near := time.Date(2026, 3, 26, 1, 0, 0, 0, time.UTC) // still the 25th in New York
	for text, want := range map[string]string{
		"21:00":             "2026-03-26T01:00:00Z",
		"24:00":             "2026-03-26T04:00:00Z",
		"2026-01-10":        "2026-01-10T05:00:00Z",
		"2026-01-10T07:00Z": "2026-01-10T07:00:00Z",
	} {
		got, err := ParseTime(text, near, Options{Zone: zone("America/New_York")})
		if err != nil || got.UTC().Format(time.RFC3339) != want {
			t.Errorf("%s: got %s, %v; want %s", text, got.UTC(), err, want)
		}
	}
	if got, err := ParseTime("01/02/2026", near, Options{}); err == nil {
		t.Errorf("guessed %s for a date that has two readings", got)
	}
}

// Whatever is accepted must be a valid problem, so that the service refuses no row.
func FuzzRead(f *testing.F) {
	for _, files := range []map[string]saved{sameAsClean, invalidFiles} {
		for _, file := range files {
			f.Add([]byte(file.text))
		}
	}
	f.Add([]byte("id,lat,lon,seats,kmh\nv,1,2,3,40\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		options := Options{SkipBadRows: true}
		demands, _ := Read(data, options)
		vehicles, _ := ReadVehicles(data, options)
		problems := []model.Problem{{Vehicles: vehicles}}
		for i := range demands { // one at a time, as they may be years apart
			problems = append(problems, model.Problem{Demands: demands[i : i+1]})
		}
		for _, problem := range problems {
			if err := problem.Validate(); err != nil {
				t.Error(err)
			}
		}
	})
}
