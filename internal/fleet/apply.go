package fleet

import (
	"errors"

	"github.com/baton-dispatch/baton/pkg/model"
)

// eventChanges is what one event has done, from which its Effect is built.
type eventChanges struct {
	Effect
	event Event
	// storedAt is when the log stored the event, on the wall clock.
	storedAt instant
	// vehicles and demands may need an output. They are in the order first touched.
	vehicles []*vehicle
	demands  []*demand
	// announce says that the event makes a version even if it has no route or status to send.
	announce bool
}

// Apply applies the log's next event, and ignores one that it has already applied. Its
// only error is ErrNewerFormat, which leaves the state unchanged.
func (s *State) Apply(e Event) (Effect, error) {
	if e.Sequence <= s.AppliedSeq {
		return Effect{}, nil
	}
	var (
		plan   planRecord
		moves  moveRecord
		resync resyncRecord
		err    error
	)
	switch e.Kind {
	case Plan:
		err = decodeStored("plan record", e.Body, &plan, &plan.Format)
	case Moves:
		err = decodeStored("move record", e.Body, &moves, &moves.Format)
	case Resync:
		err = decodeStored("resync record", e.Body, &resync, &resync.Format)
	default:
	}
	if errors.Is(err, ErrNewerFormat) {
		return Effect{}, err
	} else if err != nil {
		// A damaged record is bad input, and only lets time pass.
		s.addError("", model.CodeSyntax, "%v", err)
		e.Kind = Tick
	}
	s.AppliedSeq, s.Now, s.changes.storedAt = e.Sequence, s.timeAt(e.Time), instantOf(e.Time)
	s.changes.event = e
	s.rejectShed()
	switch e.Kind {
	case Setup:
		s.applySetup(e)
	case Demands:
		s.applyDemands(e.Body)
	case Cancel:
		s.applyCancel(e.Body)
	case Progress:
		s.applyProgress(e.Body)
	case Assign:
		s.applyAssign(&e)
	case Plan:
		s.noteFormat(plan.Format)
		s.Format1Rules = plan.Format == 1
		s.applyPlan(&plan)
	case Moves:
		s.applyMoves(&moves)
	case Resync:
		s.applyResync(&resync)
	case Tick:
	default:
		s.addError("", model.CodeInvalid, "there is no input %q; use setup, demands, cancel, progress or assign", e.Kind)
	}
	s.checkVehicles()
	s.expire()
	s.repairRoutes()
	s.endFinishedMoves()
	s.countTurns()
	s.dropOldDemands()
	if s.changes.Replan && e.Kind != Plan {
		s.inputSeq = e.Sequence
	}
	return s.buildEffect(), nil
}
