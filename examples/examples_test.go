package examples_test

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/lab/chaos"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/server"
)

func TestTheDispatcherCarriesTheAppsRider(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"app", "dispatcher"} {
		_, err := os.Stat(filepath.Join(name, "main.go")) // so that go test notices a change
		testenv.Must(t, err)
	}
	if out, err := exec.CommandContext(t.Context(), "go", "build", "-buildvcs=false", "-o", dir, "./app", "./dispatcher").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	s, err := server.Start(t.Context(), server.Config{Budget: 50 * time.Millisecond})
	testenv.Must(t, err)
	defer s.Close()

	dispatcher := &chaos.Process{Path: filepath.Join(dir, "dispatcher"), Args: []string{"-nats", s.NATSURL(), "-pace", "200ms"}, LogPath: filepath.Join(dir, "log")}
	testenv.Must(t, dispatcher.Start())
	defer dispatcher.Kill()
	testenv.Eventually(t, "the van", func() bool { return strings.Contains(dispatcher.Log(), "van-1 is on duty") })

	ctx, cancel := context.WithTimeout(t.Context(), chaos.WaitTimeout)
	defer cancel()
	out, err := exec.CommandContext(ctx, filepath.Join(dir, "app"), "-nats", s.NATSURL(), "-id", "r1").CombinedOutput()
	// Only the latest status is retained, so a slow reader may miss those before the last.
	want := regexp.MustCompile(`^(r1: planned, van-1 comes at \d\d:\d\d:\d\d\n)*(r1: onboard\n)*r1: delivered\n$`)
	if err != nil || !want.Match(out) {
		t.Errorf("the app ended with %v and printed:\n%s", err, out)
	}
	testenv.Eventually(t, "the driver's reports", func() bool {
		_, after, _ := strings.Cut(dispatcher.Log(), "done: pickup of r1")
		return strings.Contains(after, "done: delivery of r1")
	})
}
