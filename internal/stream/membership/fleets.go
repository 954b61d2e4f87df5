package membership

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/baton-dispatch/baton/internal/stream"
)

// fleetsSubject holds the admitted fleets as a JSON list in one message, so that
// all replicas agree on which fleets are within the limit.
const fleetsSubject = "baton.state.fleets"

// fleetList is the admitted fleets in order, with the sequence of the message that holds them.
type fleetList struct {
	names    []string
	sequence uint64
}

// Fleets returns the admitted fleets, in order.
func Fleets(ctx context.Context, b *stream.Bus) ([]string, error) {
	list, err := loadFleets(ctx, b)
	return list.names, err
}

// AddFleet admits a fleet, whatever the limit on their number.
func AddFleet(ctx context.Context, b *stream.Bus, name string) error {
	return editFleets(ctx, b, func(list *fleetList) { list.add(name) })
}

// DropFleet takes a fleet off the list. Admission puts it back if it has inputs or a plan.
func DropFleet(ctx context.Context, b *stream.Bus, name string) error {
	return editFleets(ctx, b, func(list *fleetList) {
		list.names = slices.DeleteFunc(list.names, func(other string) bool { return other == name })
	})
}

func editFleets(ctx context.Context, b *stream.Bus, edit func(*fleetList)) error {
	for {
		list, err := loadFleets(ctx, b)
		if err != nil {
			return err
		}
		edit(&list)
		if err := list.save(ctx, b); !stream.IsSequenceConflict(err) || ctx.Err() != nil {
			return err
		}
	}
}

func loadFleets(ctx context.Context, b *stream.Bus) (list fleetList, _ error) {
	msg, err := stream.LastMessage(ctx, b.State, fleetsSubject)
	if err != nil || msg.Sequence == 0 {
		return list, err
	}
	if err := stream.CheckFormat("the list of fleets", stream.HeaderUint(msg.Header, stream.FormatHeader)); err != nil {
		return list, err
	}
	if err := json.Unmarshal(msg.Data, &list.names); err != nil {
		return list, fmt.Errorf("read the list of fleets: %w", err)
	}
	list.sequence = msg.Sequence
	return list, nil
}

func (l *fleetList) has(name string) bool {
	_, found := slices.BinarySearch(l.names, name)
	return found
}

func (l *fleetList) add(name string) {
	if at, found := slices.BinarySearch(l.names, name); !found {
		l.names = slices.Insert(l.names, at, name)
	}
}

// fitsWith reports whether the list would still fit in a message with one more fleet.
func (l *fleetList) fitsWith(name string, maxBytes int) bool {
	body, err := json.Marshal(append(slices.Clip(l.names), name))
	return err == nil && len(body) <= maxBytes
}

func (l *fleetList) save(ctx context.Context, b *stream.Bus) error {
	body, err := json.Marshal(l.names)
	if err != nil {
		return err
	}
	sequence, err := b.Replace(ctx, b.State, fleetsSubject, nil, body, l.sequence)
	if err != nil {
		return err
	}
	requestRebalance(b)
	return stream.Purge(ctx, b.State, fleetsSubject, sequence)
}
