package vroom_test

// These tests judge answers by a reading of VROOM's rules that shares nothing with the package.

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
)

type (
	problem struct {
		Vehicles  []vehicle  `json:"vehicles"`
		Jobs      []task     `json:"jobs"`
		Shipments []shipment `json:"shipments"`
		Matrix    [][]int    `json:"matrix"`
	}
	vehicle struct {
		ID       int            `json:"id"`
		Start    *int           `json:"start_index,omitempty"`
		End      *int           `json:"end_index,omitempty"`
		Capacity [1]int         `json:"capacity"`
		Window   [2]int         `json:"time_window"`
		Costs    map[string]int `json:"costs"`
	}
	task struct {
		ID       int       `json:"id"`
		At       int       `json:"location_index"`
		Setup    int       `json:"setup"`
		Service  int       `json:"service"`
		Windows  [1][2]int `json:"time_windows,omitzero"`
		Pickup   [1]int    `json:"pickup,omitzero"`
		Delivery [1]int    `json:"delivery,omitzero"`
		// change is that of the load, at a step of a shipment.
		change int
	}
	shipment struct {
		Amount   [1]int `json:"amount"`
		Pickup   task   `json:"pickup"`
		Delivery task   `json:"delivery"`
	}
	answer struct {
		Summary struct{ Cost int }
		Routes  []struct {
			Vehicle int
			Steps   []struct {
				Type        string
				ID, Arrival int
			}
		}
	}
)

func (a *answer) String() string {
	var text strings.Builder
	for _, r := range a.Routes {
		var steps []string
		for _, s := range r.Steps {
			if s.Type == "start" || s.Type == "end" {
				steps = append(steps, fmt.Sprint(s.Type, " ", s.Arrival))
			} else {
				steps = append(steps, fmt.Sprint(s.Type, " ", s.ID, " at ", s.Arrival))
			}
		}
		fmt.Fprintf(&text, "%d: %s; ", r.Vehicle, strings.Join(steps, ", "))
	}
	return fmt.Sprint(text.String(), "cost ", a.Summary.Cost)
}

// randomProblem numbers its tasks from 0, as it also returns them. Locations 0 and 1 are depots.
func randomProblem(r *rand.Rand) (p problem, tasks []task) {
	const locations = 6
	for i := range locations {
		p.Matrix = append(p.Matrix, make([]int, locations))
		for j := range locations {
			p.Matrix[i][j] = min(1, max(i-j, j-i)) * (100 + r.IntN(100))
		}
	}
	ends := [][2]*int{{new(0), new(0)}, {new(0), new(1)}, {new(0), nil}, {nil, new(1)}}[r.IntN(4)]
	for id := range 2 {
		costs := map[string]int{"fixed": r.IntN(3) * 100, "per_hour": 3600 * (1 + r.IntN(2))}
		p.Vehicles = append(p.Vehicles, vehicle{id, ends[0], ends[1], [1]int{2 + r.IntN(2)}, [2]int{r.IntN(200), 900 + r.IntN(900)}, costs})
	}
	setups := r.IntN(2) == 0
	newTask := func(change int) task {
		t := task{ID: len(tasks), At: r.IntN(locations), Service: r.IntN(50), change: change}
		if from := r.IntN(800); setups && t.At > 1 {
			t.Setup = r.IntN(200)
		} else if r.IntN(2) == 0 {
			t.Windows[0] = [2]int{from, from + 300}
		}
		if amount := r.IntN(5) - 2; change == 0 {
			t.Pickup[0], t.Delivery[0] = max(0, amount), max(0, -amount)
		}
		tasks = append(tasks, t)
		return t
	}
	for range 3 {
		p.Jobs = append(p.Jobs, newTask(0))
	}
	p.Shipments = []shipment{{[1]int{1}, newTask(1), newTask(-1)}}
	return p, tasks
}

// cost returns that of a route, or +Inf if it breaks a rule.
func (p *problem) cost(v *vehicle, route []task) float64 {
	if len(route) == 0 {
		return 0
	}
	at, now, driven, load, shipped := v.Start, v.Window[0], 0, 0, 0
	driveTo := func(next *int) {
		if at != nil && next != nil {
			now, driven = now+p.Matrix[*at][*next], driven+p.Matrix[*at][*next]
		}
	}
	for _, t := range route {
		load += t.Delivery[0]
	}
	valid := load <= v.Capacity[0]
	for _, t := range route {
		driveTo(&t.At)
		valid = valid && (t.Windows[0][1] == 0 || now <= t.Windows[0][1])
		now = max(now, t.Windows[0][0]) + t.Service
		if at == nil || *at != t.At {
			now += t.Setup
		}
		at, load, shipped = &t.At, load+t.Pickup[0]-t.Delivery[0]+t.change, shipped+t.change
		valid = valid && load <= v.Capacity[0] && shipped >= 0
	}
	if driveTo(v.End); !valid || shipped != 0 || now > v.Window[1] {
		return math.Inf(1)
	}
	return float64(v.Costs["fixed"] + driven*v.Costs["per_hour"]/3600)
}

// score is lower for a plan that serves more jobs and shipments, and then for a cheaper one.
func (p *problem) score(routes [2][]task) (score float64) {
	const prize = 1e6
	for i, route := range routes {
		score += p.cost(&p.Vehicles[i], route)
		for _, t := range route {
			if t.change >= 0 {
				score -= prize
			}
		}
	}
	return score
}

// bestScore tries every place for each task, and leaving it out.
func (p *problem) bestScore(routes [2][]task, tasks []task) float64 {
	if len(tasks) == 0 {
		return p.score(routes)
	}
	best := p.bestScore(routes, tasks[1:])
	for v, route := range routes {
		for i := range len(route) + 1 {
			next := routes
			next[v] = slices.Insert(slices.Clone(route), i, tasks[0])
			best = min(best, p.bestScore(next, tasks[1:]))
		}
	}
	return best
}

func TestTinyProblemsGetTheirBestAnswerUnderVROOMsRules(t *testing.T) {
	t.Parallel()
	for seed := range uint64(100) {
		p, tasks := randomProblem(rand.New(rand.NewPCG(seed, 0)))
		text, err := json.Marshal(p)
		testenv.Must(t, err)
		var got answer
		testenv.Must(t, json.Unmarshal(solve(t, string(text)), &got))
		var routes [2][]task
		for _, r := range got.Routes {
			for _, step := range r.Steps[1 : len(r.Steps)-1] {
				routes[r.Vehicle] = append(routes[r.Vehicle], tasks[step.ID])
			}
		}
		cost := p.cost(&p.Vehicles[0], routes[0]) + p.cost(&p.Vehicles[1], routes[1])
		if score, best := p.score(routes), p.bestScore([2][]task{}, tasks); score != best || cost != float64(got.Summary.Cost) {
			t.Errorf("seed %d: %s\ngets %s, which costs %v and scores %v against %v", seed, text, &got, cost, score, best)
		}
	}
}
