package trial

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/lab/chaos"
	"github.com/baton-dispatch/baton/internal/stream/subject"
)

func killLeader(stream string) injector {
	return func(t *Trial, ctx context.Context) (time.Duration, error) {
		info, err := t.streamInfo(ctx, stream)
		if err != nil {
			return 0, err
		}
		leader := slices.IndexFunc(t.cluster, func(node *chaos.Node) bool { return node.String() == info.Cluster.Leader })
		return t.injectAndHeal(ctx, noError(t.cluster[leader].Kill), func() error { return t.cluster.Start(ctx) })
	}
}

func (t *Trial) killCluster(ctx context.Context) (time.Duration, error) {
	return t.outage(ctx, func() {})
}

func (t *Trial) outlastClientReconnects(ctx context.Context) (time.Duration, error) {
	waiting, gaveUp := context.WithCancel(ctx)
	defer gaveUp()
	// With one server to try, the client's attempts are not spread over three.
	probe, err := nats.Connect(t.cluster[0].URL, nats.ClosedHandler(func(*nats.Conn) { gaveUp() }))
	if err != nil {
		return 0, err
	}
	defer probe.Close()
	return t.outage(ctx, func() { <-waiting.Done() })
}

// outage kills all of NATS, and starts it again once every service says that it
// is alive but not ready, and wait has returned.
func (t *Trial) outage(ctx context.Context, wait func()) (time.Duration, error) {
	t.cluster.Kill()
	for _, role := range roles {
		for _, replica := range t.replicas[role] {
			err := chaos.Until(ctx, replica.String()+" to be alive but not ready", func() bool {
				alive, _, _ := replica.Get(ctx, "/healthz")
				ready, _, _ := replica.Get(ctx, "/readyz")
				return alive == http.StatusOK && ready == http.StatusServiceUnavailable
			})
			if err != nil {
				return 0, err
			}
		}
	}
	wait()
	began := time.Now()
	if err := t.cluster.Start(ctx); err != nil {
		return 0, err
	}
	return t.awaitPlanning(ctx, began)
}

// fillLog caps the log and fills it. The cap stays until planning has gone on,
// so Baton has to make room itself.
func (t *Trial) fillLog(ctx context.Context) (time.Duration, error) {
	// The server would delete messages if the log passed the cap while it is being set.
	const headroom = 1 << 20
	return t.injectAndHeal(ctx, func() error {
		err := t.reconfigure(ctx, logStream, func(info *jetstream.StreamInfo) { info.Config.MaxBytes = int64(info.State.Bytes) + headroom })
		if err != nil {
			return err
		}
		return t.padUntilRefused(ctx, headroom/4)
	}, func() error {
		return t.reconfigure(ctx, logStream, func(info *jetstream.StreamInfo) { info.Config.MaxBytes = -1 })
	})
}

// padUntilRefused sends inputs that do nothing but take up room, ever smaller, until the log
// refuses a tiny one. If Baton makes room first, it starts again from the largest.
func (t *Trial) padUntilRefused(ctx context.Context, largest int) error {
	const storeFailed jetstream.ErrorCode = 10077
	const tiny, shrink = 256, 4
	ctx, cancel := context.WithTimeout(ctx, chaos.WaitTimeout)
	defer cancel()
	for size, stored := largest, 0; ctx.Err() == nil; {
		padding := append([]byte(`{"reports":[]}`), bytes.Repeat([]byte(" "), size)...)
		_, err := t.js.Publish(ctx, subject.Progress(t.wide.fleet), padding)
		refusal, ok := errors.AsType[*jetstream.APIError](err)
		switch stored++; {
		case ok && refusal.ErrorCode == storeFailed && size <= tiny:
			return nil
		case ok && refusal.ErrorCode == storeFailed:
			size, stored = size/shrink, 0
		case stored > shrink:
			size = largest
		}
	}
	return fmt.Errorf("filling the log: %w", ctx.Err())
}

// sendPoisonMessages puts into a busy fleet's log a message of no known kind, and one that
// claims to be a part of an upload. Both must be set aside.
func (t *Trial) sendPoisonMessages(ctx context.Context) (time.Duration, error) {
	before, err := t.streamInfo(ctx, asideStream)
	if err != nil {
		return 0, err
	}
	name, junk := t.randomBusyFleet().fleet, []byte("\x00\xff{")
	messages := []*nats.Msg{
		{Subject: subject.Demands(name) + ".v2", Data: junk},
		{Subject: subject.Setup(name), Data: junk, Header: nats.Header{"Baton-Part": {"upload 7/3"}}},
	}
	return t.injectAndHeal(ctx, func() (err error) {
		for _, msg := range messages {
			err = errors.Join(err, retryWithTimeout(ctx, func(ctx context.Context) error {
				_, err := t.js.PublishMsg(ctx, msg)
				return err
			}))
		}
		return err
	}, func() error {
		return chaos.Until(ctx, "the messages to be set aside", func() bool {
			now, err := t.streamInfo(ctx, asideStream)
			return err == nil && now.State.LastSeq >= before.State.LastSeq+uint64(len(messages))
		})
	})
}
