package virtual

import (
	"encoding/json"
	"time"

	"github.com/baton-dispatch/baton/internal/fleet"
)

// Faults are the failures of the network and the service. With the zero value every message
// arrives exactly once with no delay, and planning takes no time.
type Faults struct {
	// MaxDelay bounds the delay of a message or a solve. Each draws its own delay, so messages
	// can arrive out of order.
	MaxDelay time.Duration
	// Stragglers is the share of inputs whose delay may be four times MaxDelay.
	Stragglers float64
	// Duplicates is the share of messages that arrive twice, plans and moves included.
	Duplicates float64
	// Crashes is the rate of service crashes per hour.
	Crashes float64
}

// deliver schedules a message's arrival after a random delay, and sometimes a duplicate.
func (r *simulation) deliver(maxDelay time.Duration, arrive func()) {
	r.clock.after(r.randomDuration(maxDelay), arrive)
	if r.chance(r.Faults.Duplicates) {
		r.clock.after(r.randomDuration(2*maxDelay), arrive)
	}
}

// send publishes an input.
func (r *simulation) send(kind fleet.Kind, message any) {
	body, maxDelay := encode(message), r.Faults.MaxDelay
	if r.chance(r.Faults.Stragglers) {
		maxDelay *= 4
	}
	r.deliver(maxDelay, func() { r.service.append(kind, body) })
}

func (r *simulation) chance(share float64) bool { return r.random.Float64() < share }

// occursThisStep draws whether an incident with the given hourly rate occurs in this step.
func (r *simulation) occursThisStep(hourly float64) bool { return r.chance(hourly * r.Step.Hours()) }

func (r *simulation) randomDuration(maxDelay time.Duration) time.Duration {
	return time.Duration(r.random.Float64() * float64(maxDelay))
}

func encode(message any) []byte {
	data, err := json.Marshal(message)
	if err != nil {
		panic(err) // only NaN and infinities fail to encode
	}
	return data
}
