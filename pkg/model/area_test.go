package model_test

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	square = `[[0, 0], [8, 0], [8, 8, 120], [0, 8], [0, 0]]`
	hole   = `[[2, 2], [4, 2], [4, 4], [2, 2]]`
	island = `[[20, 0], [22, 2], [20, 4], [18, 2], [20, 0]]`
)

func withArea(area string) string {
	return strings.Replace(sample, `"max_delay_s": 600`, `"area": `+area, 1)
}

func TestAnAreaHasEdgesHolesAndIslands(t *testing.T) {
	area := decode(t, withArea(`{"coordinates": [[`+square+`, `+hole+`], [`+island+`]], "bbox": [0, 0, 22, 8], "type": "MultiPolygon"}`)).Settings.Area
	for position, want := range map[[2]float64]bool{
		{1, 6}: true, {8, 3}: true, {0, 0}: true, {5, 8}: true, {20, 2}: true, {1, 2}: true,
		{3.5, 2.5}: false, {9, 2}: false, {-1, 0}: false, {17, 2}: false, {18.5, 0.5}: false, {19, 4}: false,
	} {
		if got := area.Contains(model.Place{Lon: &position[0], Lat: &position[1]}); got != want {
			t.Errorf("%v is inside: got %v", position, got)
		}
	}
}

func TestAnAreaSurvivesEncoding(t *testing.T) {
	given := decode(t, withArea(`{"type": "Polygon", "coordinates": [`+square+`, `+hole+`]}`)).Settings
	data, err := json.Marshal(given)
	if err != nil {
		t.Fatal(err)
	}
	var read model.Settings
	if err := json.Unmarshal(data, &read); err != nil || !reflect.DeepEqual(read, given) || len(read.Area.Polygons[0]) != 2 {
		t.Errorf("%s was read as %+v (%v)", data, read.Area, err)
	}
}

func TestABadAreaIsNamed(t *testing.T) {
	const path, invalid = "settings.area.coordinates", model.CodeInvalid
	area := `{"type": "Polygon", "coordinates": [` + square + `]}`
	for _, f := range []badEdit{
		{area, `{"type": "Feature", "geometry": ` + area + `}`, "settings.area.type", invalid, "only its geometry"},
		{`"Polygon"`, `"MultiPolygon"`, path, invalid, "those of a MultiPolygon"},
		{`[` + square + `]`, square, path, invalid, "list of rings"},
		{`[0, 8], [0, 0]`, `[0, 8]`, path, invalid, "repeats the first"},
		{`[0, 8]`, `[0]`, path + "[0][3]", invalid, "two numbers"},
		{`[0, 8]`, `[0, 120]`, path, invalid, "longitude first"},
		{`[0, 8]`, numbered(`[0, 7.%d]`, 10_000), path, model.CodeLimit, "positions, which is 10000"},
	} {
		f.check(t, withArea(area))
	}
	badEdit{`"sites"`, `"settings": {"area": ` + area + `}, "sites"`, "settings.area", model.CodeConflict, `"a" has none`}.check(t, matrixSample)
}
