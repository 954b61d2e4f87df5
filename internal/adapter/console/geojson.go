package console

import (
	"encoding/json"
	"errors"
	"io"
	"slices"

	"github.com/baton-dispatch/baton/internal/polyline"
	"github.com/baton-dispatch/baton/pkg/model"
)

// The parts of RFC 7946 that a plan needs.
type (
	feature struct {
		Type       string     `json:"type"`
		Geometry   *geometry  `json:"geometry"`
		Properties properties `json:"properties"`
	}
	geometry struct {
		Type        string `json:"type"`
		Coordinates any    `json:"coordinates"`
	}
	properties map[string]any
)

// CheckGeoJSON returns an error if no plan of the problem can be drawn.
func CheckGeoJSON(problem *model.Problem) error {
	located := func(site model.Site) bool { return point(site.Place()) != nil }
	if problem.Travel.Model == model.MatrixModel && !slices.ContainsFunc(problem.Sites, located) {
		return errors.New("--geojson: no site of this matrix problem has coordinates; give them lat and lon")
	}
	return nil
}

// WriteGeoJSON writes the chosen plan as a feature collection: a line for each route and each
// drive to a reposition stop, and a point for each stop, hub and unassigned pickup. The
// property "kind" tells them apart. A feature without coordinates has a null geometry.
func (r *Report) WriteGeoJSON(w io.Writer) error {
	features := []feature{}
	add := func(g *geometry, p properties) { features = append(features, feature{"Feature", g, p}) }
	plan := &r.Result.Front[r.Result.Chosen]
	router, _ := r.Problem.Travel.Roads.(polyline.Router)
	profiles := profilesOf(r.Problem)
	for _, route := range plan.Routes {
		between := func(from, to model.Place) polyline.Line {
			if router == nil {
				return nil
			}
			return router.Path(profiles[route.Vehicle], from, to)
		}
		work, move := splitMove(route.Stops)
		if len(work) > 1 || move == nil {
			add(line("route", route.Vehicle, work, between))
		}
		if move != nil {
			add(line("reposition", route.Vehicle, move, between))
		}
	}
	for _, route := range plan.Routes {
		for i := range route.Stops {
			add(point(route.Stops[i].Place), stopProperties(route, i))
		}
	}
	for _, hub := range newFleetView(r.Problem).Hubs {
		add(point(hub.Place()), properties{"kind": "hub", "site": hub.ID})
	}
	pickups := map[string]model.Place{}
	for _, demand := range trips(r.Problem) {
		pickups[demand.ID] = demand.Pickup.Place
	}
	for _, unassigned := range plan.Unassigned {
		add(point(pickups[unassigned.Demand]), properties{"kind": "unassigned", "demand": unassigned.Demand, "reason": unassigned.Reason, "message": unassigned.Message})
	}
	collection := map[string]any{"type": "FeatureCollection", "features": features}
	if router != nil {
		collection["attribution"] = roadsCredit
	}
	return json.NewEncoder(w).Encode(collection)
}

// splitMove separates the drive to a final reposition stop, if there is one, from the rest of a route.
func splitMove(stops []model.Stop) (work, move []model.Stop) {
	n := len(stops)
	if n < 2 || stops[n-1].Type != model.Reposition {
		return stops, nil
	}
	return stops[:n-1], stops[n-2:]
}

// line joins some stops along the roads between them or, where there are none, directly.
func line(kind, vehicle string, stops []model.Stop, between func(from, to model.Place) polyline.Line) (*geometry, properties) {
	var points []any
	visit := func(place model.Place) {
		if at := point(place); at != nil {
			points = append(points, at.Coordinates)
		}
	}
	followsRoads := false
	var metres float64
	for i := range stops {
		if i > 0 {
			metres += stops[i].DistanceM
			for _, p := range between(stops[i-1].Place, stops[i].Place) {
				visit(p.Place())
				followsRoads = true
			}
		}
		visit(stops[i].Place)
	}
	if followsRoads { // A stop that is on its road would be there three times.
		points = slices.Compact(points)
	}
	props := properties{"kind": kind, "vehicle": vehicle, "distance_m": metres}
	if len(points) < 2 {
		return nil, props
	}
	return &geometry{"LineString", points}, props
}

func stopProperties(route model.Route, i int) properties {
	stop := &route.Stops[i]
	props := properties{
		"kind": "stop", "vehicle": route.Vehicle, "sequence": i, "type": stop.Type,
		"arrival": stop.Arrival, "start": stop.Start, "departure": stop.Departure,
	}
	if stop.Demand != "" {
		props["demand"] = stop.Demand
	}
	if stop.Break != "" {
		props["break"] = stop.Break
	}
	if stop.Site != "" {
		props["site"] = stop.Site
	}
	if stop.Data != "" {
		props["data"] = string(stop.Data) // As text, so that no map tool takes its fields for styles or geometry.
	}
	return props
}

// point returns a place as longitude and latitude, or as x and y, or nil.
func point(place model.Place) *geometry {
	switch {
	case place.Lat != nil && place.Lon != nil:
		return &geometry{"Point", [2]float64{*place.Lon, *place.Lat}}
	case place.X != nil && place.Y != nil:
		return &geometry{"Point", [2]float64{*place.X, *place.Y}}
	}
	return nil
}
