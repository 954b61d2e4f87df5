package membership

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/streamtest"
	"github.com/baton-dispatch/baton/pkg/model"
)

func TestAdmissionRefusesBadNamesAndFleetsPastTheLimit(t *testing.T) {
	t.Parallel()
	b := openBus(t)
	refused := map[string]string{"%41": "must be written", "%FF": "UTF-8", strings.Repeat("x", 257): "256", "z": "fleets, which is 2"}
	for _, token := range append(slices.Collect(maps.Keys(refused)), "a", "b") {
		streamtest.Publish(t, b, "baton.in."+token+".setup", "{}")
	}
	admission, err := NewAdmission(b, 2)
	testenv.Must(t, err)
	background(t, admission.Run)
	testenv.Eventually(t, "the refused inputs to leave the log", func() bool { return streamtest.Count(t, b, stream.LogStream, ">") == 2 })

	if admitted, err := Fleets(t.Context(), b); !slices.Equal(admitted, []string{"a", "b"}) {
		t.Errorf("admitted %q, with the error %v", admitted, err)
	}
	if n := streamtest.Count(t, b, stream.DeadLetterStream, ">"); n != uint64(len(refused)) {
		t.Errorf("%d inputs were set aside, want %d", n, len(refused))
	}
	for token, want := range refused {
		msg, err := stream.LastMessage(t.Context(), b.Out, "baton.out."+token+".rejected")
		testenv.Must(t, err)
		var rejection model.Rejection
		testenv.Must(t, json.Unmarshal(msg.Data, &rejection))
		if got := rejection.Errors[0].Message; !strings.Contains(got, want) {
			t.Errorf("fleet %.10s is told %q, want %q", token, got, want)
		}
	}
}

func TestTheListOfFleetsAlwaysFitsInAMessage(t *testing.T) {
	t.Parallel()
	b := openBus(t)
	const fleets = 20
	for range fleets {
		streamtest.Publish(t, b, "baton.in."+streamtest.Noise(model.MaxIDBytes)+".setup", "{}")
	}
	testenv.Must(t, admit(t.Context(), b, map[string]uint64{}, fleets))
	admitted, err := Fleets(t.Context(), b)
	testenv.Must(t, err)
	if refused := streamtest.Count(t, b, stream.OutStream, "baton.out.*.rejected"); len(admitted) == 0 || refused == 0 || len(admitted)+int(refused) != fleets {
		t.Errorf("%d fleets were admitted and %d refused", len(admitted), refused)
	}
}

func TestAFleetWithAPlanIsPutBackOnALostList(t *testing.T) {
	t.Parallel()
	b := openBus(t)
	streamtest.Publish(t, b, "baton.out.quiet.plan", "{}")
	testenv.Must(t, admit(t.Context(), b, map[string]uint64{}, 1))
	if admitted, err := Fleets(t.Context(), b); !slices.Equal(admitted, []string{"quiet"}) {
		t.Errorf("admitted %q, with the error %v", admitted, err)
	}
}
