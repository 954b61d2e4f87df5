package roads

import (
	"fmt"
	"math"
	"sync"
	"sync/atomic"

	"github.com/baton-dispatch/baton/pkg/model"
)

// noLeg is the packed form of a leg that does not exist.
const noLeg = math.MaxUint64

// Table gives the legs of one problem. It works each out when it is asked for, so it costs
// nothing for those that are not. Its own Leg is a car's. It is safe for concurrent use.
type Table struct {
	network *Network
	// strays holds the vehicles' places that are joined to the network by a straight line.
	strays map[point]*stray

	mu    sync.Mutex
	index map[point]int
	// rows is replaced as it grows, so that Leg needs no lock.
	rows atomic.Pointer[[]row]
}

type row struct {
	*place
	stray *stray
}

// Table returns the legs between the places of a valid problem, or between any others if the
// problem is nil.
func (n *Network) Table(p *model.Problem) *Table {
	t := &Table{network: n, index: map[point]int{}}
	t.rows.Store(new([]row))
	if p != nil {
		t.findStrays(p)
	}
	return t
}

// Index returns a point's index, which holds for every profile.
func (t *Table) Index(lat, lon float64) int {
	p := pointAt(lat, lon)
	t.mu.Lock()
	defer t.mu.Unlock()
	i, known := t.index[p]
	if !known {
		rows := append(*t.rows.Load(), row{t.network.places.get(p), t.strays[p]})
		i = len(rows) - 1
		t.index[p] = i
		t.rows.Store(&rows)
	}
	return i
}

// Leg returns a car's distance and time between two points.
func (t *Table) Leg(from, to int) (metres, seconds float64) { return t.leg(carProfile, from, to) }

// ProfileLeg returns the distance and time between two points. Both are +Inf if there is no way.
func (t *Table) ProfileLeg(profile model.Profile, from, to int) (metres, seconds float64) {
	return t.leg(profileIndex(profile), from, to)
}

func (t *Table) leg(profile, from, to int) (metres, seconds float64) {
	if from == to {
		return 0, 0
	}
	a, b := t.ends(profile, from, to)
	key := legKey(a, b)
	leg, known := t.network.legs.get(key)
	if !known {
		leg = noLeg
		if d := t.network.graphs[profile].drive(a, b); d.found {
			whole := d.Plus(a.approach).Plus(b.approach)
			leg = uint64(whole.Centimetres)<<32 | uint64(whole.Milliseconds)
		}
		t.network.legs.put(key, leg)
	}
	if leg == noLeg {
		return math.Inf(1), math.Inf(1)
	}
	return float64(leg>>32) / 100, float64(uint32(leg)) / 1000
}

// ends returns the spots at which a leg begins and ends.
func (t *Table) ends(profile, from, to int) (a, b *spot) {
	rows := *t.rows.Load()
	a, b = t.network.spot(rows[from].place, profile), t.network.spot(rows[to].place, profile)
	if s := rows[from].stray; s != nil && s.leaving[profile] != nil {
		a = s.leaving[profile]
	}
	if s := rows[to].stray; s != nil && s.arriving[profile] != nil {
		b = s.arriving[profile]
	}
	return a, b
}

// WhyUnreachable says what is wrong with a point, as the end of a sentence about it. It returns ""
// for one on the main network.
func (t *Table) WhyUnreachable(profile model.Profile, index int) string {
	n, i := t.network, profileIndex(profile)
	switch n.graphs[i].component(n.spot((*t.rows.Load())[index].place, i)) {
	case 0:
		return ""
	case noComponent:
		return fmt.Sprintf("is more than %g m from any road of the extract that a %s may use", n.snapM, profiles[i].name)
	default:
		return fmt.Sprintf("is on an island: no road of the extract takes a %s between there and the main network", profiles[i].name)
	}
}

// Network returns the network that the table is on.
func (t *Table) Network() *Network { return t.network }
