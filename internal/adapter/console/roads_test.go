package console

import (
	"bytes"
	"encoding/json"
	"math"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/baton-dispatch/baton/internal/adapter/roads/roadstest"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/polyline"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

var corners = [...]model.Place{roadstest.XY{0, 0}.Place(), roadstest.XY{1000, 1000}.Place()}

// bentStreet joins the corners by 2 km of street and by a straight cycleway.
func bentStreet() *roadstest.Map {
	m := &roadstest.Map{}
	m.Way("highway=residential", roadstest.XY{0, 0}, roadstest.XY{0, 1000}, roadstest.XY{1000, 1000})
	m.Way("highway=cycleway", roadstest.XY{0, 0}, roadstest.XY{1000, 1000})
	return m
}

func TestStreetsAndLegsAreServed(t *testing.T) {
	c := &console{Config: Config{Roads: bentStreet().Open(t)}}
	ask := func(serve http.HandlerFunc, query string, into any) int {
		w := httptest.NewRecorder()
		if serve(w, httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/?"+query, nil)); w.Code == http.StatusOK {
			testenv.Must(t, json.Unmarshal(w.Body.Bytes(), into))
		}
		return w.Code
	}
	for view, want := range map[string][2]int{"47,6,48,7,2": {1, 1}, "-90,-900,90,900,50": {1, 0}, "47,6,48,7,500": {0, 0}, "1,1,2,2,2": {0, 0}} {
		var layers streetLayers
		if ask(c.serveStreets, "view="+view, &layers); [2]int{len(layers[2]), len(layers[3])} != want {
			t.Errorf("%s has %v", view, layers)
		}
	}
	var lines []polyline.Encoded
	ask(c.serveLegs, "leg="+legKey("", corners[0], corners[1])+"&leg="+legKey(model.Bike, corners[0], corners[1])+"&leg=car,0,0,1,1", &lines)
	if math.Abs(lines[0].Decode().End().Metres-2000) > 2 || math.Abs(lines[1].Decode().End().Metres-1414) > 2 || lines[2] != "" {
		t.Errorf("the legs are %v", lines)
	}
	for _, bad := range []string{"view=1,2,3&leg=car", "view=NaN,0,1,1,1&leg=car,1e10,0,0,0", "view=0,0,1,1,0&leg=car,a,b,c,d"} {
		if ask(c.serveStreets, bad, nil) != http.StatusBadRequest || ask(c.serveLegs, bad, nil) != http.StatusBadRequest {
			t.Errorf("%s was accepted", bad)
		}
	}
}

func TestAReportHasItsStreetsAndLegsWithNoServer(t *testing.T) {
	p := &model.Problem{
		Vehicles: []model.Vehicle{{ID: "van", Start: corners[0], Capacity: model.Load{"seats": 1}}},
		Demands:  []model.Demand{{ID: "r", Pickup: model.Task{Place: corners[0]}, Delivery: model.Task{Place: corners[1]}}},
	}
	p.Travel = model.Travel{Model: model.RoadsModel, Roads: bentStreet().Open(t).Table(p)}
	result, err := solver.Solve(t.Context(), p, solver.Options{Method: solver.Insertion})
	testenv.Must(t, err)
	var html bytes.Buffer
	testenv.Must(t, (&Report{Problem: p, Result: result}).WriteHTML(&html))
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(html.Bytes()) }))
	t.Cleanup(server.Close)

	page := openTab(chromium(t), t, server.URL)
	page.waitForText("body", roadsCredit)
	// The page's own script must find the leg under the key that Go gave it.
	page.waitFor(`(name) => {
		import(name).then(({ Legs }) => {
			const saved = JSON.parse(document.getElementById("boot").textContent).report;
			const [, from, to] = saved.result.front[0].routes[0].stops;
			new Legs(saved.roads, () => {}).fill([{ from, to, profile: "car" }]);
			window.shares = to.line.map((point) => point.share.toFixed(1)).join();
		});
		return window.shares ?? "";
	}`, "web/roads.js", "0.0,0.5,1.0")
}
