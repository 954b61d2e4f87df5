package wire

import (
	"fmt"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/streamtest"
)

func TestMessagesOfAnySizeArriveInOrder(t *testing.T) {
	t.Parallel()
	b := streamtest.Open(t, testenv.NATSWith(t, streamtest.Options()).ClientURL())
	inbox, err := Open(b, "a.fleet", Changes)
	testenv.Must(t, err)
	defer inbox.Close()
	bodies := []string{"", streamtest.Noise(3 * b.MaxBodyBytes()), "last"}
	for _, body := range bodies {
		testenv.Must(t, Send(b, "another", Changes, Message{Body: []byte("stray")}))
		testenv.Must(t, Send(b, "a.fleet", Changes, Message{Header: nats.Header{"Traceparent": {"kept"}}, Body: []byte(body)}))
	}
	for i, body := range bodies {
		if msg := <-inbox.C; string(msg.Body) != body || msg.Header.Get("Traceparent") != "kept" {
			t.Errorf("message %d has %d bytes, not %d, and the header %v", i, len(msg.Body), len(body), msg.Header)
		}
	}
}

func TestABodyThatLostAChunkIsDropped(t *testing.T) {
	data := stream.Compress([]byte("three chunks"))
	var partial assembly
	add := func(id string, numbers ...int) (bodies []string) {
		for _, n := range numbers {
			msg := &nats.Msg{Header: nats.Header{chunkHeader: {fmt.Sprintf(chunkLayout, id, n, 3)}}, Data: data[(n-1)*len(data)/3 : n*len(data)/3]}
			body, complete, err := partial.add(msg)
			if testenv.Must(t, err); complete {
				bodies = append(bodies, string(body))
			}
		}
		return bodies
	}
	if got := append(add("a", 1, 3), add("b", 2, 3)...); got != nil {
		t.Errorf("incomplete bodies gave %q", got)
	}
	if got := add("c", 1, 2, 3); len(got) != 1 || got[0] != "three chunks" {
		t.Errorf("a complete body gave %q", got)
	}
}
