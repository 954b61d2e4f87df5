package eventlog

import (
	"context"
	"fmt"

	"github.com/baton-dispatch/baton/internal/stream"
)

// Image is a fleet's whole state at one entry of its log, as a backup holds it.
type Image struct {
	Fleet      string `json:"fleet"`
	Mark       Mark   `json:"mark"`
	Checkpoint []byte `json:"checkpoint"`
}

// Image returns the follower's state.
func (f *Follower) Image() (Image, error) {
	data, err := encodeCheckpoint(f.State.Freeze(), f.uploads)
	return Image{f.name, f.mark, data}, err
}

// Check returns an error unless this release can restore the image.
func (i *Image) Check() error {
	state, _, err := decodeCheckpoint(i.Checkpoint)
	if err == nil && (state.Name != i.Fleet || state.Sequence() > i.Mark.Sequence || i.Mark.Position > i.Mark.Sequence) {
		err = errUnreadable
	}
	if err != nil {
		return fmt.Errorf("fleet %q: %w", i.Fleet, err)
	}
	return nil
}

// Install makes an image both of its fleet's checkpoints. Inputs in the log that are later than
// the image stay, and are applied to it. Plans do not, since they were made for another state.
// Nothing may be following the fleet.
func (s *Store) Install(ctx context.Context, image *Image) error {
	if err := stream.PurgeAll(ctx, s.bus.Log, internalSubject(image.Fleet, ">")); err != nil {
		return err
	}
	both, err := s.readSlots(ctx, image.Fleet)
	if err != nil {
		return err
	}
	for i := range both {
		if err := both[i].write(ctx, s.bus, image.Mark, image.Mark.Sequence, image.Checkpoint); err != nil {
			return err
		}
	}
	return nil
}

// Delete removes a fleet's log and checkpoints. Nothing may be following the fleet.
func (s *Store) Delete(ctx context.Context, name string) error {
	if err := stream.PurgeAll(ctx, s.bus.Log, logFilter(name)); err != nil {
		return err
	}
	for _, slot := range s.emptySlots(name) {
		if err := stream.PurgeAll(ctx, slot.stream, slot.prefix+">"); err != nil {
			return err
		}
	}
	return nil
}

// Followed reports whether any process is following a fleet's log.
func (s *Store) Followed(ctx context.Context, name string) (followed bool, _ error) {
	consumers := s.bus.Log.ListConsumers(ctx)
	for c := range consumers.Info() {
		followed = followed || c.Config.FilterSubject == logFilter(name)
	}
	if err := consumers.Err(); err != nil {
		return false, fmt.Errorf("list the consumers of %s: %w", stream.LogStream, err)
	}
	return followed, nil
}
