package public

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/pkg/solver"
)

// answerVariable makes the test binary a stand-in for VROOM that gives this answer.
const answerVariable = "BATON_TEST_VROOM_ANSWER"

func TestMain(m *testing.M) {
	if answer := os.Getenv(answerVariable); answer != "" {
		fmt.Println(answer)
		return
	}
	m.Run()
}

const triangleAnswer = `{"routes": [{"vehicle": 0, "steps": [{"type": "start", "arrival": 0},
	{"type": "pickup", "id": 1, "arrival": 30000, "waiting_time": 30000, "service": 12000},
	{"type": "delivery", "id": 2, "arrival": 96000, "service": 6000}, {"type": "end", "arrival": 120000}]}]}`

func runWithFakeVROOM(t *testing.T, answer string) ([]Trial, error) {
	t.Helper()
	t.Setenv(answerVariable, answer)
	options := Options{Solver: solver.Options{Method: solver.Insertion}, VROOM: os.Args[0], Levels: []int{5}, Share: 0.2}
	return Run(t.Context(), load(t, LiLim, "triangle"), options, io.Discard)
}

func TestVROOMIsGivenTheSameProblem(t *testing.T) {
	got, err := json.Marshal(vroomRequest(load(t, Sartori, "")[0].Problem))
	want := `{"matrices":{"car":{"costs":[[0,1000,9000],[8000,0,2000],[3000,7000,0]],` +
		`"durations":[[0,6000,54000],[48000,0,12000],[18000,42000,0]]}},"shipments":[{"amount":[7],` +
		`"delivery":{"id":2,"location_index":2,"service":24000,"time_windows":[[0,540000]]},` +
		`"pickup":{"id":1,"location_index":1,"service":30000,"time_windows":[[30000,360000]]}}],` +
		`"vehicles":[{"capacity":[30],"end_index":0,"id":0,"start_index":0,"time_window":[0,1440000]}]}`
	if err != nil || string(got) != want {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestBothSolversAreScoredAlike(t *testing.T) {
	trials, err := runWithFakeVROOM(t, triangleAnswer)
	if err != nil {
		t.Fatal(err)
	}
	var out bytes.Buffer
	if err := Summarize(&out, trials); err != nil {
		t.Fatal(err)
	}
	if want := "On the 1 that both serve fully: Baton at 0.2 of level 5 20.00%, VROOM at level 5 20.00%"; !strings.Contains(out.String(), want) {
		t.Errorf("got %s", &out)
	}
}

func TestVROOMsPlanIsVerified(t *testing.T) {
	if _, err := runWithFakeVROOM(t, strings.Replace(triangleAnswer, "96000", "90000", 1)); err == nil || !strings.Contains(err.Error(), "sooner than travel allows") {
		t.Errorf("got %v", err)
	}
	trials, err := runWithFakeVROOM(t, `{"unassigned": [{"type": "pickup", "id": 1}, {"type": "delivery", "id": 2}]}`)
	if err != nil || trials[0].scores[0].unassigned != 1 {
		t.Errorf("got %+v, %v, want one demand left", trials, err)
	}
}

func TestEachTimeIsATrial(t *testing.T) {
	options := Options{Solver: solver.Options{Method: solver.Insertion}, Times: []time.Duration{time.Millisecond, time.Second}}
	trials, err := Run(t.Context(), load(t, LiLim, ""), options, io.Discard)
	if err != nil || len(trials) != 2 {
		t.Fatalf("got %+v, %v", trials, err)
	}
	if sum := trials[1].totals(); sum.served != 1 || sum.unassigned != 1 || math.Abs(sum.meanGap-20) > 1e-9 {
		t.Errorf("got %+v, want one instance served at a gap of 20%% and one demand left", sum)
	}
}

func TestGapsCountOnlyWhereAllIsServedAndKnown(t *testing.T) {
	trial := Trial{scores: []score{{gap: 3, took: 4 * time.Second}, {gap: -1}, {gap: -50, unassigned: 2}, {gap: math.NaN()}}}
	if got, want := trial.totals(), (totals{served: 3, unassigned: 2, best: 1, meanGap: 1, meanS: 1}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestPlotPutsFasterLeftAndBetterLower(t *testing.T) {
	svg, err := Plot("Li & Lim", []Trial{
		{solver: baton, scores: []score{{gap: -0.5, took: time.Second / 10}}},
		{solver: vroom, scores: []score{{gap: 2, took: time.Second}}},
	})
	if err != nil {
		t.Fatal(err)
	}
	var drawn struct {
		Points []struct {
			X float64 `xml:"cx,attr"`
			Y float64 `xml:"cy,attr"`
		} `xml:"g>circle"`
	}
	if err := xml.Unmarshal(svg, &drawn); err != nil || len(drawn.Points) != 2 {
		t.Fatalf("%v in %s", err, svg)
	}
	if a, b := drawn.Points[0], drawn.Points[1]; !(left < a.X && a.X < b.X && b.X < right && top < b.Y && b.Y < a.Y && a.Y <= bottom) {
		t.Errorf("the points are at %v", drawn.Points)
	}
	if _, err := Plot("", []Trial{{solver: baton, scores: []score{{unassigned: 1}}}}); err == nil {
		t.Error("a plot of nothing is no error")
	}
}
