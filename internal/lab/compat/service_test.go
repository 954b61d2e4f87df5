package compat

import (
	"encoding/json"
	"path/filepath"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/lab/chaos"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
)

// fleet is the one fleet of these tests and of the stores.
const fleet = "town"

// service is a `baton serve` process with a connection to its embedded NATS server.
// The tests spell out its subjects, so that a change to the code cannot change them too.
type service struct {
	*chaos.Service
	natsURL string
	js      jetstream.JetStream
}

func serve(t *testing.T, dataDir string, args ...string) *service {
	t.Helper()
	addr := testenv.FreeAddr(t)
	args = append([]string{"--data", dataDir, "--listen", addr, "--threads", "1", "--budget", "100ms"}, args...)
	process, err := chaos.NewService(binary(t), filepath.Join(t.TempDir(), "baton.log"), args...)
	testenv.Must(t, err)
	t.Cleanup(func() {
		process.Kill()
		if t.Failed() {
			t.Logf("the service's log ends:\n%s", chaos.Tail(process.Log()))
		}
	})
	testenv.Must(t, process.Start())
	s := &service{Service: process, natsURL: "nats://" + addr}
	s.js, err = jetstream.New(testenv.Connect(t, s.natsURL))
	testenv.Must(t, err)
	return s
}

// send stores an input of the fleet. A string is sent as it is, and any other body as JSON.
func (s *service) send(t *testing.T, kind string, body any) {
	t.Helper()
	data, err := json.Marshal(body)
	testenv.Must(t, err)
	if text, ok := body.(string); ok {
		data = []byte(text)
	}
	subject := "baton.in." + fleet + "." + kind
	if _, err := s.js.Publish(t.Context(), subject, data); err != nil {
		t.Fatalf("publish to %s: %v", subject, err)
	}
}

// messages returns all that a stream holds.
func (s *service) messages(t *testing.T, name string) []*jetstream.RawStreamMsg {
	t.Helper()
	stream, err := s.js.Stream(t.Context(), name)
	testenv.Must(t, err)
	var messages []*jetstream.RawStreamMsg
	state := stream.CachedInfo().State
	for next := uint64(1); uint64(len(messages)) < state.Msgs; {
		message, err := stream.GetMsg(t.Context(), next, jetstream.WithGetMsgSubject(">"))
		testenv.Must(t, err)
		messages, next = append(messages, message), message.Sequence+1
	}
	return messages
}
