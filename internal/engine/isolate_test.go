package engine_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/engine"
	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

const sites = "ABCD"

func site(id string) model.Place { return model.Place{Site: id} }

func trip(id, from, to string) model.Demand {
	return model.Demand{ID: id, Pickup: model.Task{Place: site(from)}, Delivery: model.Task{Place: site(to)}}
}

// roadsWithout has the sites in a row, five minutes apart, and no way for legs such as "AD".
func roadsWithout(closed ...string) *model.Travel {
	m := make(model.Matrix, len(sites))
	for i, from := range sites {
		for j, to := range sites {
			m[i] = append(m[i], 300*math.Abs(float64(i-j)))
			if slices.Contains(closed, string(from)+string(to)) {
				m[i][j] = math.Inf(1)
			}
		}
	}
	return &model.Travel{Model: model.MatrixModel, DistancesM: m, DurationsS: m}
}

// newTown has the van "one" at A with the given end, and "two" at B.
func newTown(t *testing.T, travel *model.Travel, end *model.Place) *road {
	t.Helper()
	r := newRoad(t, 0, engine.Limits{})
	setup := model.Setup{Travel: travel, Settings: &model.FleetSettings{Clock: model.EventClock}, Vehicles: []model.Vehicle{
		{ID: "one", Start: site("A"), End: end, Capacity: model.Load{"seats": 2}}, {ID: "two", Start: site("B"), Capacity: model.Load{"seats": 2}},
	}}
	for _, id := range sites {
		setup.Sites = append(setup.Sites, model.Site{ID: string(id)})
	}
	r.send(fleet.Setup, setup)
	r.report("one", 0, "A")
	return r
}

func (r *road) report(vehicle string, after time.Duration, at string, pickups ...string) {
	report := model.Report{Vehicle: vehicle, At: now.Add(after), Place: site(at)}
	for _, id := range pickups {
		report.Done = append(report.Done, model.Done{Type: model.Pickup, Demand: id})
	}
	r.send(fleet.Progress, model.Progress{Reports: []model.Report{report}})
}

func (r *road) settle() {
	r.t.Helper()
	for rounds := 0; r.Pending(); rounds++ {
		if rounds == 6 {
			r.t.Fatal("planning does not converge")
		}
		r.answer()
	}
}

func (r *road) board(demands ...model.Demand) {
	r.book(demands...)
	for _, d := range demands {
		r.report("one", 0, "A", d.ID)
	}
	r.settle()
}

func (r *road) wantCutOff(id string, want bool) {
	r.t.Helper()
	s := r.statuses[id]
	flagged := s.Reason == model.Unreachable && s.Stranded && s.Cause == model.CauseNoWay
	if s.State != model.StateOnboard || s.Final || flagged != want || s.DeliveryETA.IsZero() != want {
		r.t.Fatalf("%s has the status %+v; want cut off: %v", id, s, want)
	}
}

func TestAClosedRoadCostsOneRiderAlone(t *testing.T) {
	r := newTown(t, roadsWithout(), nil)
	r.board(trip("cut", "A", "D"), trip("fellow", "A", "B"))
	r.send(fleet.Setup, model.Setup{Travel: roadsWithout("AD", "BD", "CD")})
	r.book(trip("other", "B", "C"))
	r.answer()
	r.wantOn("other", "two")
	r.settle()
	r.wantCutOff("cut", true)
	r.wantCutOff("fellow", false)

	// The rider keeps a seat, and the van works on.
	pair, single := trip("pair", "B", "A"), trip("single", "B", "A")
	pair.Load, pair.Vehicles, single.Vehicles = model.Load{"seats": 2}, []string{"one"}, []string{"one"}
	r.book(pair, single)
	r.settle()
	r.wantOn("single", "one")
	if got := r.statuses["pair"].Reason; got != model.NoCapacity {
		t.Errorf("two riders for the one free seat got the reason %q", got)
	}

	version := r.statuses["cut"].Version
	r.report("two", 2*time.Minute, "B")
	r.settle()
	if r.statuses["cut"].Version != version {
		t.Errorf("a retry that found no way sent %+v", r.statuses["cut"])
	}
	r.send(fleet.Setup, model.Setup{Travel: roadsWithout()})
	r.settle()
	r.wantCutOff("cut", false)
}

func TestAnEditOrACancellationCanLeaveNoWay(t *testing.T) {
	r := newTown(t, roadsWithout("AD", "CD"), nil)
	r.board(trip("a", "A", "C"))
	r.book(trip("a", "A", "D"))
	r.settle()
	r.wantCutOff("a", true)
	r.book(trip("a", "A", "C"))
	r.settle()
	r.wantCutOff("a", false)

	// The only way to D leads through another rider's stops.
	via := trip("via", "B", "B")
	via.Vehicles = []string{"one"}
	r = newTown(t, roadsWithout(), nil)
	r.book(via)
	r.board(trip("a", "A", "D"))
	r.send(fleet.Setup, model.Setup{Travel: roadsWithout("AD", "CD")})
	r.settle()
	r.wantCutOff("a", false)
	r.send(fleet.Cancel, model.Cancel{Demands: []string{"via"}})
	r.settle()
	r.wantCutOff("a", true)
}

func TestALockedPickupThatIsCutOffIsUnassigned(t *testing.T) {
	r := newTown(t, roadsWithout(), nil)
	r.book(trip("a", "A", "D"))
	r.settle()
	r.send(fleet.Setup, model.Setup{Travel: roadsWithout("AD", "BD", "CD")})
	r.settle()
	if s := r.statuses["a"]; s.State != model.StateUnassigned || s.Reason != model.Unreachable {
		t.Errorf("got %+v", s)
	}
}

func TestARiderIsDeliveredThoughTheDepotIsCutOff(t *testing.T) {
	r := newTown(t, roadsWithout(), new(site("D")))
	r.board(trip("a", "A", "B"))
	r.send(fleet.Setup, model.Setup{Travel: roadsWithout("AD", "BD", "CD")})
	r.settle()
	r.wantCutOff("a", false)
	if route := r.routes["one"]; route.Condition != model.ConditionNoWayToEnd || len(route.Stops) != 2 {
		t.Errorf("got %+v", route)
	}
}

func TestARouteThatTheSolverFailsOnHoldsUpNoOther(t *testing.T) {
	for name, fail := range map[string]func(*model.Result) error{
		"an error":   func(*model.Result) error { return errors.New("it broke") },
		"a bad plan": func(r *model.Result) error { r.Front[r.Chosen].Routes = nil; return nil },
	} {
		t.Run(name, func(t *testing.T) {
			r := newTown(t, roadsWithout(), nil)
			r.board(trip("poison", "A", "D"))
			r.Engine = engine.New(engine.Config{Solve: func(ctx context.Context, p *model.Problem, options solver.Options) (*model.Result, error) {
				result, err := solver.Solve(ctx, p, options)
				if err == nil && slices.ContainsFunc(p.Demands, func(d model.Demand) bool { return d.ID == "poison" }) {
					err = fail(result)
				}
				return result, err
			}})
			r.state.ResendAll()
			r.book(trip("other", "B", "C"))
			_, err := r.Answer(t.Context(), now, 0, nil) // The publisher accepts nothing of it.
			testenv.Must(t, err)
			a, err := r.Answer(t.Context(), now, 0, nil)
			testenv.Must(t, err)
			r.publish(a.Proposal)
			r.wantOn("other", "two")
			r.wantCutOff("poison", false)
			if a.Skipped == nil || !strings.Contains(a.Skipped.Error(), `"one"`) {
				t.Errorf("the answer says that it skipped %v", a.Skipped)
			}
		})
	}
}
