package console

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"testing"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/model"
)

func TestGeoJSONHoldsTheChosenPlan(t *testing.T) {
	var file bytes.Buffer
	testenv.Must(t, transferReport().WriteGeoJSON(&file))
	var collection struct{ Features []feature }
	testenv.Must(t, json.Unmarshal(file.Bytes(), &collection))
	var got []string
	for _, f := range collection.Features {
		got = append(got, fmt.Sprintf("%s %s %v", f.Properties["kind"], f.Geometry.Type, f.Geometry.Coordinates))
	}
	want := []string{
		"route LineString [[6.82 47.62] [6.83 47.63] [6.86 47.64]]",
		"route LineString [[6.9 47.66] [6.86 47.64] [6.89 47.65]]",
		"stop Point [6.82 47.62]", "stop Point [6.83 47.63]", "stop Point [6.86 47.64]",
		"stop Point [6.9 47.66]", "stop Point [6.86 47.64]", "stop Point [6.89 47.65]",
		"hub Point [6.86 47.64]", "unassigned Point [6.86 47.64]",
	}
	if !slices.Equal(got, want) {
		t.Fatalf("got %q, want %q", got, want)
	}
	route, drop := collection.Features[0].Properties, collection.Features[4].Properties
	if route["distance_m"] != 2000.0 || drop["type"] != "drop" || drop["site"] != hub || drop["start"] != "2026-03-02T08:12:00Z" {
		t.Errorf("got the route %v and the drop %v", route, drop)
	}
}

func TestGeoJSONKeepsRepositioningApartFromRoutes(t *testing.T) {
	var file bytes.Buffer
	testenv.Must(t, pricedReport().WriteGeoJSON(&file))
	var collection struct{ Features []feature }
	testenv.Must(t, json.Unmarshal(file.Bytes(), &collection))
	var got []string
	for _, f := range collection.Features {
		if f.Geometry.Type == "LineString" {
			got = append(got, fmt.Sprintf("%s %v %v", f.Properties["kind"], f.Properties["distance_m"], f.Geometry.Coordinates))
		}
	}
	want := []string{
		"route 2000 [[6.82 47.62] [6.83 47.63] [6.86 47.64]]",
		"route 2000 [[6.9 47.66] [6.86 47.64] [6.89 47.65]]",
		"reposition 700 [[6.89 47.65] [6.89 47.63]]",
		"reposition 700 [[6.82 47.66] [6.85 47.66]]",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestGeoJSONNeedsCoordinates(t *testing.T) {
	problem := &model.Problem{Travel: model.Travel{Model: model.MatrixModel}, Sites: []model.Site{{ID: "a"}, {ID: "b"}}}
	if CheckGeoJSON(problem) == nil {
		t.Error("a matrix problem with no coordinates was accepted")
	}
	problem.Sites[0].X, problem.Sites[0].Y = new(1.0), new(2.0)
	testenv.Must(t, CheckGeoJSON(problem))
}
