package main

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/model"
)

func TestDataIsInEachStopOfAResultAndStaysTextInFiles(t *testing.T) {
	const data = `{"note":"</script><img src=x>"}`
	problem := edited(t, readText(t, exampleProblem), `"id": "books"`, `"id": "books", "data": `+data)
	page, layer := filepath.Join(t.TempDir(), "plan.html"), filepath.Join(t.TempDir(), "plan.geojson")
	result := solveText(t.Context(), problem, "--html", page, "--geojson", layer).succeeds(t)
	baton(t.Context(), result, "verify", writeTempFile(t, "problem.json", problem), "-").succeeds(t)

	stops := 0
	for _, route := range chosenPlan(t, result).Routes {
		for _, stop := range route.Stops {
			if want := map[string]model.Data{"books": data}[stop.Demand]; stop.Data != want {
				t.Errorf("the %s of %q has the data %s", stop.Type, stop.Demand, stop.Data)
			} else if want != "" {
				stops++
			}
		}
	}
	if html := readText(t, page); strings.Contains(html, "<img") || !strings.Contains(html, `\u003cimg`) {
		t.Error("the page does not hold the data as escaped text")
	}
	text, err := json.Marshal(data)
	testenv.Must(t, err)
	if got := strings.Count(readText(t, layer), `"data":`+string(text)); stops < 2 || got != stops {
		t.Errorf("%d stops have the data, and %d features have it as text", stops, got)
	}
}
