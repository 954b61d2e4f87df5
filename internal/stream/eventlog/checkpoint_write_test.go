package eventlog

import (
	"bytes"
	"errors"
	"testing"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/streamtest"
	"github.com/baton-dispatch/baton/internal/stream/upload"
)

func TestABackgroundCheckpointHoldsTheStateAtItsStart(t *testing.T) {
	t.Parallel()
	b := openBus(t)
	f, halves := follow(t, b, "f"), vehicle("in halves")
	streamtest.Publish(t, b, "baton.in.f.setup", vehicle("a"))
	mustRead(t, f, streamtest.Publish(t, b, "baton.in.f.setup", halves[:20], upload.PartHeader, "u 1/2"))
	before := encoded(t, f)
	end := streamtest.Publish(t, b, "baton.in.f.setup", halves[20:], upload.PartHeader, "u 2/2")
	testenv.Must(t, f.CheckpointInBackground(t.Context(), true))
	mustRead(t, f, end)
	f.Close()
	if left := streamtest.Count(t, b, stream.LogStream, ">"); f.SinceCheckpoint() != 1 || f.Trimmed() || left != 1 {
		t.Errorf("%d entries since the checkpoint, %d in the log, and trimmed is %t", f.SinceCheckpoint(), left, f.Trimmed())
	}
	next := follow(t, b, "f")
	if !bytes.Equal(encoded(t, next), before) {
		t.Error("the checkpoint holds a different state")
	}
	mustRead(t, next, end)
	if !bytes.Equal(encoded(t, next), encoded(t, f)) {
		t.Error("the restart reached a different state")
	}
}

func TestOnlyOneCheckpointIsWrittenAtATime(t *testing.T) {
	t.Parallel()
	b := openBus(t)
	f := follow(t, b, "f")
	mustRead(t, f, streamtest.Publish(t, b, "baton.in.f.setup", vehicle("a")))
	slow := &checkpointWrite{done: make(chan struct{})}
	f.writing = slow
	testenv.Must(t, f.CheckpointInBackground(t.Context(), true))
	if f.writing != slow || f.SinceCheckpoint() != 1 || f.Trimmed() {
		t.Error("a second checkpoint began, or the first counts before it has ended")
	}
	close(slow.done)
	testenv.Must(t, f.Compact(t.Context()))
	if f.SinceCheckpoint() != 0 || !f.Trimmed() {
		t.Error("the checkpoint after it does not count")
	}
}

func TestABackgroundCheckpointsErrorIsReturnedByTheNextCall(t *testing.T) {
	t.Parallel()
	b := openBus(t)
	f := follow(t, b, "f")
	mustRead(t, f, streamtest.Publish(t, b, "baton.in.f.setup", vehicle("a")))
	streamtest.Publish(t, b, "baton.state.fleet.f.head", "", stream.FormatHeader, "2")
	testenv.Must(t, f.CheckpointInBackground(t.Context(), true))
	<-f.writing.done
	if f.SinceCheckpoint() != 1 || f.Trimmed() {
		t.Error("a checkpoint that failed counts")
	}
	if err := f.CheckpointInBackground(t.Context(), true); !errors.Is(err, fleet.ErrNewerFormat) {
		t.Errorf("the next call gives %v", err)
	}
}
