package membership

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	// maxRefusalsPerPass bounds the messages of one subject that one admission pass refuses.
	maxRefusalsPerPass = 200
	// unadmittedFleet is the fleet name under which refused inputs are dead-lettered.
	unadmittedFleet = "(refused)"
)

// refuse moves the messages of one subject from the log to the dead-letter stream. It
// deletes by sequence, because the subject may contain a * with which a purge would
// match other fleets.
func refuse(ctx context.Context, b *stream.Bus, input string, fieldErr model.FieldError) error {
	ctx, cancel := stream.RequestContext(ctx)
	defer cancel()
	for from, count := uint64(1), 0; count < maxRefusalsPerPass; {
		msg, err := b.Log.GetMsg(ctx, from, jetstream.WithGetMsgSubject(input))
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			break
		} else if err != nil {
			return fmt.Errorf("read a refused input: %w", err)
		}
		from = msg.Sequence + 1
		if msg.Subject != input {
			continue
		}
		count++
		if err := b.DeadLetter(ctx, unadmittedFleet, input, msg.Sequence, msg.Data, fieldErr.Message); err != nil {
			return err
		}
		if err := sendRejection(ctx, b, msg, fieldErr); err != nil {
			return err
		}
		if err := b.Log.DeleteMsg(ctx, msg.Sequence); err != nil {
			return fmt.Errorf("remove a refused input: %w", err)
		}
	}
	return nil
}

// sendRejection publishes a rejection under the fleet token exactly as the sender
// wrote it, unless that token cannot be published to.
func sendRejection(ctx context.Context, b *stream.Bus, msg *jetstream.RawStreamMsg, fieldErr model.FieldError) error {
	const maxTokenBytes = 1024 // The server drops a client that sends an overlong subject.
	token := strings.Split(msg.Subject, ".")[2]
	if token == "*" || token == ">" || len(token) > maxTokenBytes {
		return nil
	}
	body, err := json.Marshal(model.Rejection{Subject: msg.Subject, Sequence: msg.Sequence, Errors: model.Errors{fieldErr}})
	if err != nil {
		return err
	}
	_, err = b.Publish(ctx, "baton.out."+token+"."+string(subject.KindRejected), nil, body,
		jetstream.WithMsgTTL(stream.FinalOutputTTL), jetstream.WithMsgID(fmt.Sprint("refused ", msg.Sequence)))
	return err
}
