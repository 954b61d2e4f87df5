package eventlog

import (
	"bytes"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/streamtest"
	"github.com/baton-dispatch/baton/internal/stream/upload"
)

func openBus(t *testing.T) *stream.Bus {
	t.Helper()
	return streamtest.Open(t, testenv.NATSWith(t, streamtest.Options()).ClientURL())
}

func follow(t *testing.T, b *stream.Bus, name string) *Follower {
	t.Helper()
	f, err := NewStore(b).Follow(t.Context(), name)
	testenv.Must(t, err)
	t.Cleanup(f.Close)
	return f
}

// read applies the log up to a sequence, and returns the whole entries.
func read(t *testing.T, f *Follower, through uint64) (entries []Entry, err error) {
	t.Helper()
	for err == nil && f.cursor < through {
		err = f.Apply(t.Context(), <-f.Next(), func(e *Entry) error {
			entries = append(entries, *e)
			return nil
		})
	}
	return entries, err
}

func mustRead(t *testing.T, f *Follower, through uint64) []Entry {
	t.Helper()
	entries, err := read(t, f, through)
	testenv.Must(t, err)
	return entries
}

func vehicle(id string) string {
	return fmt.Sprintf(`{"vehicles":[{"id":%q,"start":{"lat":47.6,"lon":6.8}}]}`, id)
}

func encoded(t *testing.T, f *Follower) []byte {
	t.Helper()
	data, err := f.State.Checkpoint()
	testenv.Must(t, err)
	return data
}

func TestARestartReadsTheCheckpointAndTheTail(t *testing.T) {
	t.Parallel()
	b := openBus(t)
	first := follow(t, b, "f")
	streamtest.Publish(t, b, "baton.in.other.setup", vehicle("theirs"))
	var end uint64
	for range 3 {
		for range 40 { // The state outgrows a message.
			end = streamtest.Publish(t, b, "baton.in.f.setup", vehicle(streamtest.Noise(200)))
		}
		mustRead(t, first, end)
		testenv.Must(t, first.Checkpoint(t.Context()))
	}
	if ours, theirs := streamtest.Count(t, b, stream.LogStream, "baton.in.f.>"), streamtest.Count(t, b, stream.LogStream, "baton.in.other.>"); ours != 40 || theirs != 1 {
		t.Errorf("the log holds %d entries of this fleet and %d of the other, want 40 and 1", ours, theirs)
	}
	end = streamtest.Publish(t, b, "baton.in.f.setup", vehicle("last"))
	mustRead(t, first, end)

	second := follow(t, b, "f")
	if entries := mustRead(t, second, end); len(entries) != 1 {
		t.Errorf("the restart read %d entries", len(entries))
	}
	if !bytes.Equal(encoded(t, first), encoded(t, second)) {
		t.Error("the restart reached a different state")
	}
}

func TestALaggingOwnerKeepsTheNewerCheckpoint(t *testing.T) {
	t.Parallel()
	b := openBus(t)
	slow, quick := follow(t, b, "f"), follow(t, b, "f")
	mustRead(t, slow, streamtest.Publish(t, b, "baton.in.f.setup", vehicle("a")))
	mustRead(t, quick, streamtest.Publish(t, b, "baton.in.f.setup", vehicle("b")))
	testenv.Must(t, quick.Compact(t.Context()))
	testenv.Must(t, slow.Compact(t.Context()))
	if !bytes.Equal(encoded(t, follow(t, b, "f")), encoded(t, quick)) {
		t.Error("the older checkpoint replaced the newer")
	}
}

func TestAFollowerBehindATrimRestarts(t *testing.T) {
	t.Parallel()
	b := openBus(t)
	lagging, owner := follow(t, b, "f"), follow(t, b, "f")
	mustRead(t, owner, streamtest.Publish(t, b, "baton.in.f.setup", vehicle("missed")))
	<-lagging.Next() // The server would not have sent it after the trim.
	testenv.Must(t, owner.Compact(t.Context()))
	if err := lagging.Apply(t.Context(), Delivery{}, nil); !errors.Is(err, ErrStaleState) {
		t.Errorf("an idle notice after the trim gives %v", err)
	}
	if _, err := read(t, lagging, streamtest.Publish(t, b, "baton.in.f.setup", vehicle("next"))); !errors.Is(err, ErrStaleState) {
		t.Errorf("an entry after the trim gives %v", err)
	}
}

func TestNewerEntriesAndCheckpointsAreNotModified(t *testing.T) {
	t.Parallel()
	b := openBus(t)
	for name, c := range map[string]struct{ body, format string }{"entry": {`{}`, "2"}, "record": {`{"format":99}`, "1"}} {
		end := streamtest.Publish(t, b, "baton.log."+name+".plan", c.body, stream.FormatHeader, c.format)
		if _, err := read(t, follow(t, b, name), end); !errors.Is(err, fleet.ErrNewerFormat) {
			t.Errorf("a newer %s gives %v", name, err)
		}
	}

	f := follow(t, b, "f")
	mustRead(t, f, streamtest.Publish(t, b, "baton.in.f.setup", vehicle("a")))
	streamtest.Publish(t, b, "baton.state.fleet.f.head", "", stream.FormatHeader, "2")
	if err := f.Compact(t.Context()); !errors.Is(err, fleet.ErrNewerFormat) {
		t.Errorf("writing over a newer checkpoint gives %v", err)
	}
	if _, err := NewStore(b).Follow(t.Context(), "f"); !errors.Is(err, fleet.ErrNewerFormat) {
		t.Errorf("reading a newer checkpoint gives %v", err)
	}
	if entries, saved := streamtest.Count(t, b, stream.LogStream, ">"), streamtest.Count(t, b, stream.StateStream, ">"); entries != 3 || saved != 1 {
		t.Errorf("%d entries and %d messages of state remain, want 3 and 1", entries, saved)
	}
}

func TestAnEntryThatPanicsIsSkippedOnTheSecondTry(t *testing.T) {
	t.Parallel()
	b := openBus(t)
	poisoned := streamtest.Publish(t, b, "baton.in.f.setup", vehicle("poison"))
	end := streamtest.Publish(t, b, "baton.in.f.setup", vehicle("sound"))
	logs := NewStore(b)
	attempt := func() ([]Entry, error) {
		f, err := logs.Follow(t.Context(), "f")
		testenv.Must(t, err)
		t.Cleanup(f.Close)
		f.apply = func(s *fleet.State, e fleet.Event) (fleet.Effect, error) {
			if e.Sequence == poisoned {
				panic("nil map")
			}
			return s.Apply(e)
		}
		return read(t, f, end)
	}
	if _, err := attempt(); !errors.Is(err, ErrStaleState) {
		t.Fatalf("the first try gives %v", err)
	}
	if entries, err := attempt(); err != nil || !entries[0].Unreadable || entries[1].Unreadable {
		t.Errorf("the second try gives %+v and %v", entries, err)
	}
}

func TestPartsAreJoinedAcrossACheckpoint(t *testing.T) {
	t.Parallel()
	b := openBus(t)
	f, complete := follow(t, b, "f"), vehicle("in halves")
	if entries := mustRead(t, f, streamtest.Publish(t, b, "baton.in.f.setup", complete[:20], upload.PartHeader, "u 1/2")); len(entries) != 0 {
		t.Errorf("half an input gave %+v", entries)
	}
	testenv.Must(t, f.Compact(t.Context()))
	streamtest.Publish(t, b, "baton.in.f.setup", complete[20:], upload.PartHeader, "u 2/2")
	record := streamtest.Noise(3 * streamtest.MaxPayload)
	end, err := NewStore(b).AppendPlan(t.Context(), "f", nats.Header{}, []byte(record))
	testenv.Must(t, err)
	entries := mustRead(t, follow(t, b, "f"), end)
	if len(entries) != 2 || string(entries[0].Body) != complete || string(entries[1].Body) != record {
		t.Errorf("the parts gave %d entries: %+v", len(entries), entries)
	}
}

func TestALostConsumerIsReplacedWithoutARestart(t *testing.T) {
	t.Parallel()
	b := openBus(t)
	f := follow(t, b, "f")
	mustRead(t, f, streamtest.Publish(t, b, "baton.in.f.setup", vehicle("before")))
	f.openedAt = time.Time{}
	for name := range b.Log.ConsumerNames(t.Context()).Name() {
		testenv.Must(t, b.Log.DeleteConsumer(t.Context(), name))
	}
	if entries := mustRead(t, f, streamtest.Publish(t, b, "baton.in.f.setup", vehicle("after"))); len(entries) != 1 {
		t.Errorf("the new reader gave %d entries, want the one that is new", len(entries))
	}
}
