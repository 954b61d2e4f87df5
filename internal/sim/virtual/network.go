package virtual

import (
	"encoding/json"
	"time"

	"github.com/baton-dispatch/baton/internal/fleet"
)

// Faults are what goes wrong between the road and the log. With the zero value
// every message arrives once and at once, and planning takes no time.
type Faults struct {
	// Delay is the longest that a message or a solve takes. Each takes its own
	// time, so they overtake one another.
	Delay time.Duration
	// Stragglers is the share of inputs that take four times as long.
	Stragglers float64
	// Duplicates is the share of messages that arrive twice, plan records included.
	Duplicates float64
	// Crashes is how often in an hour the service dies.
	Crashes float64
}

// carry delivers a message after its delay, and perhaps again after another.
func (r *run) carry(longest time.Duration, deliver func()) {
	r.after(r.upTo(longest), deliver)
	if r.chance(r.Faults.Duplicates) {
		r.after(r.upTo(2*longest), deliver)
	}
}

// send publishes an input.
func (r *run) send(kind fleet.Kind, message any) {
	body, longest := encode(message), r.Faults.Delay
	if r.chance(r.Faults.Stragglers) {
		longest *= 4
	}
	r.carry(longest, func() { r.service.append(kind, body) })
}

func (r *run) chance(share float64) bool { return r.random.Float64() < share }

// strikes reports whether something that happens so often in an hour does in this step.
func (r *run) strikes(hourly float64) bool { return r.chance(hourly * r.Step.Hours()) }

func (r *run) upTo(longest time.Duration) time.Duration {
	return time.Duration(r.random.Float64() * float64(longest))
}

func encode(message any) []byte {
	data, err := json.Marshal(message)
	if err != nil {
		panic(err) // only a number that is not finite has no encoding
	}
	return data
}
