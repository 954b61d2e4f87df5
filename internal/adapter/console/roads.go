package console

// This file gives the page an extract's streets, and the lines that legs follow on them.

import (
	"cmp"
	"fmt"
	"math"
	"net/http"
	"strconv"
	"strings"

	"github.com/baton-dispatch/baton/internal/adapter/roads"
	"github.com/baton-dispatch/baton/internal/polyline"
	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	// roadsCredit is what OpenStreetMap's licence asks for wherever its data is shown.
	roadsCredit = "© OpenStreetMap contributors"
	// maxStreets and maxLegs bound the work of one request.
	maxStreets, maxLegs = 60_000, 100
	// A leg is drawn to within legToleranceM, and a vehicle on it to within legToleranceS.
	legToleranceM, legToleranceS = 2, 5
)

// streetLayers holds lines by their weight on the map: main roads, through roads, streets and lanes.
type streetLayers [4][]polyline.Encoded

// newStreetLayers leaves out what would be too fine to see at some metres to a pixel.
func newStreetLayers(network *roads.Network, b roads.Bounds, pixelM float64) *streetLayers {
	least, layers := roads.Footway, &streetLayers{{}, {}, {}, {}}
	switch {
	case pixelM > 150:
		least = roads.Tertiary
	case pixelM > 12:
		least = roads.LivingStreet
	}
	for _, street := range network.Streets(b, least, maxStreets) {
		layer := 0
		for _, last := range [...]roads.Class{roads.Primary, roads.Tertiary, roads.LivingStreet} {
			if street.Class > last {
				layer++
			}
		}
		layers[layer] = append(layers[layer], street.Line.Simplify(pixelM/3, math.Inf(1)).Encode())
	}
	return layers
}

// serveStreets answers ?view=south,west,north,east,metres-to-a-pixel.
func (c *console) serveStreets(w http.ResponseWriter, r *http.Request) {
	v, ok := parseNumbers(r.FormValue("view"), 5)
	if !ok || v[4] <= 0 {
		http.Error(w, "view must be south,west,north,east and the metres to a pixel", http.StatusBadRequest)
		return
	}
	writeJSON(w, newStreetLayers(c.Roads, roads.Bounds{South: v[0], West: v[1], North: v[2], East: v[3]}, v[4]))
}

// serveLegs answers each ?leg= with its line, which is empty if it has none.
func (c *console) serveLegs(w http.ResponseWriter, r *http.Request) {
	keys, lines := r.URL.Query()["leg"], []polyline.Encoded{}
	for _, key := range keys {
		profile, from, to, ok := parseLegKey(key)
		if !ok || len(keys) > maxLegs {
			http.Error(w, fmt.Sprintf("give up to %d legs, each as profile,lat,lon,lat,lon", maxLegs), http.StatusBadRequest)
			return
		}
		lines = append(lines, drawnLine(c.Roads.Path(profile, from, to)))
	}
	writeJSON(w, lines)
}

func drawnLine(line polyline.Line) polyline.Encoded {
	return line.Simplify(legToleranceM, legToleranceS).Encode()
}

// legKey names a leg as roads.js does, with its places in ten-millionths of a degree.
func legKey(profile model.Profile, from, to model.Place) string {
	units := func(degrees *float64) int { return int(math.Floor(*degrees*1e7 + 0.5)) }
	return fmt.Sprintf("%s,%d,%d,%d,%d", cmp.Or(profile, model.Car), units(from.Lat), units(from.Lon), units(to.Lat), units(to.Lon))
}

func parseLegKey(key string) (profile model.Profile, from, to model.Place, ok bool) {
	name, places, _ := strings.Cut(key, ",")
	v, ok := parseNumbers(places, 4)
	if !ok || max(math.Abs(v[0]), math.Abs(v[2])) > 90e7 || max(math.Abs(v[1]), math.Abs(v[3])) > 180e7 {
		return "", from, to, false
	}
	return model.Profile(name), model.Place{Lat: new(v[0] / 1e7), Lon: new(v[1] / 1e7)}, model.Place{Lat: new(v[2] / 1e7), Lon: new(v[3] / 1e7)}, true
}

func parseNumbers(list string, n int) (numbers []float64, ok bool) {
	for field := range strings.SplitSeq(list, ",") {
		x, err := strconv.ParseFloat(field, 64)
		if err != nil || !(math.Abs(x) <= math.MaxInt32) {
			return nil, false
		}
		numbers = append(numbers, x)
	}
	return numbers, len(numbers) == n
}

// savedRoads is what a report holds in place of the two requests.
type savedRoads struct {
	Streets *streetLayers               `json:"streets"`
	Legs    map[string]polyline.Encoded `json:"legs"`
}

// savedRoads returns nil unless the problem is on an extract's roads.
func (r *Report) savedRoads() *savedRoads {
	table, ok := r.Problem.Travel.Roads.(*roads.Table)
	if !ok {
		return nil
	}
	saved, profiles := &savedRoads{Legs: map[string]polyline.Encoded{}}, profilesOf(r.Problem)
	b := roads.Bounds{South: 90, West: 180, North: -90, East: -180}
	for _, plan := range r.Result.Front {
		for _, route := range plan.Routes {
			for i, stop := range route.Stops {
				b = roads.Bounds{South: min(b.South, *stop.Lat), West: min(b.West, *stop.Lon), North: max(b.North, *stop.Lat), East: max(b.East, *stop.Lon)}
				profile, from := profiles[route.Vehicle], route.Stops[max(0, i-1)].Place
				if key := legKey(profile, from, stop.Place); i > 0 && saved.Legs[key] == "" {
					saved.Legs[key] = drawnLine(table.Path(profile, from, stop.Place))
				}
			}
		}
	}
	// The page is wider than the plan, and may be zoomed in.
	const minMarginDegrees, pixelM = 0.02, 5
	margin := max(minMarginDegrees, b.North-b.South, b.East-b.West)
	saved.Streets = newStreetLayers(table.Network(), roads.Bounds{South: b.South - margin, West: b.West - 2*margin, North: b.North + margin, East: b.East + 2*margin}, pixelM)
	return saved
}

func profilesOf(p *model.Problem) map[string]model.Profile {
	profiles := make(map[string]model.Profile, len(p.Vehicles))
	for i := range p.Vehicles {
		profiles[p.Vehicles[i].ID] = p.Vehicles[i].Profile
	}
	return profiles
}
