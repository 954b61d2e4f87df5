package model_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	trip        = `"pickup": {"x": 0, "y": 0}, "delivery": {"x": 5, "y": 5}`
	batchSample = `{"demands": [
		{"id": "a", ` + trip + `}, {"colour": "red", "id": "b", ` + trip + `}, 7, {"id": "a", ` + trip + `},
		{"id": "c", "via": ["yard"], ` + trip + `}, {"id": "d", "max_ride_s": -1, ` + trip + `}, {"id": "e", ` + trip + `}]}`
	setupSample = `{"travel": {"model": "euclidean"}, "settings": {"max_delay_s": 60, "lock_horizon_s": 30},
		"sites": [{"id": "yard", "x": 0, "y": 0}, {"id": "shop", "x": 0}],
		"vehicles": [{"id": "van", "start": {"site": "yard"}}, {"id": "bus", "start": {"site": "yard"}, "plan": [{}]}]}`
	cancelSample   = `{"demands": ["a", "", 3, "a"]}`
	progressSample = `{"reports": [
		{"vehicle": "van", "at": "2026-05-04T06:00:00Z", "x": 1, "y": 2, "done": [{"type": "pickup", "demand": "a"}]},
		{"vehicle": "van"}, {"vehicle": "bus", "status": "broken"}, {"vehicle": "bus", "done": [{"type": "drop"}]}]}`
)

// wantItems compares each item's id and the paths of its errors.
func wantItems[T any](t *testing.T, items []model.Item[T], err error, want ...string) {
	t.Helper()
	var got []string
	for _, item := range items {
		line := item.ID
		for _, err := range item.Errors {
			line += " " + err.Path
		}
		got = append(got, line)
	}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v\nwant %q", got, err, want)
	}
}

func TestABadItemDoesNotRejectItsMessage(t *testing.T) {
	demands, err := model.DecodeBatch([]byte(batchSample))
	wantItems(t, demands, err, "a", "b demands[1].colour", " demands[2]", " demands[3].id", "c demands[4].via", "d demands[5].max_ride_s", "e")

	ids, err := model.DecodeCancel([]byte(cancelSample))
	wantItems(t, ids, err, "a", " demands[1]", " demands[2]", "a")

	reports, err := model.DecodeProgress([]byte(progressSample))
	wantItems(t, reports, err, "van", "van", "bus reports[2].status", "bus reports[3].done[0].demand")

	setup, err := model.DecodeSetup([]byte(setupSample))
	if err != nil {
		t.Fatal(err)
	}
	wantItems(t, setup.Sites, nil, "yard", "shop sites[1].y")
	wantItems(t, setup.Vehicles, nil, "van", "bus vehicles[1].plan")
	if got := fmt.Sprint(*setup.Settings.MaxDelayS, *setup.Settings.LockHorizonS); got != "60 30" {
		t.Errorf("the settings are %s", got)
	}
}

func TestAnErrorOutsideTheItemsRefusesTheMessage(t *testing.T) {
	_, err := model.DecodeBatch([]byte(`{"demands": [{"id": "a", ` + trip + `}, {"id": "b`))
	wantError(t, err, "demands[1].id", model.CodeSyntax, "closing")
	_, err = model.DecodeBatch([]byte(`{}`))
	wantError(t, err, "demands", model.CodeMissing, "must be given")
	_, err = model.DecodeSetup([]byte(strings.Replace(setupSample, "30", "-30", 1)))
	wantError(t, err, "settings.lock_horizon_s", model.CodeInvalid, "negative")
}

func TestAReportMustFitItsFleet(t *testing.T) {
	now := time.Date(2026, time.May, 4, 6, 0, 0, 0, time.UTC)
	scope := model.Scope{Model: model.Euclidean, Now: now, Site: func(string) *model.Site { return nil }}
	for path, report := range map[string]model.Report{
		"reports[0].site":         {Place: model.Place{Site: "mall"}},
		"reports[0]":              {Place: model.Place{Lat: new(1.0), Lon: new(1.0)}},
		"reports[0].at":           {At: now.AddDate(2, 0, 0)},
		"reports[0].done[0].site": {Done: []model.Done{{Type: model.Drop, Demand: "a", Site: "mall"}}},
	} {
		if errs := scope.CheckReport(&report).Under("reports[0]"); len(errs) != 1 || errs[0].Path != path {
			t.Errorf("got %v, want an error at %s", errs, path)
		}
	}
}
