package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"text/tabwriter"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/atomicfile"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/admin"
)

type fleetsCommand struct {
	List    fleetsListCommand    `cmd:"" help:"List the fleets in the store."`
	Backup  fleetsBackupCommand  `cmd:"" help:"Copy fleets to a file, while they run."`
	Restore fleetsRestoreCommand `cmd:"" help:"Put the fleets of a backup into the store."`
	Remove  fleetsRemoveCommand  `cmd:"" help:"Delete a fleet's inputs, plans and outputs."`
}

type fleetsListCommand struct {
	storeFlags `embed:""`
}

// Run prints a row for each fleet, and fails if any cannot be read.
func (c *fleetsListCommand) Run(ctx context.Context, term *terminal) error {
	return c.withStore(ctx, func(b *stream.Bus) error {
		fleets := admin.New(b)
		names, err := fleets.Names(ctx)
		if err != nil {
			return err
		}
		var errs []error
		table := tabwriter.NewWriter(term.out, 0, 0, 2, ' ', 0)
		fmt.Fprintln(table, "fleet\tvehicles\topen demands\tversion\tlast entry")
		for _, name := range names {
			switch s := fleets.Describe(ctx, name); {
			case s.Err != nil:
				errs = append(errs, fmt.Errorf("fleet %q: %w", name, s.Err))
				fmt.Fprintf(table, "%q\t\t\t\tcannot be read\n", name)
			case s.LastEntry.IsZero():
				fmt.Fprintf(table, "%q\t0\t0\t0\tnone\n", name)
			default:
				fmt.Fprintf(table, "%q\t%d\t%d\t%d\t%s\n", name, s.Vehicles, s.Demands, s.Version, s.LastEntry.Format(time.RFC3339))
			}
		}
		return errors.Join(table.Flush(), errors.Join(errs...))
	})
}

type fleetsBackupCommand struct {
	File   string   `arg:"" help:"The file to write."`
	Fleets []string `arg:"" optional:"" help:"The fleets (all)."`

	storeFlags `embed:""`
}

// Run writes the backup. It leaves an earlier file alone unless every fleet could be read.
func (c *fleetsBackupCommand) Run(ctx context.Context, term *terminal) error {
	return c.withStore(ctx, func(b *stream.Bus) error {
		backup, err := admin.New(b).Backup(ctx, c.Fleets)
		if err != nil {
			return fmt.Errorf("no backup was written: %w", err)
		}
		if err := atomicfile.Write(c.File, backup.Write); err != nil {
			return err
		}
		for i := range backup.Fleets {
			fmt.Fprintf(term.out, "backed up %q\n", backup.Fleets[i].Fleet)
		}
		return nil
	})
}

type fleetsRestoreCommand struct {
	File    string   `arg:"" help:"The backup."`
	Fleets  []string `arg:"" optional:"" help:"The fleets (all in the backup)."`
	Replace bool     `help:"Overwrite fleets that exist. Later inputs that are still in the log are applied to the backup."`

	storeFlags `embed:""`
}

// Run checks the whole file before it changes anything.
func (c *fleetsRestoreCommand) Run(ctx context.Context, term *terminal) error {
	backup, err := c.read()
	if err != nil {
		return usageError{err}
	}
	err = c.withWritableStore(ctx, func(b *stream.Bus) error { return admin.New(b).Restore(ctx, backup, c.Replace) })
	if errors.Is(err, admin.ErrExists) {
		return fmt.Errorf("%w; give --replace to overwrite it", err)
	} else if err != nil {
		return err
	}
	for i := range backup.Fleets {
		fmt.Fprintf(term.out, "restored %q as of %s\n", backup.Fleets[i].Fleet, backup.TakenAt.Format(time.RFC3339))
	}
	return nil
}

func (c *fleetsRestoreCommand) read() (*admin.Backup, error) {
	file, err := os.Open(c.File)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	backup, err := admin.ReadBackup(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", c.File, err)
	} else if len(c.Fleets) == 0 {
		return backup, nil
	}
	return backup, backup.Keep(c.Fleets)
}

type fleetsRemoveCommand struct {
	Fleet string `arg:"" help:"The fleet."`
	Force bool   `help:"Remove it even if its vehicles have work."`

	storeFlags `embed:""`
}

// Run removes the fleet. A later input with its name creates a new one.
func (c *fleetsRemoveCommand) Run(ctx context.Context, term *terminal) error {
	err := c.withWritableStore(ctx, func(b *stream.Bus) error { return admin.New(b).Remove(ctx, c.Fleet, c.Force) })
	if errors.Is(err, admin.ErrInUse) {
		return fmt.Errorf("%w; give --force to remove it", err)
	} else if err != nil {
		return err
	}
	fmt.Fprintf(term.out, "removed %q\n", c.Fleet)
	return nil
}
