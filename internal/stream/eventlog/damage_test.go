package eventlog

import (
	"bytes"
	"errors"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/streamtest"
)

// addVehicles publishes a setup for each id, and applies them.
func addVehicles(t *testing.T, f *Follower, ids ...string) (end uint64) {
	t.Helper()
	for _, id := range ids {
		end = streamtest.Publish(t, f.store.bus, "baton.in.f.setup", vehicle(id))
	}
	mustRead(t, f, end)
	return end
}

func load(t *testing.T, b *stream.Bus) *Follower {
	t.Helper()
	f, err := NewStore(b).Load(t.Context(), "f")
	testenv.Must(t, err)
	return f
}

func readSlots(t *testing.T, f *Follower) slots {
	t.Helper()
	both, err := f.store.readSlots(t.Context(), "f")
	testenv.Must(t, err)
	return both
}

// rewrite stores a slot's manifest again with one header changed.
func rewrite(name, value string) func(*testing.T, *stream.Bus, *slot) {
	return func(t *testing.T, b *stream.Bus, s *slot) {
		t.Helper()
		header := nats.Header{}
		for _, key := range []string{positionHeader, markHeader, trimHeader, checksumHeader, "Baton-Pieces"} {
			header.Set(key, s.manifest.Header.Get(key))
		}
		header.Set(name, value)
		_, err := b.Publish(t.Context(), s.prefix+"head", header, nil)
		testenv.Must(t, err)
	}
}

func purge(what string) func(*testing.T, *stream.Bus, *slot) {
	return func(t *testing.T, _ *stream.Bus, s *slot) {
		t.Helper()
		testenv.Must(t, stream.PurgeAll(t.Context(), s.stream, s.prefix+what))
	}
}

var damages = map[string]func(*testing.T, *stream.Bus, *slot){
	"a wrong checksum": rewrite(checksumHeader, "1"),
	"a wrong mark":     rewrite(markHeader, "1 1 1"),
	"a missing chunk":  purge("piece"),
	"all missing":      purge(">"),
}

func TestADamagedCheckpointFallsBackAndIsReplaced(t *testing.T) {
	t.Parallel()
	for name, damage := range damages {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			b := openBus(t)
			f := follow(t, b, "f")
			for _, id := range []string{"a", "b", "c"} {
				addVehicles(t, f, id)
				testenv.Must(t, f.Checkpoint(t.Context()))
			}
			end := addVehicles(t, f, "d")
			both := readSlots(t, f)
			damage(t, b, &both[0])

			next := follow(t, b, "f")
			if entries := mustRead(t, next, end); len(entries) != 2 || !bytes.Equal(encoded(t, next), encoded(t, f)) {
				t.Fatalf("the older checkpoint and %d entries give another state", len(entries))
			}
			testenv.Must(t, next.Checkpoint(t.Context()))
			both = readSlots(t, f)
			for i := range both {
				if _, _, err := both[i].read(t.Context()); err != nil {
					t.Errorf("after the next checkpoint, slot %s gives %v", both[i].prefix, err)
				}
			}
		})
	}
}

func TestAFleetWithNoSoundCheckpointIsRefused(t *testing.T) {
	t.Parallel()
	for name, damage := range damages {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			b := openBus(t)
			f := follow(t, b, "f")
			addVehicles(t, f, "a", "b")
			sent := nats.Header{}
			f.mark.Write(sent, stream.CauseHeader)
			_, err := b.Publish(t.Context(), "baton.out.f.plan", sent, nil)
			testenv.Must(t, err)
			testenv.Must(t, f.Compact(t.Context()))
			streamtest.Publish(t, b, "baton.in.f.setup", vehicle("later"))

			both := readSlots(t, f)
			damage(t, b, &both[0])
			if vehicles, _ := load(t, b).State.Size(); vehicles != 3 {
				t.Errorf("with one copy of a quiet fleet's checkpoint, it has %d vehicles", vehicles)
			}
			damage(t, b, &both[1])
			if _, err := NewStore(b).Follow(t.Context(), "f"); !errors.Is(err, ErrDamaged) {
				t.Errorf("with neither, the error is %v", err)
			}
		})
	}
}

// loseLog replaces the log with an empty one, which gives out the same positions again.
func loseLog(t *testing.T, b *stream.Bus) {
	t.Helper()
	testenv.Must(t, b.JetStream.DeleteStream(t.Context(), stream.LogStream))
	testenv.Must(t, stream.Provision(t.Context(), b.JetStream, stream.Storage{}))
}

func TestACheckpointAheadOfItsLogGoesOnWithHigherSequences(t *testing.T) {
	t.Parallel()
	b := openBus(t)
	before := follow(t, b, "f")
	addVehicles(t, before, "a", "b", "c")
	testenv.Must(t, before.Compact(t.Context()))
	loseLog(t, b)

	f := follow(t, b, "f")
	first := streamtest.Publish(t, b, "baton.in.f.setup", vehicle("d"))
	testenv.Must(t, f.Compact(t.Context())) // It must not trim an entry that it has not read.
	if entries := mustRead(t, follow(t, b, "f"), first); len(entries) != 1 || entries[0].Sequence != 4 || entries[0].Mark.Position != 1 {
		t.Fatalf("the first new entry gives %+v", entries)
	}
	addVehicles(t, f, "e")
	testenv.Must(t, f.Compact(t.Context()))
	after := load(t, b)
	if vehicles, _ := after.State.Size(); vehicles != 5 || after.Sequence() != 5 || streamtest.Count(t, b, stream.LogStream, ">") != 0 {
		t.Errorf("the fleet has %d vehicles at sequence %d, or its log was not trimmed", vehicles, after.Sequence())
	}
}

func TestAFollowerAheadOfItsLogRestartsAndStoresNothing(t *testing.T) {
	t.Parallel()
	b := openBus(t)
	f := follow(t, b, "f")
	addVehicles(t, f, "lost")
	loseLog(t, b)
	streamtest.Publish(t, b, "baton.in.f.setup", vehicle("in its place"))
	if err := f.checkStillCurrent(t.Context()); !errors.Is(err, ErrStaleState) {
		t.Errorf("reopening gives %v", err)
	}
	if err := f.Compact(t.Context()); !errors.Is(err, ErrStaleState) || streamtest.Count(t, b, stream.LogStream, ">") != 1 {
		t.Errorf("a checkpoint gives %v, or trims the new entry", err)
	}
}
