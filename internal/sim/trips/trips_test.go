package trips

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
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

func gzipped(text string) string {
	var packed strings.Builder
	writer := gzip.NewWriter(&packed)
	if _, err := io.WriteString(writer, text); errors.Join(err, writer.Close()) != nil {
		panic("a builder takes all writes")
	}
	return packed.String()
}

var onTheDay = Options{Start: time.Date(2026, 3, 25, 0, 0, 0, 0, time.UTC)}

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
	"day first":             {text: edit("2026-03-25", "25/03/2026")},
	"month first, 12 h":     {text: edit("2026-03-25", "3/25/2026", "08:15:00", "8:15 AM", "20:05:00", "8:05:00 pm")},
	"named month":           {text: edit("2026-03-25", "25-Mar-2026")},
	"named order":           {edit("2026-03-25", "25.03.26"), Options{DateOrder: "dmy"}},
	"date apart":            {text: edit("id,time", "id,date,time", "25 ", "25,")},
	"Unix times":            {text: edit("2026-03-25 08:15:00", "1774426500", "2026-03-25 20:05:00", "1774469100000")},
	"zone":                  {edit("08:15", "04:15", "20:05", "16:05"), Options{Zone: zone("America/New_York")}},
	"offset beats a zone":   {edit(" 08:15:00", "T13:45:00+05:30", " 20:05:00", "T20:05:00.000Z"), Options{Zone: zone("Asia/Tokyo")}},
	"dotted, short year":    {text: edit("2026-03-25", "25.03.26")},
	"dotted times":          {text: edit("2026-03-25", "25.3.2026", "08:15:00", "8.15", "20:05:00", "20.05.00")},
	"compact":               {text: edit("2026-03-25 08:15:00", "202603250815", "2026-03-25 20:05:00", "20260325200500")},
	"compact ISO":           {text: edit("2026-03-25 08:15:00", "20260325T081500Z", "2026-03-25 20:05:00", "20260325T2105+0100")},
	"compact, date apart":   {text: edit("id,time", "id,date,time", "2026-03-25 08:15:00", "20260325,815", "2026-03-25 20:05:00", "20260325,2005")},
	"times of day":          {edit("2026-03-25 ", ""), onTheDay},
	"compact times of day":  {edit("2026-03-25 08:15:00", "0815", "2026-03-25 20:05:00", "2005"), onTheDay},
	"named clock":           {edit("2026-03-25 08:15:00", "815", "2026-03-25 20:05:00", "2005"), Options{Start: onTheDay.Start, TimeFormat: "clock"}},
	"seconds":               {edit("2026-03-25 08:15:00", "0", "2026-03-25 20:05:00", "42600"), Options{Start: onTheDay.Start.Add(495 * time.Minute)}},
	"minutes by heading":    {edit("time", "time (min)", "2026-03-25 08:15:00", "495", "2026-03-25 20:05:00", "1205"), onTheDay},
	"seconds of a date":     {text: edit("id,time", "id,date,time", " 08:15:00", ",29700", " 20:05:00", ",72300")},
	"named days":            {edit("2026-03-25 08:15:00", "46106.34375", "2026-03-25 20:05:00", "46106.8368055556"), Options{TimeFormat: "days"}},
	"only a scheduled time": {text: edit("time", "Scheduled pickup")},
	"gzip":                  {text: gzipped(clean)},
	"bad row skipped":       {clean + "c,soon,1,1,2,2,1\n", Options{SkipBadRows: true}},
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
	"the file is empty":                                  {text: "\n"},
	"no rows follow":                                     {text: heading},
	"line 2 is not UTF-8":                                {text: cleanIn(charmap.Windows1252)},
	"Excel workbook":                                     {text: "PK\x03\x04"},
	"--column time=HEADING":                              {text: edit("time", "Heure")},
	"could both give seats":                              {text: edit("id,", "pax,")},
	`there is no field "when"`:                           {clean, Options{Columns: map[string]string{"when": "time"}}},
	"time=when: there is no such column":                 {clean, Options{Columns: map[string]string{"time": "when"}}},
	"could be 4 March 2026 or 3 April 2026":              {text: edit("2026-03-25", "04/03/2026")},
	"spreadsheet's count of days":                        {text: edit("2026-03-25 08:15:00", "46106.34375")},
	"has no time of day":                                 {text: edit(" 08:15:00", "")},
	"has no date":                                        {text: edit("2026-03-25 08", "08")},
	"no such time of day":                                {text: edit("08:15", "25:15")},
	"skipped when clocks went forward":                   {edit("25 08:15", "29 02:30"), Options{Zone: zone("Europe/Paris")}},
	"add its offset, +02:00 or +01:00":                   {edit("03-25 08:15", "10-25 02:30"), Options{Zone: zone("Europe/Paris")}},
	"line 2 has 8 cells under 7 headings":                {text: edit("47.64", "47,64")},
	"has only 6 of 7 cells":                              {text: edit(",2\n", "\n")},
	"is not closed on that line":                         {text: edit("Zoé", `"Zoé`)},
	`"pickup_lat": "147.64" is not between`:              {text: edit("47.64", "147.64")},
	`"pickup_lon": "NaN" is not a number`:                {text: edit("6.85", "NaN")},
	"when it has no position":                            {text: edit("47.64,6.85", "0,0")},
	"mark for thousands":                                 {text: edit(",2\n", ",1.000\n")},
	"is not a whole number":                              {text: edit(",2\n", ",1.5\n")},
	"no seats and no parcels":                            {text: edit(",2\n", ",0\n")},
	`"Zo\te" has a control character`:                    {text: edit("Zoé", "Zo\te")},
	`line 3, column "id": "b" is also the id`:            {text: edit("Zoé", "b")},
	`line 3, column "time": "1.244" could have decimals`: {text: edit("2026-03-25 08:15:00", "0", "2026-03-25 20:05:00", "1.244")},
	"cut short or damaged":                               {text: gzipped(clean)[:40]},
	"old .xls file":                                      {text: oleMagic},
	"--time-format clock, seconds or minutes":            {text: edit("2026-03-25 08:15:00", "815", "2026-03-25 20:05:00", "2005")},
	"--time-format days, seconds or minutes":             {text: edit("2026-03-25 08:15:00", "46106.34375", "2026-03-25 20:05:00", "46107")},
	"--column scheduled=2":                               {text: edit("id,time", "request_time,pickup_time")},
	`"2026-03-24 08:00" is before the booking`:           {text: edit("id,", "scheduled,", "Zoé", "2026-03-24 08:00", "b,", ",")},
	`zone ids or names (["PULocationID" "DOLocationID"]), and has no coordinates`: {text: "pickup_datetime,PULocationID,DOLocationID,fare\n2026-03-25 08:15,7,12,4.50\n"},
	"--column pickup_lat=HEADING":              {text: "time,zone,y1,x1,y2,x2\n2026-03-25 08:15,7,47.641,6.851,47.511,6.791\n"},
	"write seats for load.seats":               {clean, Options{Columns: map[string]string{"load.seats": "7"}}},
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

func TestFurtherLoads(t *testing.T) {
	const text = "time,o_lat,o_lon,d_lat,d_lon,riders,Wheelchair,Weight\n8:00,1,1,1,2,3,1,\n8:01,1,1,1,2,0,Yes,\n8:02,1,1,1,2,0,no,12.5\n"
	demands, err := Read([]byte(text), Options{Columns: map[string]string{"load.kg": "Weight"}})
	var got []string
	for _, d := range demands {
		got = append(got, fmt.Sprint(d.Kind, d.Load))
	}
	if want := []string{"passengermap[seats:3 wheelchairs:1]", "passengermap[wheelchairs:1]", "goodsmap[kg:12.5]"}; !slices.Equal(got, want) {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestFarRowsAreNamed(t *testing.T) {
	for _, c := range []struct {
		places, want string
		kept         bool
	}{
		{"6.8,47.6,47.5,6.7", `line 4, column "pickup_lat": "6.8" with the longitude 47.6 is 5947 km from the other rows`, false},
		{"47.5,6.7,6.8,47.6", "seem to be swapped", false},
		{"-47.6,6.8,47.5,6.7", "a minus sign seems to be missing or extra", false},
		{"47.6,6.8,48.86,2.35", `kept line 4, column "delivery_lat"`, true},
	} {
		var said string
		text := edit("-6.79", "6.79") + "c,2026-03-25 09:00," + c.places + ",1\n"
		demands, err := Read([]byte(text), Options{SkipBadRows: true, Note: func(note string) { said += note }})
		if err != nil || !strings.Contains(said, c.want) || (len(demands) == 3) != c.kept {
			t.Errorf("%s: got %q and %v, with the note %q", c.places, describe(demands), err, said)
		}
	}
}

func TestVehicles(t *testing.T) {
	for text, want := range map[string]string{
		"vehicle_id,lat,lon\nv0,40.7,-73.9\n":                                "v0 40.7 -73.9 map[seats:4] 30",
		"lat,lon,wheelchair spaces\n40.7,-73.9,2\n":                          "2 40.7 -73.9 map[seats:4 wheelchairs:2] 30",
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
