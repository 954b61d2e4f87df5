package bus

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	// fleetsSubject holds the admitted fleets as a JSON list, in one message, so
	// that all replicas agree on which are within the limit.
	fleetsSubject = "baton.state.fleets"
	// refusalsAtOnce bounds the messages of one subject that a pass refuses.
	refusalsAtOnce = 200
)

// fleets returns the admitted fleets, and the sequence of their list.
func (b *Bus) fleets(ctx context.Context) (names []string, sequence uint64, _ error) {
	list, err := last(ctx, b.state, fleetsSubject)
	if err != nil || list.Sequence == 0 {
		return nil, 0, err
	}
	if err := checkFormat("the list of fleets", number(list.Header, formatHeader)); err != nil {
		return nil, 0, err
	}
	if err := json.Unmarshal(list.Data, &names); err != nil {
		return nil, 0, fmt.Errorf("read the list of fleets: %w", err)
	}
	return names, list.Sequence, nil
}

// Door lists each new fleet that has input, up to a limit. The input of a fleet
// past the limit, or with a bad name, is rejected and set aside.
type Door struct {
	bus   *Bus
	limit int
	// A fleet begins with a setup, and hearing that saves the wait for the next pass.
	setups *nats.Subscription
	heard  chan string
}

// Door returns a door that admits up to limit fleets.
func (b *Bus) Door(limit int) (_ *Door, err error) {
	d := &Door{bus: b, limit: limit, heard: make(chan string, 1024)}
	d.setups, err = b.js.Conn().Subscribe("baton.in.*."+string(subject.KindSetup), func(msg *nats.Msg) {
		select {
		case d.heard <- msg.Subject:
		default:
		}
	})
	if err != nil {
		return nil, fmt.Errorf("subscribe to setups: %w", err)
	}
	return d, nil
}

// Run admits fleets until ctx ends.
func (d *Door) Run(ctx context.Context) {
	defer d.setups.Unsubscribe() //nolint:errcheck // It fails only when the connection has closed.
	pass := time.NewTicker(beatInterval)
	defer pass.Stop()
	var trouble Complaint
	for inputs := map[string]uint64{}; ; {
		for range len(d.heard) {
			inputs[<-d.heard] = 0
		}
		stored, err := d.bus.subjects(ctx, logStream, allInputs)
		if err == nil {
			maps.Copy(inputs, stored)
			err = d.bus.admit(ctx, slices.Sorted(maps.Keys(inputs)), d.limit)
		}
		trouble.Log(ctx, d.bus.tel.Log, "new fleets cannot be admitted", err)
		clear(inputs)
		select {
		case input := <-d.heard:
			inputs[input] = 0
		case <-pass.C:
		case <-ctx.Done():
			return
		}
	}
}

// admit takes in the fleets of some subjects of input, or refuses what is on them.
func (b *Bus) admit(ctx context.Context, inputs []string, limit int) error {
	names, sequence, err := b.fleets(ctx)
	if err != nil {
		return err
	}
	before := len(names)
	refused := map[string]model.FieldError{}
	for _, input := range inputs {
		parsed, err := subject.Parse(input)
		at, known := slices.BinarySearch(names, parsed.Fleet)
		switch {
		case known:
		case parsed.Fleet == "":
			refused[input] = model.FieldError{Code: model.CodeInvalid, Message: err.Error()}
		case len(parsed.Fleet) > model.MaxIDBytes:
			refused[input] = overLimit("the bytes of a fleet's id", model.MaxIDBytes)
		case strings.ToValidUTF8(parsed.Fleet, "") != parsed.Fleet:
			refused[input] = model.FieldError{Code: model.CodeInvalid, Message: "the fleet's id is not UTF-8"}
		case len(names) >= limit:
			refused[input] = overLimit("fleets", limit)
		default:
			names = slices.Insert(names, at, parsed.Fleet)
		}
	}
	if len(names) > before {
		if err := b.saveFleets(ctx, names, sequence); overtaken(err) {
			return nil // The next pass sees the other replica's list.
		} else if err != nil {
			return err
		}
	}
	for input, fault := range refused {
		if err := b.refuse(ctx, input, fault); err != nil {
			return err
		}
	}
	return nil
}

func overLimit(what string, limit int) model.FieldError {
	return model.FieldError{Code: model.CodeLimit, Message: fmt.Sprintf("over the limit on %s, which is %d", what, limit)}
}

func (b *Bus) saveFleets(ctx context.Context, names []string, replaces uint64) error {
	body, err := json.Marshal(names)
	if err != nil {
		return err
	}
	sequence, err := b.publish(ctx, fleetsSubject, nil, body, jetstream.WithExpectLastSequencePerSubject(replaces))
	if err != nil {
		return err
	}
	b.nudge()
	return purge(ctx, b.state, fleetsSubject, sequence)
}

// refuse moves the messages of one subject out of the log. It goes by sequence,
// never by purge: the subject may hold a * that would match other fleets.
func (b *Bus) refuse(ctx context.Context, input string, fault model.FieldError) error {
	ctx, cancel := request(ctx)
	defer cancel()
	for from, count := uint64(1), 0; count < refusalsAtOnce; {
		msg, err := b.log.GetMsg(ctx, from, jetstream.WithGetMsgSubject(input))
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			break
		} else if err != nil {
			return fmt.Errorf("read a refused input: %w", err)
		}
		if from = msg.Sequence + 1; msg.Subject != input {
			continue
		}
		count++
		if err := b.setAside(ctx, noFleet, input, msg.Sequence, msg.Data, fault.Message); err != nil {
			return err
		}
		if err := b.reject(ctx, msg, fault); err != nil {
			return err
		}
		if err := b.log.DeleteMsg(ctx, msg.Sequence); err != nil {
			return fmt.Errorf("remove a refused input: %w", err)
		}
	}
	return nil
}

// reject tells the sender under the fleet's name as it was spelt, if that can be done.
func (b *Bus) reject(ctx context.Context, msg *jetstream.RawStreamMsg, fault model.FieldError) error {
	const longest = 1024 // The server drops a client that sends an overlong subject.
	token := strings.Split(msg.Subject, ".")[2]
	if token == "*" || token == ">" || len(token) > longest {
		return nil
	}
	body, err := json.Marshal(model.Rejection{Subject: msg.Subject, Sequence: msg.Sequence, Errors: model.Errors{fault}})
	if err != nil {
		return err
	}
	_, err = b.publish(ctx, "baton.out."+token+"."+string(subject.KindRejected), nil, body,
		jetstream.WithMsgTTL(finalLife), jetstream.WithMsgID(fmt.Sprint("refused ", msg.Sequence)))
	return err
}
