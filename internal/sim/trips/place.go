package trips

import (
	"fmt"
	"math"
	"regexp"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	// A point is far if it is farKm from the middle of all points, and farFactor times as far as most.
	farKm, farFactor = 200, 20
	// Beyond wrongKm it is taken for a mistake, even if no likely cause is found.
	wrongKm = 1000
	// With fewer than minRows, there is no majority to say which row is wrong.
	minRows = 3
)

// point is a place, with the fields that gave it.
type point struct {
	lat, lon           float64
	latField, lonField string
}

func (r *row) place(latField, lonField string) model.Place {
	lat, lon := r.coordinate(latField, 90), r.coordinate(lonField, 180)
	if lat == 0 && lon == 0 {
		r.fail(latField, "with a longitude of 0 is what a device writes when it has no position")
	}
	r.points = append(r.points, point{lat, lon, latField, lonField})
	return model.Place{Lat: &lat, Lon: &lon}
}

// kmTo is the great-circle distance, by the law of cosines, which is exact enough at this scale.
func (p point) kmTo(lat, lon float64) float64 {
	const radian = math.Pi / 180
	cosine := math.Sin(p.lat*radian)*math.Sin(lat*radian) + math.Cos(p.lat*radian)*math.Cos(lat*radian)*math.Cos((lon-p.lon)*radian)
	return math.Acos(min(max(cosine, -1), 1)) * model.EarthRadiusM / 1000
}

// region is where most of a table's points are.
type region struct {
	middle   point
	radiusKm float64
}

func regionOf(points []point) region {
	median := func(value func(point) float64) float64 {
		values := make([]float64, len(points))
		for i, p := range points {
			values[i] = value(p)
		}
		slices.Sort(values)
		return values[len(values)/2]
	}
	middle := point{lat: median(func(p point) float64 { return p.lat }), lon: median(func(p point) float64 { return p.lon })}
	return region{middle, max(farKm, farFactor*median(func(p point) float64 { return middle.kmTo(p.lat, p.lon) }))}
}

func (g region) holds(lat, lon float64) bool { return g.middle.kmTo(lat, lon) <= g.radiusKm }

// slip returns a clause that names the mistake that would have put a point outside the region, if there is one.
func (g region) slip(p point) string {
	switch {
	case g.holds(p.lon, p.lat):
		return "; latitude and longitude seem to be swapped"
	case g.holds(p.lat, -p.lon), g.holds(-p.lat, p.lon), g.holds(-p.lat, -p.lon):
		return "; a minus sign seems to be missing or extra"
	}
	return ""
}

// checkOutliers fails each row that is far from all the others by mistake. One that could be a long
// trip is kept, and so are many together, which could be a second town. Those get a note.
func (t *table) checkOutliers(options *Options) {
	var points []point
	var rows []*row // of each point
	readable := 0
	for i := range t.rows {
		if r := &t.rows[i]; r.err == nil {
			readable++
			points, rows = append(points, r.points...), append(rows, slices.Repeat([]*row{r}, len(r.points))...)
		}
	}
	if points == nil {
		return
	}
	g := regionOf(points)
	var far []int
	for i, p := range points {
		if !g.holds(p.lat, p.lon) {
			far = append(far, i)
		}
	}
	few := len(far) <= max(4, len(points)/20)
	var kept []error
	for _, i := range far {
		p, r := points[i], rows[i]
		km := g.middle.kmTo(p.lat, p.lon)
		problem := fmt.Sprintf("with the longitude %s is %.0f km from the other rows, which are around %.2f, %.2f", r.text(p.lonField), km, g.middle.lat, g.middle.lon)
		if slip := g.slip(p); readable >= minRows && (slip != "" || few && km > wrongKm) {
			r.fail(p.latField, problem+slip)
		} else {
			kept = append(kept, r.errorIn(p.latField, problem+slip))
		}
	}
	for _, note := range kept[:min(len(kept), maxShown)] {
		options.notef("kept %v", note)
	}
	if len(kept) > maxShown {
		options.notef("kept %d more places that are as far", len(kept)-maxShown)
	}
}

var (
	// placeName matches the normalized heading of a column that gives a place without its coordinates.
	placeName = regexp.MustCompile(`(location|station|stop|node|area|place)(id|code|name|number)|zone|taz$|tract|communityarea|postcode|postalcode|zip|geohash|h3|address`)
	// degrees matches a coordinate, alone or within a cell. Fares and distances have fewer decimals.
	degrees = regexp.MustCompile(`(?:^|[^\d:])\d{1,3}[.,]\d{3}`)
)

// checkHasCoordinates explains a table that gives places only by name, which no mapping of its
// columns could make readable.
func (t *table) checkHasCoordinates(named map[string]string) error {
	var names []string
	for _, heading := range t.header {
		if normal := normalizeHeading(heading); placeName.MatchString(normal) && normal != "timezone" {
			names = append(names, heading)
		}
	}
	found := t.schema.candidates(t.header, named)
	if names == nil || found["pickup_lat"] != nil || found["lat"] != nil {
		return nil
	}
	for _, r := range t.rows[:min(len(t.rows), maxHeaderRow)] {
		if like := slices.DeleteFunc(slices.Clone(r.cells), func(cell string) bool { return !degrees.MatchString(cell) }); len(like) >= 2 {
			return nil
		}
	}
	return fmt.Errorf("the file gives places as zone ids or names (%q), and has no coordinates; "+
		"add columns with each place's latitude and longitude, such as those of its zone's centre", names)
}
