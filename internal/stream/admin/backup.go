package admin

import (
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream/eventlog"
	"github.com/baton-dispatch/baton/internal/stream/membership"
	"github.com/baton-dispatch/baton/internal/stream/outbox"
)

const (
	// backupFormat is the version of a backup's own layout. Each checkpoint in it has another.
	backupFormat = 1
	// minEntryInterval is less than any log takes for an entry. A restored fleet skips as many
	// versions as could have been sent since its backup, so that dispatchers see them grow.
	minEntryInterval = 10 * time.Microsecond
)

// ErrExists means that a restore would overwrite a fleet.
var ErrExists = errors.New("it exists already")

// Backup holds some fleets, each as it was at one entry of its log. Its file is JSON in gzip,
// whose checksum shows any damage.
type Backup struct {
	Format  int              `json:"baton_backup"`
	TakenAt time.Time        `json:"taken_at"`
	Fleets  []eventlog.Image `json:"fleets"`
}

// Backup copies the named fleets, or all if none is named.
func (f *Fleets) Backup(ctx context.Context, names []string) (_ *Backup, err error) {
	backup, all := &Backup{Format: backupFormat, TakenAt: time.Now().UTC()}, len(names) == 0
	if all {
		if names, err = f.Names(ctx); err != nil {
			return nil, err
		}
	}
	for _, name := range names {
		follower, err := f.logs.Load(ctx, name)
		if all && errors.Is(err, eventlog.ErrNoFleet) { // It has a name and nothing else.
			continue
		} else if err != nil {
			return nil, fmt.Errorf("fleet %q: %w", name, err)
		}
		image, err := follower.Image()
		if err != nil {
			return nil, fmt.Errorf("fleet %q: %w", name, err)
		}
		backup.Fleets = append(backup.Fleets, image)
	}
	return backup, nil
}

// Write writes the backup's file.
func (b *Backup) Write(w io.Writer) error {
	zipped := gzip.NewWriter(w)
	return errors.Join(json.NewEncoder(zipped).Encode(b), zipped.Close())
}

// ReadBackup reads a backup's file, and checks that every fleet in it can be restored.
func ReadBackup(r io.Reader) (*Backup, error) {
	var data []byte
	zipped, err := gzip.NewReader(r)
	if err == nil {
		data, err = io.ReadAll(zipped)
	}
	if err != nil {
		return nil, fmt.Errorf("it is not a backup, or it is damaged: %w", err)
	}
	var backup Backup
	switch err := json.Unmarshal(data, &backup); {
	case backup.Format > backupFormat:
		return nil, fmt.Errorf("a backup of format %d: %w", backup.Format, fleet.ErrNewerFormat)
	case err != nil || backup.Format < 1:
		return nil, errors.New("it is not a backup")
	}
	for i := range backup.Fleets {
		if err := backup.Fleets[i].Check(); err != nil {
			return nil, err
		}
	}
	return &backup, nil
}

// Keep drops all but the named fleets from the backup.
func (b *Backup) Keep(names []string) error {
	for _, name := range names {
		if !slices.ContainsFunc(b.Fleets, func(image eventlog.Image) bool { return image.Fleet == name }) {
			return fmt.Errorf("the backup has no fleet %q", name)
		}
	}
	b.Fleets = slices.DeleteFunc(b.Fleets, func(image eventlog.Image) bool { return !slices.Contains(names, image.Fleet) })
	return nil
}

// Restore puts a backup's fleets into the store, whose publishers then send their routes and
// statuses again. Unless replace is set, it changes nothing if one exists, and returns [ErrExists].
func (f *Fleets) Restore(ctx context.Context, backup *Backup, replace bool) error {
	names, err := f.Names(ctx)
	if err != nil {
		return err
	}
	for i := range backup.Fleets {
		if name := backup.Fleets[i].Fleet; !replace && slices.Contains(names, name) {
			return fmt.Errorf("fleet %q: %w", name, ErrExists)
		}
	}
	skipped := uint64(max(0, time.Since(backup.TakenAt)/minEntryInterval))
	for i := range backup.Fleets {
		image := &backup.Fleets[i]
		if err := f.whileSuspended(ctx, image.Fleet, func() error { return f.install(ctx, image, image.Mark.Sequence+skipped) }); err != nil {
			return fmt.Errorf("fleet %q: %w", image.Fleet, err)
		}
	}
	return nil
}

func (f *Fleets) install(ctx context.Context, image *eventlog.Image, floor uint64) error {
	if err := f.logs.Install(ctx, image); err != nil {
		return err
	}
	if err := outbox.RequestResync(ctx, f.bus, f.logs, image.Fleet, floor); err != nil {
		return err
	}
	return membership.AddFleet(ctx, f.bus, image.Fleet)
}
