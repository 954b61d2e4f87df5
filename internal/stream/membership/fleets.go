package membership

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/stream"
)

// fleetsSubject holds the admitted fleets as a JSON list in one message, so that
// all replicas agree on which fleets are within the limit.
const fleetsSubject = "baton.state.fleets"

// loadFleets returns the admitted fleets, and the sequence of their list.
func loadFleets(ctx context.Context, b *stream.Bus) (names []string, sequence uint64, _ error) {
	list, err := stream.LastMessage(ctx, b.State, fleetsSubject)
	if err != nil || list.Sequence == 0 {
		return nil, 0, err
	}
	if err := stream.CheckFormat("the list of fleets", stream.HeaderUint(list.Header, stream.FormatHeader)); err != nil {
		return nil, 0, err
	}
	if err := json.Unmarshal(list.Data, &names); err != nil {
		return nil, 0, fmt.Errorf("read the list of fleets: %w", err)
	}
	return names, list.Sequence, nil
}

func saveFleets(ctx context.Context, b *stream.Bus, names []string, replaces uint64) error {
	body, err := json.Marshal(names)
	if err != nil {
		return err
	}
	sequence, err := b.Publish(ctx, fleetsSubject, nil, body, jetstream.WithExpectLastSequencePerSubject(replaces))
	if err != nil {
		return err
	}
	requestRebalance(b)
	return stream.Purge(ctx, b.State, fleetsSubject, sequence)
}
