package optimizer

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/adapter/osrm"
	"github.com/baton-dispatch/baton/internal/engine"
	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream/wire"
	"github.com/baton-dispatch/baton/pkg/model"
)

// flightTimeout is how long a proposal may go without a verdict before it counts as lost.
const flightTimeout = time.Second

// flight is a proposal on its way through the publisher, the log and ingest to the mirror.
type flight struct {
	id       uint64
	deadline time.Time
	// answer is nil for an improvement.
	answer  *engine.Answer
	verdict *wire.Verdict
}

func (w *worker) propose(header nats.Header, p *fleet.Proposal, answer *engine.Answer) (err error) {
	out := wire.Proposal{ID: rand.Uint64(), Basis: w.engine.Sequence()}
	if roads, ok := p.Problem.Travel.Roads.(*osrm.Table); ok {
		p.Plan.Estimated = roads.Estimated(p.Problem, p.Plan)
		if out.Legs, err = roads.Legs(p.Problem, p.Plan).MarshalJSON(); err != nil {
			return fmt.Errorf("encode a proposal's roads: %w", err)
		}
	}
	if p.Problem.Travel.Model == model.RoadsModel {
		out.Extract = w.Network.ID()
	}
	if out.Encoded, err = p.Encode(); err != nil {
		return err
	}
	w.flight = &flight{id: out.ID, deadline: time.Now().Add(flightTimeout), answer: answer}
	return wire.Send(w.Bus, w.name, wire.Proposals, wire.Message{Header: header, Body: wire.Encode(out)})
}

func (w *worker) takeVerdict(ctx context.Context, msg wire.Message) {
	verdict, err := wire.Decode[wire.Verdict](msg)
	if err != nil {
		w.Telemetry.Log.WarnContext(ctx, "a verdict could not be read", "fleet", w.name, "error", err)
	} else if w.flight != nil && verdict.ID == w.flight.id {
		w.flight.verdict = &verdict
	}
}

// land ends the flight once the mirror has its record, or it is lost.
func (w *worker) land() {
	f := w.flight
	if f == nil || (f.verdict == nil || w.engine.Sequence() < f.verdict.Appended) && time.Now().Before(f.deadline) {
		return
	}
	w.flight = nil
	switch {
	case f.verdict == nil:
		w.searches.found = nil // No publisher is there to take the rest.
		if f.answer != nil {
			w.engine.ForgetTries(f.answer)
		}
	case f.answer != nil:
		w.landAnswer(f.answer, f.verdict)
	case f.verdict.Appended != 0:
		w.onGain()
	}
}

func (w *worker) landAnswer(answer *engine.Answer, verdict *wire.Verdict) {
	if verdict.Accepted {
		w.engine.Accepted(answer)
	}
	if verdict.Accepted || verdict.Appended != 0 {
		w.answers.proposed = nil
	}
}
