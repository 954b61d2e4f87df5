package main

import (
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"go.yaml.in/yaml/v4"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/server"
)

// specClient talks to a server knowing only what the AsyncAPI document says.
type specClient struct {
	t        *testing.T
	check    func(name, document string) error
	channels map[string]struct{ Address string }
	js       jetstream.JetStream
	outputs  jetstream.Consumer
	used     map[string]bool
}

func TestServerConformsToAsyncAPI(t *testing.T) {
	it := newSpecClient(t)
	ride := func(id string) string {
		return `{"id": "` + id + `", "pickup": {"lat": 47.7, "lon": 6.8}, "delivery": {"lat": 47.8, "lon": 6.8}}`
	}
	it.send("setup", `{"vehicles": [{"id": "van.1", "start": {"lat": 47.6, "lon": 6.8}, "capacity": {"seats": 4}}]}`)
	it.send("demands", `{"demands": [`+ride("kept")+`, `+ride("dropped")+`]}`)
	it.await("status", `"planned"`)
	it.send("assign", `{"assignments": [{"demand": "kept", "vehicle": "van.1"}]}`)
	it.await("status", `"tied_to"`)
	it.request("quote-request", "quote", `{"demand": {"pickup": {"lat": 47.7, "lon": 6.8}, "delivery": {"lat": 47.75, "lon": 6.8}}}`)
	it.send("cancel", `{"demands": ["dropped"]}`)
	it.await("status", `"cancelled"`)
	it.send("progress", `{"reports": [{"vehicle": "van.1", "done": [{"type": "pickup", "demand": "kept"}]}]}`)
	it.await("status", `"onboard"`)
	it.send("demands", `{"demands": [`+ride("kept")+`, `+ride("twice")+`, `+ride("twice")+`]}`)
	it.await("rejected", "demands[2].id")

	for name := range it.channels {
		if !it.used[name] {
			t.Errorf("nothing passed on the channel %s", name)
		}
	}
}

func newSpecClient(t *testing.T) *specClient {
	t.Helper()
	var document struct {
		Channels map[string]struct{ Address string }
	}
	testenv.Must(t, yaml.Unmarshal(generated(t)["asyncapi.yaml"], &document))
	baton, err := server.Start(t.Context(), server.Config{Budget: 50 * time.Millisecond})
	testenv.Must(t, err)
	t.Cleanup(func() { testenv.Must(t, baton.Close()) })
	js, err := jetstream.New(testenv.Connect(t, baton.NATSURL()), jetstream.WithDefaultTimeout(time.Minute))
	testenv.Must(t, err)
	outputs, err := js.CreateConsumer(t.Context(), "BATON_OUT", jetstream.ConsumerConfig{Durable: "test", AckPolicy: jetstream.AckNonePolicy})
	testenv.Must(t, err)
	return &specClient{t, checker(t), document.Channels, js, outputs, map[string]bool{}}
}

func (it *specClient) send(channel, body string) {
	it.t.Helper()
	testenv.Must(it.t, it.check(channel, body))
	_, err := it.js.Publish(it.t.Context(), it.subjectOf(channel), []byte(body))
	testenv.Must(it.t, err)
	it.used[channel] = true
}

func (it *specClient) request(channel, replyChannel, body string) {
	it.t.Helper()
	testenv.Must(it.t, it.check(channel, body))
	reply, err := it.js.Conn().Request(it.subjectOf(channel), []byte(body), time.Minute)
	testenv.Must(it.t, err)
	testenv.Must(it.t, it.check(replyChannel, string(reply.Data)))
	it.used[channel], it.used[replyChannel] = true, true
}

func (it *specClient) subjectOf(channel string) string {
	return strings.Replace(it.channels[channel].Address, "{fleet}", "north%20side", 1)
}

// await reads outputs up to one that has the text. Each must be on a channel
// of the document, and pass that channel's schema.
func (it *specClient) await(channel, text string) {
	it.t.Helper()
	for {
		message, err := it.outputs.Next(jetstream.FetchMaxWait(time.Minute))
		testenv.Must(it.t, err)
		name, body := it.channelOf(message.Subject()), string(message.Data())
		if err := it.check(name, body); err != nil {
			it.t.Fatalf("%s: %v", message.Subject(), err)
		}
		it.used[name] = true
		if name == channel && strings.Contains(body, text) {
			return
		}
	}
}

func (it *specClient) channelOf(subject string) string {
	it.t.Helper()
	parameters := strings.NewReplacer(".", `\.`, "{fleet}", "north%20side", "{id}", `[\w%-]+`)
	for name, channel := range it.channels {
		if regexp.MustCompile("^" + parameters.Replace(channel.Address) + "$").MatchString(subject) {
			return name
		}
	}
	it.t.Fatalf("no channel has the subject %s", subject)
	return ""
}
