package mailbox

import (
	"errors"
	"fmt"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/streamtest"
)

func openBus(t *testing.T) *stream.Bus {
	t.Helper()
	return streamtest.Open(t, testenv.NATSWith(t, streamtest.Options()).ClientURL())
}

func TestAnInboxHoldsTheLatestMessageOfAnySize(t *testing.T) {
	t.Parallel()
	b := openBus(t)
	send := func(body string) {
		testenv.Must(t, Send(t.Context(), b, "f", "front", WorkMessage{nats.Header{"Size": {fmt.Sprint(len(body))}}, []byte(body)}))
	}
	early, large := "sent before the inbox was there", streamtest.Noise(5*streamtest.MaxPayload)
	send("replaced")
	send(early)
	inbox, err := OpenInbox(t.Context(), b, "f", "front")
	testenv.Must(t, err)
	defer inbox.Close()
	for _, want := range []string{early, large} {
		<-inbox.Ready()
		got, err := inbox.Take(t.Context())
		testenv.Must(t, err)
		if string(got.Body) != want || got.Header.Get("Size") != fmt.Sprint(len(want)) {
			t.Errorf("took %d bytes with the header %v, want %d", len(got.Body), got.Header, len(want))
		}
		send(large)
	}
	if _, err := Fetch(t.Context(), b, "other", "front"); !errors.Is(err, stream.ErrGone) {
		t.Errorf("a message never sent gives %v", err)
	}
}
