package osrm

import (
	"encoding/json"
	"math"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Legs is the part of a table that one plan uses. It is sent with the plan as JSON, so
// that another process can verify the plan against the road times that it was planned with,
// even if the server's data has changed. It implements [model.Roads].
type Legs struct {
	list        []leg
	index       map[position]int
	byEndpoints map[[2]int]int
}

type leg struct {
	From    position `json:"from"`
	To      position `json:"to"`
	Metres  float64  `json:"m"`
	Seconds float64  `json:"s"`
}

// Legs returns the legs of a plan.
func (t *Table) Legs(p *model.Problem, plan *model.Plan) *Legs {
	l := newLegs()
	for _, driven := range t.drivenBy(p, plan) {
		if metres, seconds := t.Leg(driven.from, driven.to); !math.IsInf(metres, 1) {
			l.add(leg{t.positions[driven.from], t.positions[driven.to], metres, seconds})
		}
	}
	return l
}

func newLegs() *Legs { return &Legs{index: map[position]int{}, byEndpoints: map[[2]int]int{}} }

func (l *Legs) add(item leg) {
	var ends [2]int
	for i, at := range [...]position{item.From, item.To} {
		if _, seen := l.index[at]; !seen {
			l.index[at] = len(l.index)
		}
		ends[i] = l.index[at]
	}
	if _, seen := l.byEndpoints[ends]; !seen {
		l.byEndpoints[ends] = len(l.list)
		l.list = append(l.list, item)
	}
}

// Index returns a point's index for Leg, or -1.
func (l *Legs) Index(lat, lon float64) int {
	if i, ok := l.index[positionAt(lat, lon)]; ok {
		return i
	}
	return -1
}

// Leg returns a leg that the plan uses. For any other, both values are +Inf.
func (l *Legs) Leg(from, to int) (metres, seconds float64) {
	if i, ok := l.byEndpoints[[2]int{from, to}]; ok {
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
	for _, item := range list {
		l.add(item)
	}
	return nil
}
