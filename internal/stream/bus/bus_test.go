package bus

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"testing"

	natsserver "github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
)

// smallPayload makes a few kilobytes go the way of megabytes.
const smallPayload = 8 << 10

func open(t *testing.T) *Bus {
	t.Helper()
	url := testenv.NATSWith(t, &natsserver.Options{MaxPayload: smallPayload}).ClientURL()
	tel := telemetry.Discard()
	js, err := Access{URL: url}.Connect(tel.Log)
	testenv.Must(t, err)
	t.Cleanup(js.Conn().Close)
	testenv.Must(t, Provision(t.Context(), js, Storage{}))
	b, err := Open(t.Context(), js, tel)
	testenv.Must(t, err)
	return b
}

// store publishes as an outsider does. The header is given as names and values.
func store(t *testing.T, b *Bus, subject, body string, header ...string) uint64 {
	t.Helper()
	msg := &nats.Msg{Subject: subject, Data: []byte(body), Header: nats.Header{}}
	for i := 0; i < len(header); i += 2 {
		msg.Header.Set(header[i], header[i+1])
	}
	ack, err := b.js.PublishMsg(t.Context(), msg)
	testenv.Must(t, err)
	return ack.Sequence
}

func held(t *testing.T, b *Bus, stream, filter string) (n uint64) {
	t.Helper()
	subjects, err := b.subjects(t.Context(), stream, filter)
	testenv.Must(t, err)
	for _, count := range subjects {
		n += count
	}
	return n
}

// background runs a loop until stop is called or the test ends.
func background(t *testing.T, run func(context.Context)) (stop func()) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan struct{})
	go func() {
		defer close(done)
		run(ctx)
	}()
	stop = func() {
		cancel()
		<-done
	}
	t.Cleanup(stop)
	return stop
}

// noise is text that does not compress.
func noise(bytes int) string {
	var text strings.Builder
	for text.Len() < bytes {
		text.WriteString(rand.Text())
	}
	return text.String()[:bytes]
}

func TestAStreamOfANewerFormatIsLeftAlone(t *testing.T) {
	t.Parallel()
	b := open(t)
	config := b.state.CachedInfo().Config
	config.Metadata[formatKey] = "2"
	_, err := b.js.UpdateStream(t.Context(), config)
	testenv.Must(t, err)

	if err := Provision(t.Context(), b.js, Storage{MaxLogBytes: 1 << 20}); !errors.Is(err, fleet.ErrNewerFormat) || Passing(err) {
		t.Errorf("Provision gives %v", err)
	}
	if _, err := Open(t.Context(), b.js, b.tel); !errors.Is(err, fleet.ErrNewerFormat) {
		t.Errorf("Open gives %v", err)
	}
	log, err := b.js.Stream(t.Context(), logStream)
	testenv.Must(t, err)
	if size := log.CachedInfo().Config.MaxBytes; size != -1 {
		t.Errorf("the log's limit became %d", size)
	}
}

func TestALimitNeverDeletesInputs(t *testing.T) {
	t.Parallel()
	b := open(t)
	for range 5 {
		store(t, b, "baton.in.f.demands", noise(1000))
	}
	if err := Provision(t.Context(), b.js, Storage{MaxLogBytes: 2000}); err == nil || !strings.Contains(err.Error(), "--max-log-bytes") {
		t.Errorf("a limit below the log's size gives %v", err)
	}
	testenv.Must(t, Provision(t.Context(), b.js, Storage{MaxLogBytes: 6000}))
	if _, err := b.AppendPlan(t.Context(), "f", fleet.Basis{}, nats.Header{}, []byte(noise(1000))); !errors.Is(err, ErrFull) {
		t.Errorf("an append to a full log gives %v", err)
	}
	if n := held(t, b, logStream, ">"); n != 5 {
		t.Errorf("the log holds %d inputs of 5", n)
	}
}

func TestOldServersAreRefused(t *testing.T) {
	t.Parallel()
	for version, fit := range map[string]bool{"1.4.1": false, "2.9.10": false, "2.10.29": false, "2.11.0": true, "2.15.3-dev": true, "3.0.0": true} {
		if err := checkVersion(version); (err == nil) != fit {
			t.Errorf("version %s gives %v", version, err)
		}
	}
}

func TestAnInboxHoldsTheLatestParcelOfAnySize(t *testing.T) {
	t.Parallel()
	b := open(t)
	send := func(body string) {
		testenv.Must(t, b.Send(t.Context(), "f", "front", Parcel{nats.Header{"Size": {fmt.Sprint(len(body))}}, []byte(body)}))
	}
	early, large := "sent before the inbox was there", noise(5*smallPayload)
	send("replaced")
	send(early)
	inbox, err := b.Inbox(t.Context(), "f", "front")
	testenv.Must(t, err)
	defer inbox.Close()
	for _, want := range []string{early, large} {
		<-inbox.Full()
		got, err := inbox.Take(t.Context())
		testenv.Must(t, err)
		if string(got.Body) != want || got.Header.Get("Size") != fmt.Sprint(len(want)) {
			t.Errorf("took %d bytes with the header %v, want %d", len(got.Body), got.Header, len(want))
		}
		send(large)
	}
	if _, err := b.Fetch(t.Context(), "other", "front"); !errors.Is(err, ErrGone) {
		t.Errorf("a parcel never sent gives %v", err)
	}
}

func TestOnlyATimeoutIsRepeated(t *testing.T) {
	t.Parallel()
	stopped, stop := context.WithCancel(t.Context())
	stop()
	for _, c := range []struct {
		ctx  context.Context
		err  error
		want int
	}{{t.Context(), nil, 1}, {t.Context(), ErrFull, 1}, {t.Context(), context.DeadlineExceeded, 4}, {stopped, context.DeadlineExceeded, 1}} {
		asked := 0
		_, err := insist(c.ctx, func(ctx context.Context) (any, error) {
			asked++
			return nil, errors.Join(ctx.Err(), c.err)
		})
		if asked != c.want || !errors.Is(err, c.err) || errors.Is(err, context.Canceled) {
			t.Errorf("%v: asked %d times, want %d, and the error is %v", c.err, asked, c.want, err)
		}
	}
}
