package osrm

import (
	"encoding/json"
	"math"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Legs are the part of a table that one result drives. They travel with it as
// JSON, so that another process verifies it against the roads that it was planned
// on, whatever the server says by then. They implement [model.Roads].
type Legs struct {
	list  []leg
	index map[position]int
	byEnd map[[2]int]int
}

type leg struct {
	From    position `json:"from"`
	To      position `json:"to"`
	Metres  float64  `json:"m"`
	Seconds float64  `json:"s"`
}

// Legs returns the legs of every plan of a result.
func (t *Table) Legs(p *model.Problem, r *model.Result) *Legs {
	l := newLegs()
	for i := range r.Front {
		for from, to := range drives(p, &r.Front[i]) {
			if metres, seconds := t.Leg(t.index[from], t.index[to]); !math.IsInf(metres, 1) {
				l.add(leg{from, to, metres, seconds})
			}
		}
	}
	return l
}

func newLegs() *Legs { return &Legs{index: map[position]int{}, byEnd: map[[2]int]int{}} }

func (l *Legs) add(way leg) {
	var ends [2]int
	for i, at := range [...]position{way.From, way.To} {
		if _, seen := l.index[at]; !seen {
			l.index[at] = len(l.index)
		}
		ends[i] = l.index[at]
	}
	if _, seen := l.byEnd[ends]; !seen {
		l.byEnd[ends] = len(l.list)
		l.list = append(l.list, way)
	}
}

// Index returns the number by which Leg knows a point, or -1.
func (l *Legs) Index(lat, lon float64) int {
	if i, ok := l.index[positionAt(lat, lon)]; ok {
		return i
	}
	return -1
}

// Leg returns a leg that the result drives, and +Inf twice for any other.
func (l *Legs) Leg(from, to int) (metres, seconds float64) {
	if i, ok := l.byEnd[[2]int{from, to}]; ok {
		return l.list[i].Metres, l.list[i].Seconds
	}
	return math.Inf(1), math.Inf(1)
}

// MarshalJSON writes a list, which is never null.
func (l *Legs) MarshalJSON() ([]byte, error) {
	if len(l.list) == 0 {
		return []byte("[]"), nil
	}
	return json.Marshal(l.list)
}

// UnmarshalJSON reads what MarshalJSON wrote.
func (l *Legs) UnmarshalJSON(data []byte) error {
	var list []leg
	if err := json.Unmarshal(data, &list); err != nil {
		return err
	}
	*l = *newLegs()
	for _, way := range list {
		l.add(way)
	}
	return nil
}
