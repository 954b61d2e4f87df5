package server_test

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/server"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/admin"
	"github.com/baton-dispatch/baton/internal/stream/eventlog"
	"github.com/baton-dispatch/baton/internal/stream/streamtest"
	"github.com/baton-dispatch/baton/pkg/model"
)

func backupFile(t *testing.T, fleets *admin.Fleets) []byte {
	t.Helper()
	backup, err := fleets.Backup(t.Context(), nil)
	testenv.Must(t, err)
	var file bytes.Buffer
	testenv.Must(t, backup.Write(&file))
	return file.Bytes()
}

func TestABackupIsRestoredIntoAFreshStore(t *testing.T) {
	t.Parallel()
	old := start(t, server.Config{})
	u := newUser(t, old.NATSURL(), "f").open()
	u.book("waiting", "cancelled")
	testenv.Must(t, u.Cancel(t.Context(), "cancelled"))
	newUser(t, old.NATSURL(), "other").open().book("theirs")
	file := backupFile(t, admin.New(streamtest.Open(t, old.NATSURL())))
	lastVersion := u.book("after the backup").statuses["after the backup"].Version

	fresh := stream.ConnectOptions{URL: testenv.NATS(t)}
	fleets := admin.New(streamtest.Open(t, fresh.URL))
	backup, err := admin.ReadBackup(bytes.NewReader(file))
	testenv.Must(t, err)
	testenv.Must(t, fleets.Restore(t.Context(), backup, false))
	if err := fleets.Restore(t.Context(), backup, false); !errors.Is(err, admin.ErrExists) {
		t.Errorf("a second restore gives %v", err)
	}
	start(t, server.Config{NATS: fresh})
	newUser(t, fresh.URL, "other").awaitPlanned("theirs")
	u = newUser(t, fresh.URL, "f")
	if got := u.awaitPlanned("waiting").statuses["waiting"].Version; got <= lastVersion {
		t.Errorf("version %d follows %d", got, lastVersion)
	}
	u.submit("cancelled") // The fleet remembers that it has finished.
	if h := u.book("new"); h.pickups("cancelled")+h.pickups("after the backup") != 0 {
		t.Errorf("the routes are %+v", h.routes)
	}

	for name, damaged := range map[string][]byte{"cut short": file[:len(file)-1], "changed": slices.Concat(file[:40], []byte{^file[40]}, file[41:])} {
		if _, err := admin.ReadBackup(bytes.NewReader(damaged)); err == nil {
			t.Errorf("a backup that was %s is accepted", name)
		}
	}
}

func TestARemovedFleetLeavesNothingAndFreesItsPlace(t *testing.T) {
	t.Parallel()
	s := start(t, server.Config{MaxFleets: 2, CheckpointEvery: 1})
	b := streamtest.Open(t, s.NATSURL())
	fleets, city, typo := admin.New(b), newUser(t, s.NATSURL(), "city").open(), newUser(t, s.NATSURL(), "ctiy")
	city.book("a")
	typo.publish("baton.in.ctiy.demands", "not JSON")
	typo.submit("astray")
	typo.await("a refusal", func(h received) bool { return h.statuses["astray"].State == model.StateUnassigned })
	if got := fleets.Describe(t.Context(), "city"); got.Vehicles != 2 || got.Demands != 1 || got.Err != nil {
		t.Errorf("the fleet is described as %+v", got)
	}
	for name, want := range map[string]error{"city": admin.ErrInUse, "absent": eventlog.ErrNoFleet, "ctiy": nil} {
		if err := fleets.Remove(t.Context(), name, false); !errors.Is(err, want) {
			t.Errorf("removing %s gives %v, want %v", name, err, want)
		}
	}

	newUser(t, s.NATSURL(), "town").open().book("b")
	city.book("c")
	if names, err := fleets.Names(t.Context()); !slices.Equal(names, []string{"city", "town"}) {
		t.Errorf("the fleets are %q, with the error %v", names, err)
	}
	for _, name := range []string{stream.LogStream, stream.StateStream, stream.SpareStream, stream.OutStream, stream.DeadLetterStream} {
		if subjects, err := b.Subjects(t.Context(), name, ">"); err != nil || strings.Contains(fmt.Sprint(subjects), "ctiy") {
			t.Errorf("%s holds %v, with the error %v", name, subjects, err)
		}
	}
}
