// Package gate answers the JetStream requests of apps and dispatchers that have
// accounts of their own, as in deploy/nats/nats.conf.
//
// All fleets share the stream of outputs, and NATS cannot divide a stream among its
// readers: they share the names of its consumers, and a filter may be in a request's
// body, which permissions do not see. So each account's requests come here, on a
// subject that says whose they are. The gate gives every user names of its own, and
// holds its filters to what it may read.
//
// The gate keeps no state, so any replica can answer. Outputs do not pass through it.
package gate

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"strings"
	"sync"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/stream"
)

const (
	// prefix is followed by the fleet, the role, and the request's subject after "$JS.".
	// An import hides a request's own reply subject, where its outputs must go. The server
	// reveals it in a header, but only if the subject begins like that of a pull.
	prefix = "$JS.API.CONSUMER.MSG.NEXT.BATON_GATE."
	queue  = "gate"
	// maxCalls bounds one user's API calls in progress, so that it cannot hold up others.
	maxCalls = 256
)

type gate struct {
	js  jetstream.JetStream
	log *slog.Logger
	// Only the subscription's goroutine uses these.
	calls    map[user]chan struct{}
	errorLog stream.DedupLogger

	running sync.WaitGroup
}

// Open begins to answer requests. Calling stop ends that, after the calls in progress.
func Open(ctx context.Context, js jetstream.JetStream, log *slog.Logger) (stop func() error, err error) {
	g := &gate{js: js, log: log, calls: map[user]chan struct{}{}}
	sub, err := js.Conn().QueueSubscribe(prefix+">", queue, func(msg *nats.Msg) {
		if err := g.receive(ctx, msg); err != nil {
			g.errorLog.Log(ctx, log, "cannot serve a reader of the outputs", err)
		}
	})
	if err != nil {
		return nil, fmt.Errorf("open the gate: %w", err)
	}
	closed := make(chan struct{})
	sub.SetClosedHandler(func(string) { close(closed) })
	return func() error {
		if err := sub.Unsubscribe(); err != nil {
			return fmt.Errorf("close the gate: %w", err)
		}
		<-closed
		g.running.Wait()
		return nil
	}, nil
}

func (g *gate) receive(ctx context.Context, msg *nats.Msg) error {
	u, request, err := parseUser(strings.TrimPrefix(msg.Subject, prefix))
	if err != nil {
		return respond(msg, nil, err)
	}
	if name, ok := strings.CutPrefix(request, "API.CONSUMER.MSG.NEXT."+stream.OutStream+"."); ok {
		return g.relay(u, fmt.Sprintf(server.JSApiRequestNextT, stream.OutStream, u.storedName(name)), msg)
	}
	if call, ok := strings.CutPrefix(request, "API."); ok {
		return g.startCall(ctx, u, call, msg)
	}
	if !u.mayAcknowledge(request) {
		return respond(msg, nil, u.forbid("use $JS."+request))
	}
	return g.relay(u, "$JS."+request, msg)
}

// relay passes on a pull or an acknowledgement, which the server answers straight to
// the user's inbox. Headers are dropped, since some are orders to the server.
func (g *gate) relay(u user, subject string, msg *nats.Msg) error {
	if msg.Reply == "" {
		return g.js.Conn().Publish(subject, msg.Data)
	}
	var sender server.ClientInfo
	if json.Unmarshal([]byte(msg.Header.Get(server.ClientInfoHdr)), &sender) != nil || sender.Reply == "" {
		return fmt.Errorf("the accounts of nats.conf need NATS 2.15.3 or later, and the server of %s did not say where to reply", u)
	}
	inbox, err := u.inbox(sender.Reply)
	if err != nil {
		return respond(msg, nil, err)
	}
	return g.js.Conn().PublishRequest(subject, inbox, msg.Data)
}

// startCall answers a call of the JetStream API on a goroutine of its own, so that no
// pull waits for it.
func (g *gate) startCall(ctx context.Context, u user, call string, msg *nats.Msg) error {
	if g.calls[u] == nil {
		g.calls[u] = make(chan struct{}, maxCalls)
	}
	slots := g.calls[u]
	select {
	case slots <- struct{}{}:
	default:
		return respond(msg, nil, unavailable(fmt.Errorf("%s has %d calls in progress", u, maxCalls)))
	}
	g.running.Go(func() {
		defer func() { <-slots }()
		ctx, cancel := context.WithTimeout(ctx, callTimeout)
		defer cancel()
		reply, err := g.call(ctx, u, call, msg.Data)
		if err := respond(msg, reply, err); err != nil {
			g.log.DebugContext(ctx, "a reply was lost, so its sender will time out", "user", u, "error", err)
		}
	})
	return nil
}
