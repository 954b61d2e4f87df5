package server_test

import (
	"encoding/json"
	"os"
	"slices"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/server"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/pkg/model"
)

// stored is a message of a fixture. Its body is in Text or, if binary, in Bytes.
type stored struct {
	Sequence uint64      `json:"sequence"`
	Subject  string      `json:"subject"`
	Header   nats.Header `json:"header,omitempty"`
	Text     string      `json:"text,omitempty"`
	Bytes    []byte      `json:"bytes,omitempty"`
}

// restore gives each message its old sequence, by storing and deleting others before it.
func restore(t *testing.T, js jetstream.JetStream, name string, messages []stored) {
	t.Helper()
	handle, err := js.Stream(t.Context(), name)
	testenv.Must(t, err)
	for _, m := range messages {
		for {
			ack, err := js.PublishMsg(t.Context(), &nats.Msg{Subject: m.Subject, Header: m.Header, Data: slices.Concat([]byte(m.Text), m.Bytes)})
			testenv.Must(t, err)
			if ack.Sequence >= m.Sequence {
				break
			}
			testenv.Must(t, handle.DeleteMsg(t.Context(), ack.Sequence))
		}
	}
}

// The fixture is what format 1 stored, and is never to be written again. Its
// checkpoint has planned "aboard" and "gone". The log's tail picks up the first,
// cancels the second, books "split" in two parts, and plans it.
func TestStreamsOfFormat1(t *testing.T) {
	t.Parallel()
	data, err := os.ReadFile("testdata/v1.json")
	testenv.Must(t, err)
	var streams map[string][]stored
	testenv.Must(t, json.Unmarshal(data, &streams))
	url := testenv.NATS(t)
	js, err := jetstream.New(testenv.Connect(t, url))
	testenv.Must(t, err)
	testenv.Must(t, stream.Provision(t.Context(), js, stream.Storage{}))
	for name, messages := range streams {
		restore(t, js, name, messages)
	}
	log := streams["BATON_LOG"]

	// With no optimizer, the plan can only come from what is stored.
	start(t, server.Config{NATS: stream.ConnectOptions{URL: url}, Only: []string{"publisher"}})
	u := newUser(t, url, "f")
	h := u.awaitPlanned("split")
	if h.statuses["aboard"].State != model.StateOnboard || h.statuses["gone"].State != model.StateCancelled ||
		h.statuses["split"].Version != log[len(log)-1].Sequence || len(h.rejections) != 0 {
		t.Errorf("the statuses are %+v and the rejections %+v", h.statuses, h.rejections)
	}
	start(t, server.Config{NATS: stream.ConnectOptions{URL: url}, Only: []string{"ingest", "optimizer"}})
	testenv.Must(t, u.Submit(t.Context(), model.Demand{ID: "new", Pickup: model.Task{Place: place(2)}, Delivery: model.Task{Place: place(3)}}))
	u.awaitPlanned("split", "new")
}
