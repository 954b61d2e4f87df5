package verify_test

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/verify"
)

func TestObjectives(t *testing.T) {
	r := newRoad()
	r.Settings.TransferCost, r.a.FixedCost = 7, 100
	r.x.Delivery.Window.To, r.hub.Open.To, r.b.Shift.To = minute(22), minute(14), minute(23)
	r.Vehicles = append(r.Vehicles, model.Vehicle{ID: "idle", Start: km(1), End: new(km(3)), FixedCost: 5000})
	got, err := verify.Plan(r.Problem, readPlan(t, r.Problem, transfer))
	want := model.Objectives{
		DistanceM: 32_000, Cost: 32_107, MaxDemandDelayS: 180, MaxSiteDelayS: 120, TotalDelayS: 180 + 60 + 120, Vehicles: 2, Transfers: 1,
	}
	if err != nil || got != want {
		t.Errorf("got %+v, %v\nwant %+v", got, err, want)
	}
}

// oneWay is roads on which only north is allowed, at 100 km and an hour a degree.
type oneWay struct{}

func (oneWay) Index(lat, _ float64) int { return int(lat) }

func (oneWay) Leg(from, to int) (metres, seconds float64) {
	if to < from {
		return math.Inf(1), math.Inf(1)
	}
	return float64(to-from) * 100_000, float64(to-from) * 3600
}

func TestTravelModels(t *testing.T) {
	none := math.Inf(1)
	for _, c := range []struct {
		travel          model.Travel
		metres, minutes float64
		back            string
	}{
		{model.Travel{}, 144_553.6, 289.108, ""},
		{model.Travel{Detour: new(1.0)}, 111_195.1, 222.391, ""},
		{model.Travel{Model: model.MatrixModel, DistancesM: model.Matrix{{0, 5}, {5, 0}}, DurationsS: model.Matrix{{0, 600}, {none, 0}}}, 5, 5, "no way"},
		{model.Travel{Model: model.OSRM, Roads: oneWay{}}, 100_000, 30, "no way"},
	} {
		south, north := model.Place{Site: "south"}, model.Place{Site: "north"}
		p := &model.Problem{
			Now: epoch, Travel: c.travel,
			Sites:    []model.Site{{ID: "south", Lat: new(10.0), Lon: new(5.0)}, {ID: "north", Lat: new(11.0), Lon: new(5.0)}},
			Vehicles: []model.Vehicle{{ID: "a", Start: south, SpeedFactor: new(2.0), Capacity: model.Load{"seats": 1}}},
			Demands:  []model.Demand{{ID: "x", Pickup: model.Task{Place: south}, Delivery: model.Task{Place: north}}},
		}
		arriving := func(m float64) string { return fmt.Sprint("a: start 0, pickup x 0, delivery x ", m) }
		if got, err := verify.Plan(p, readPlan(t, p, arriving(c.minutes))); err != nil || math.Abs(got.DistanceM-c.metres) > 0.1 {
			t.Errorf("%+v: %v m, %v, want %v m", c.travel, got.DistanceM, err, c.metres)
		}
		_, err := verify.Plan(p, readPlan(t, p, arriving(c.minutes-0.01)))
		wantError(t, err, "sooner than travel allows")
		p.Vehicles[0].End = &south
		_, err = verify.Plan(p, readPlan(t, p, arriving(c.minutes)+", end 999"))
		wantError(t, err, c.back)
	}
}

// front has a cheap, late plan and a costly, punctual one, each with its true
// objectives.
func front(tb testing.TB) (road, *model.Result) {
	tb.Helper()
	r, result := newRoad(), &model.Result{}
	r.x.Delivery.Window.To = minute(20)
	for _, text := range []string{"a: start 1, pickup x 1, delivery x 21", dropped + "; b: start 0, collect x hub 10, delivery x 20"} {
		plan := readPlan(tb, r.Problem, text)
		var err error
		plan.Objectives, err = verify.Plan(r.Problem, plan)
		if err != nil {
			tb.Fatal(err)
		}
		result.Front = append(result.Front, *plan)
	}
	return r, result
}

func TestResults(t *testing.T) {
	unassigned := func(id string) model.Unassigned { return model.Unassigned{Demand: id, Reason: model.NoTime} }
	for want, change := range map[string]func(r *model.Result, first *model.Plan){
		"":                              func(*model.Result, *model.Plan) {},
		"the front is empty":            func(r *model.Result, _ *model.Plan) { r.Front = nil },
		"chosen is 2":                   func(r *model.Result, _ *model.Plan) { r.Chosen = 2 },
		"distance_m is 20000.00":        func(_ *model.Result, p *model.Plan) { p.Objectives.DistanceM -= 10 },
		"cost is":                       func(_ *model.Result, p *model.Plan) { p.Objectives.Cost = math.NaN() },
		"total_delay_s is 60.00":        func(_ *model.Result, p *model.Plan) { p.Objectives.TotalDelayS = 0 },
		"transfers is 0":                func(_ *model.Result, p *model.Plan) { p.Objectives.Transfers++ },
		"neither served nor unassigned": func(_ *model.Result, p *model.Plan) { p.Unassigned = nil },
		"both served and unassigned":    func(_ *model.Result, p *model.Plan) { p.Unassigned = append(p.Unassigned, unassigned("x")) },
		"listed twice":                  func(_ *model.Result, p *model.Plan) { p.Unassigned = append(p.Unassigned, unassigned("y")) },
		`no demand "z"`:                 func(_ *model.Result, p *model.Plan) { p.Unassigned = append(p.Unassigned, unassigned("z")) },
		"without a known reason":        func(_ *model.Result, p *model.Plan) { p.Unassigned[0].Reason = "" },
		"not the one that the problem":  func(_ *model.Result, p *model.Plan) { p.Routes[0].Stops[2].Place = km(19) },
		"front[1]: it does not serve as much": func(r *model.Result, _ *model.Plan) {
			r.Front[1] = model.Plan{Unassigned: []model.Unassigned{unassigned("x"), unassigned("y")}}
			r.Front[0], r.Front[1] = r.Front[1], r.Front[0]
		},
		"front[2] dominates it": func(r *model.Result, p *model.Plan) {
			r.Front = append(r.Front, *p)
			r.Front[2].Objectives.Cost--
		},
	} {
		r, result := front(t)
		change(result, &result.Front[0])
		wantError(t, verify.Result(r.Problem, result), want)
	}
}

// A result is input too: whatever it holds, the verifier must answer and not panic.
func FuzzResult(f *testing.F) {
	r, result := front(f)
	r.y.Via, r.y.Stored, r.b.End = []string{"annex"}, true, new(km(20))
	seed, err := json.Marshal(result)
	if err != nil {
		f.Fatal(err)
	}
	f.Add(seed)
	f.Fuzz(func(t *testing.T, data []byte) {
		result, err := model.DecodeResult(data)
		if err != nil || verify.Result(r.Problem, result) != nil {
			return
		}
		if plan := result.Front[0]; len(plan.Routes) == 0 && len(plan.Unassigned) != len(r.Demands) {
			t.Errorf("a demand is lost in %+v", plan)
		}
	})
}

// BenchmarkPlan checks fleets in which every demand changes vehicle.
func BenchmarkPlan(b *testing.B) {
	const each = 10
	for _, demands := range []int{1000, 10_000, 100_000} {
		r := newRoad()
		r.hub.Transfer.Storage["parcels"], r.a.Capacity["parcels"], r.b.Capacity["parcels"] = float64(demands), each, each
		one := readPlan(b, r.Problem, transfer)
		p, plan := *r.Problem, &model.Plan{}
		p.Vehicles, p.Demands = nil, slices.Repeat(p.Demands[:1], demands)
		for i := range p.Demands {
			p.Demands[i].ID = fmt.Sprint(i)
		}
		for group := range slices.Chunk(p.Demands, each) {
			for k, like := range one.Routes {
				v := r.Vehicles[k]
				v.ID += group[0].ID
				route := model.Route{Vehicle: v.ID, Stops: slices.Clone(like.Stops[:1])}
				for _, stop := range like.Stops[1:] {
					for _, d := range group {
						stop.Demand = d.ID
						route.Stops = append(route.Stops, stop)
					}
				}
				p.Vehicles, plan.Routes = append(p.Vehicles, v), append(plan.Routes, route)
			}
		}
		b.Run(fmt.Sprint(demands), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := verify.Plan(&p, plan); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
