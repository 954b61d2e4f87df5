package eventlog

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/subject"
)

// ErrDamaged means that a fleet's state cannot be rebuilt. Only an operator can fix that.
var ErrDamaged = errors.New("the fleet is refused, because no sound checkpoint reaches its log; " +
	"use `baton fleets restore --replace` or `baton fleets remove`")

// restore sets the follower to the best checkpoint that its log continues.
func (f *Follower) restore(ctx context.Context) error {
	both, err := f.store.readSlots(ctx, f.name)
	if err != nil {
		return err
	}
	damage, err := f.restoreFrom(ctx, &both)
	if damage == nil && !errors.Is(err, ErrDamaged) {
		return err
	}
	// A checkpoint that is being replaced looks damaged.
	if now, err := f.store.readSlots(ctx, f.name); err != nil {
		return err
	} else if !now.same(&both) {
		return ErrStaleState
	}
	if err != nil && damage != nil {
		return fmt.Errorf("%w (%w)", err, damage)
	}
	if err == nil {
		tel := f.store.bus.Telemetry
		tel.Metrics.StorageFault(f.name)
		tel.Log.ErrorContext(ctx, "a checkpoint is damaged, so the fleet is rebuilt without it", "fleet", f.name, "error", damage)
	}
	return err
}

// restoreFrom tries the newer checkpoint, then the older, and then the whole log. It returns
// what was wrong with the checkpoints that it passed over.
func (f *Follower) restoreFrom(ctx context.Context, both *slots) (damage, err error) {
	// Only format 1 trimmed the log with one checkpoint.
	if both[1].manifest.Sequence == 0 && both[0].trim > 0 && both[0].manifest.Header.Get(checksumHeader) != "" {
		damage = errors.New("one of the two checkpoints is missing")
	}
	for i := range both {
		s := &both[i]
		if s.manifest.Sequence == 0 || s.mark.Sequence < both.trim() {
			continue
		}
		state, pending, err := s.read(ctx)
		if errors.Is(err, errUnreadable) {
			damage, f.damaged = err, append(f.damaged, s.id())
			continue
		} else if err != nil {
			return damage, err
		}
		f.State, f.uploads, f.mark = state, pending, s.mark
		if ahead, err := f.aheadOfOutputs(ctx); err != nil || !ahead {
			return damage, err
		}
	}
	if f.State != nil && both.trim() > 0 {
		return damage, nil
	}
	if both.trim() > 0 {
		return damage, ErrDamaged
	}
	return damage, f.startEmpty(ctx)
}

// aheadOfOutputs reports whether a power cut took outputs that the restored checkpoint
// includes, and that an earlier start would send again from the log.
func (f *Follower) aheadOfOutputs(ctx context.Context) (bool, error) {
	plan, err := stream.LastMessage(ctx, f.store.bus.Out, subject.Plan(f.name))
	if err != nil || f.State.Version() <= stream.HeaderUint(plan.Header, stream.CauseHeader) {
		return false, err
	}
	return f.store.holds(ctx, f.name, f.mark)
}

// startEmpty starts from no checkpoint. If the fleet has outputs, they tell whether its
// checkpoints have vanished after its log was trimmed.
func (f *Follower) startEmpty(ctx context.Context) error {
	f.State, f.uploads, f.mark = fleet.New(f.name), nil, Mark{}
	plan, err := stream.LastMessage(ctx, f.store.bus.Out, subject.Plan(f.name))
	if err != nil || plan.Sequence == 0 {
		return err
	}
	sent := ReadMark(plan.Header, stream.CauseHeader)
	info, err := f.store.bus.Info(ctx, stream.LogStream)
	if err != nil {
		return err
	}
	first, err := f.store.firstEntryFrom(ctx, f.name, 1)
	if err != nil {
		return err
	}
	whole := first.Sequence != 0 && first.Time.UnixNano() <= cmp.Or(sent.Earliest, plan.Time.UnixNano())
	// A log that has lost its tail, which may be all of a new fleet, was not trimmed.
	rewound := info.State.LastSeq < sent.Position || first.Sequence != 0 && first.Sequence <= sent.Position && !sent.includes(first.Sequence, first.Time)
	if !whole && !rewound {
		return ErrDamaged
	}
	return nil
}

// checkNotTrimmed fails if the log was trimmed past the follower's position. If it
// succeeds, no entry is missing from the deliveries received before the call.
func (f *Follower) checkNotTrimmed(ctx context.Context) error {
	both, err := f.store.readSlots(ctx, f.name)
	if err == nil && both.trim() > f.mark.Sequence {
		return fmt.Errorf("the log was trimmed past this follower: %w", ErrStaleState)
	}
	return err
}

// checkStored fails unless a follower that started now would pass through a mark. A server
// that lost the log's tail leaves running followers with entries that it no longer has.
func (s *Store) checkStored(ctx context.Context, name string, both *slots, mark Mark) error {
	if both.have(mark) {
		return nil
	}
	held, err := s.holds(ctx, name, mark)
	if err == nil && !held {
		return fmt.Errorf("the log no longer holds entry %d: %w", mark.Sequence, ErrStaleState)
	}
	return err
}

// checkStillCurrent fails if the state may differ from the one that the store would give.
func (f *Follower) checkStillCurrent(ctx context.Context) error {
	both, err := f.store.readSlots(ctx, f.name)
	if err != nil {
		return err
	}
	if !f.mark.Covers(both[0].mark) {
		return fmt.Errorf("a checkpoint is ahead of this follower: %w", ErrStaleState)
	}
	return f.store.checkStored(ctx, f.name, &both, f.mark)
}

// Reaches reports whether the follower has applied the entry that a mark names, or will.
func (f *Follower) Reaches(ctx context.Context, mark Mark) (bool, error) {
	if f.mark.Covers(mark) {
		return true, nil
	}
	held, err := f.store.holds(ctx, f.name, mark)
	if err != nil || held {
		return held, err
	}
	return false, f.checkNotTrimmed(ctx)
}
