package trial

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"strings"
	"time"

	"github.com/baton-dispatch/baton/internal/lab/chaos"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/client"
	"github.com/baton-dispatch/baton/pkg/model"
)

// These faults use a fleet that the audit ignores, while the busy fleets go on.

func (t *Trial) strayFleet() string { return fmt.Sprint("stray-", t.random.Uint32()) }

// awaitOutput waits for a message on a subject, or for it to have none.
func (t *Trial) awaitOutput(ctx context.Context, name string, present bool) error {
	return chaos.Until(ctx, fmt.Sprintf("an output on %s to be there: %t", name, present), func() bool {
		ctx, cancel := context.WithTimeout(ctx, attemptTimeout)
		defer cancel()
		outputs, err := t.js.Stream(ctx, subject.OutStream)
		if err != nil {
			return false
		}
		msg, err := stream.LastMessage(ctx, outputs, name)
		return err == nil && (msg.Sequence != 0) == present
	})
}

// provokeOversizedOutputs sends an input that fits in a message, and whose rejection would not:
// that names a field of which JSON writes each byte as six.
func (t *Trial) provokeOversizedOutputs(ctx context.Context) (time.Duration, error) {
	name := t.strayFleet()
	body := fmt.Appendf(nil, `{"%s": 1}`, strings.Repeat("<", int(t.js.Conn().MaxPayload())/2))
	return t.injectAndHeal(ctx, func() error {
		return retryWithTimeout(ctx, func(ctx context.Context) error {
			_, err := t.js.Publish(ctx, subject.Setup(name), body)
			return err
		})
	}, func() error { return t.awaitOutput(ctx, subject.Rejected(name), true) })
}

// removeFleet books under a mistyped name, and removes that fleet while replicas serve it.
func (t *Trial) removeFleet(ctx context.Context) (time.Duration, error) {
	name := t.strayFleet()
	stray := &fleet{client: client.New(t.js.Conn(), name), random: t.random}
	demands := []model.Demand{stray.demand()}
	return t.injectAndHeal(ctx, func() error {
		err := retryWithTimeout(ctx, func(ctx context.Context) error { return stray.client.Submit(ctx, demands...) })
		if err = errors.Join(err, t.awaitOutput(ctx, subject.Plan(name), true)); err != nil {
			return err
		}
		if out, err := exec.CommandContext(ctx, t.binary, "fleets", "remove", name, "--nats", t.cluster.URL()).CombinedOutput(); err != nil {
			return fmt.Errorf("%w: %s", err, out)
		}
		return nil
	}, func() error { return t.awaitOutput(ctx, subject.Out(name), false) })
}
