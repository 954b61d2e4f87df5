package trial

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

// Drill is a fault of the disk, on a server of its own.
type Drill struct {
	Name string
	// Run needs only the options' binary, folder and seed. It returns the time from the end of
	// the fault until a new booking was planned.
	Run func(context.Context, Options) (recovery time.Duration, _ error)
}

// Drills lists the faults of the disk.
func Drills() []Drill {
	drills := []Drill{
		{"outputs ahead of the log", onLone((*lone).loseLogAndCheckpoints)},
		{"checkpoint ahead of the log", onLone((*lone).loseLog)},
		{"outputs' tail lost", onLone((*lone).loseOutputs)},
		{"checkpoint damaged", onLone(damageCheckpoints(stream.StateStream))},
		{"spare checkpoint damaged", onLone(damageCheckpoints(stream.SpareStream))},
		{"both damaged, and restored", onLone((*lone).damageBothCheckpoints)},
		{"store lost, and restored", onLone((*lone).loseStore)},
	}
	if runtime.GOOS == "linux" {
		drills = append(drills, Drill{"disk full", onLone((*lone).fillDisk)})
	}
	return drills
}

// cutPower runs a step, stops the server, and puts some streams back as they were before the
// step, as if their last writes had not reached the disk.
func (l *lone) cutPower(step func() error, streams ...string) error {
	if err := l.Terminate(); err != nil {
		return err
	}
	for _, name := range streams {
		if err := os.CopyFS(filepath.Join(l.dir, name), os.DirFS(l.files(name))); err != nil {
			return err
		}
	}
	if err := errors.Join(l.Start(), step(), l.Terminate()); err != nil {
		return err
	}
	for _, name := range streams {
		if err := errors.Join(os.RemoveAll(l.files(name)), os.Rename(filepath.Join(l.dir, name), l.files(name))); err != nil {
			return err
		}
	}
	return nil
}

// loseLogAndCheckpoints requires that the lost bookings leave the routes, and that their app is told.
func (l *lone) loseLogAndCheckpoints(ctx context.Context) (time.Duration, error) {
	var lost []string
	err := l.cutPower(func() (err error) {
		lost, err = l.book(ctx, 5)
		return err
	}, stream.LogStream, stream.StateStream, stream.SpareStream)
	if err != nil {
		return 0, err
	}
	recovery, err := l.recover(ctx, l.Start)
	if err != nil {
		return 0, err
	}
	return recovery, errors.Join(l.board.await(ctx, model.StateRejected, lost...), l.checkAgreement(ctx, lost...))
}

// loseLog loses no booking, since the checkpoint has them.
func (l *lone) loseLog(ctx context.Context) (time.Duration, error) {
	err := l.cutPower(func() error {
		_, err := l.book(ctx, 5)
		return err
	}, stream.LogStream)
	if err != nil {
		return 0, err
	}
	return l.recoverWhole(ctx, l.Start)
}

// loseOutputs loses some that a checkpoint includes, among them a final status.
func (l *lone) loseOutputs(ctx context.Context) (time.Duration, error) {
	cancelled := demandID(1)
	err := l.cutPower(func() error {
		if err := l.app.client.Cancel(ctx, cancelled); err != nil {
			return err
		}
		_, err := l.book(ctx, 12)
		return err
	}, stream.OutStream)
	if err != nil {
		return 0, err
	}
	recovery, err := l.recover(ctx, l.Start)
	if err != nil {
		return 0, err
	}
	late, err := follow(ctx, l.app.client)
	if err != nil {
		return 0, err
	}
	return recovery, errors.Join(late.await(ctx, model.StateCancelled, cancelled), l.checkAgreement(ctx, cancelled))
}

func (l *lone) recoverWhole(ctx context.Context, heal func() error) (time.Duration, error) {
	recovery, err := l.recover(ctx, heal)
	if err != nil {
		return 0, err
	}
	return recovery, l.checkAgreement(ctx)
}

// damageCheckpoints damages a stream twice. After a crash NATS cuts a damaged file short, and
// after a clean stop it keeps the message and fails to read it.
func damageCheckpoints(name string) func(*lone, context.Context) (time.Duration, error) {
	return func(l *lone, ctx context.Context) (recovery time.Duration, _ error) {
		for _, stop := range []func() error{l.Terminate, noError(l.Kill)} {
			if err := errors.Join(stop(), l.flipBytes(name)); err != nil {
				return 0, err
			}
			took, err := l.recoverWhole(ctx, l.Start)
			if err == nil {
				_, err = l.book(ctx, 12) // Both checkpoints are written again.
			}
			if err != nil {
				return 0, err
			}
			recovery = max(recovery, took)
		}
		return recovery, nil
	}
}

// flipBytes damages every message of the fleet's checkpoints in a stream, and the list of fleets.
func (l *lone) flipBytes(name string) error {
	paths, err := filepath.Glob(filepath.Join(l.files(name), "*.blk"))
	if err != nil || len(paths) == 0 {
		return fmt.Errorf("stream %s has no files: %w", name, errors.Join(err, os.ErrNotExist))
	}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		if err := os.WriteFile(path, bytes.ReplaceAll(data, []byte(stream.FormatHeader), []byte("Baton-Formar")), 0o600); err != nil {
			return err
		}
	}
	return nil
}

// damageBothCheckpoints requires that the fleet is refused and named, that another is served,
// and that a booking sent meanwhile is planned once the fleet is restored.
func (l *lone) damageBothCheckpoints(ctx context.Context) (time.Duration, error) {
	backup := filepath.Join(l.dir, "backup")
	if _, err := l.command(ctx, "fleets", "backup", backup); err != nil {
		return 0, err
	}
	if err := errors.Join(l.Terminate(), l.flipBytes(stream.StateStream), l.flipBytes(stream.SpareStream), l.Start()); err != nil {
		return 0, err
	}
	if err := l.awaitProbes(ctx, http.StatusOK, fmt.Sprintf("publisher of fleet %q: the fleet is refused", loneFleet)); err != nil {
		return 0, err
	}
	if _, err := l.send(ctx); err != nil {
		return 0, err
	}
	if err := l.checkOtherFleet(ctx); err != nil {
		return 0, err
	}
	return l.recoverWhole(ctx, func() error {
		_, err := l.command(ctx, "fleets", "restore", "--replace", backup)
		return err
	})
}

func (l *lone) checkOtherFleet(ctx context.Context) error {
	other := &lone{conn: l.conn}
	return other.open(ctx, "other", 1)
}

// loseStore restores a backup into an empty folder. The bookings after the backup are gone.
func (l *lone) loseStore(ctx context.Context) (time.Duration, error) {
	backup := filepath.Join(l.dir, "backup")
	if _, err := l.command(ctx, "fleets", "backup", backup); err != nil {
		return 0, err
	}
	lost, err := l.book(ctx, 3)
	if err != nil {
		return 0, err
	}
	l.Kill()
	if err := errors.Join(os.RemoveAll(l.data()), l.Start()); err != nil {
		return 0, err
	}
	recovery, err := l.recover(ctx, func() error {
		_, err := l.command(ctx, "fleets", "restore", backup)
		return err
	})
	if err != nil {
		return 0, err
	}
	return recovery, l.checkAgreement(ctx, lost...)
}

// fillDisk requires that the server says it is not ready, and recovers by itself.
func (l *lone) fillDisk(ctx context.Context) (time.Duration, error) {
	if err := l.LimitFileSize(true); err != nil {
		return 0, err
	}
	if err := l.conn.Publish(subject.Progress(loneFleet), []byte(`{"reports":[]}`)); err != nil {
		return 0, err
	}
	if err := l.awaitProbes(ctx, http.StatusServiceUnavailable, "refuses writes"); err != nil {
		return 0, err
	}
	return l.recoverWhole(ctx, func() error { return l.LimitFileSize(false) })
}
