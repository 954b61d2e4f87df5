package membership

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

// Admission adds each new fleet that has input to the list of fleets, up to a limit.
// Input for a fleet over the limit, or with an invalid name, is rejected and
// dead-lettered.
type Admission struct {
	bus       *stream.Bus
	maxFleets int
	// A fleet's first input is a setup. Subscribing to setups admits it without waiting
	// for the next pass.
	setupSub      *nats.Subscription
	setupSubjects chan string
}

// NewAdmission returns an Admission that accepts up to limit fleets.
func NewAdmission(b *stream.Bus, limit int) (_ *Admission, err error) {
	a := &Admission{bus: b, maxFleets: limit, setupSubjects: make(chan string, 1024)}
	a.setupSub, err = b.JetStream.Conn().Subscribe("baton.in.*."+string(subject.KindSetup), func(msg *nats.Msg) {
		select {
		case a.setupSubjects <- msg.Subject:
		default:
		}
	})
	if err != nil {
		return nil, fmt.Errorf("subscribe to setups: %w", err)
	}
	return a, nil
}

// Run admits fleets until ctx ends.
func (a *Admission) Run(ctx context.Context) {
	defer a.setupSub.Unsubscribe() //nolint:errcheck // It fails only when the connection has closed.
	ticker := time.NewTicker(heartbeatInterval)
	defer ticker.Stop()
	var errorLog stream.DedupLogger
	for inputs := map[string]uint64{}; ; {
		for range len(a.setupSubjects) {
			inputs[<-a.setupSubjects] = 0
		}
		errorLog.Log(ctx, a.bus.Telemetry.Log, "new fleets cannot be admitted", admit(ctx, a.bus, inputs, a.maxFleets))
		clear(inputs)
		select {
		case input := <-a.setupSubjects:
			inputs[input] = 0
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
	}
}

// admit admits the fleet of each input subject, given or in the log, or refuses the messages
// on that subject.
func admit(ctx context.Context, b *stream.Bus, inputs map[string]uint64, limit int) error {
	// The list is read first, so that a fleet that is removed meanwhile is not put back.
	list, err := loadFleets(ctx, b)
	if err != nil {
		return err
	}
	before := len(list.names)
	if err := readmit(ctx, b, &list); err != nil {
		return err
	}
	stored, err := b.Subjects(ctx, stream.LogStream, stream.AllInputs)
	if err != nil {
		return err
	}
	maps.Copy(inputs, stored)
	refused := map[string]model.FieldError{}
	for _, input := range slices.Sorted(maps.Keys(inputs)) {
		parsed, err := subject.Parse(input)
		switch {
		case list.has(parsed.Fleet):
		case parsed.Fleet == "":
			refused[input] = model.FieldError{Code: model.CodeInvalid, Message: err.Error()}
		case len(parsed.Fleet) > model.MaxIDBytes:
			refused[input] = stream.OverLimit("the bytes of a fleet's id", model.MaxIDBytes)
		case strings.ToValidUTF8(parsed.Fleet, "") != parsed.Fleet:
			refused[input] = model.FieldError{Code: model.CodeInvalid, Message: "the fleet's id is not UTF-8"}
		case len(list.names) >= limit:
			refused[input] = stream.OverLimit("fleets", limit)
		case !list.fitsWith(parsed.Fleet, b.MaxBodyBytes()):
			refused[input] = stream.OverLimit("the bytes of all fleets' ids", b.MaxBodyBytes())
		default:
			list.add(parsed.Fleet)
		}
	}
	if len(list.names) > before {
		if err := list.save(ctx, b); stream.IsSequenceConflict(err) {
			return nil // The next pass sees the other replica's list.
		} else if err != nil {
			return err
		}
	}
	for input, fieldErr := range refused {
		if err := refuse(ctx, b, input, fieldErr); err != nil {
			return err
		}
	}
	return nil
}

// readmit adds each fleet that has a plan. Such a fleet is missing only if the list was
// damaged, and it may have no input in the log to bring it back.
func readmit(ctx context.Context, b *stream.Bus, list *fleetList) error {
	plans, err := b.Subjects(ctx, stream.OutStream, "baton.out.*."+string(subject.KindPlan))
	for plan := range plans {
		if parsed, err := subject.Parse(plan); err == nil {
			list.add(parsed.Fleet)
		}
	}
	return err
}
