package testenv

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/baton-dispatch/baton/internal/lab/chaos"
)

// buildDir holds the binary while Main runs.
var buildDir string

// Main runs a package's tests and then removes the binary that they built. A
// package that calls [Binary] or [Serve] calls it from TestMain.
func Main(m *testing.M) {
	dir, err := os.MkdirTemp("", "baton-test-")
	if err != nil {
		panic(err)
	}
	buildDir = dir
	m.Run()
	if err := os.RemoveAll(dir); err != nil {
		panic(err)
	}
}

// Binary returns the path of baton, which is built once for the package's tests.
func Binary(tb testing.TB) string {
	tb.Helper()
	if buildDir == "" {
		tb.Fatal("call testenv.Main from this package's TestMain")
	}
	path, err := build()
	Must(tb, err)
	return path
}

var build = sync.OnceValues(func() (string, error) {
	root, err := goCommand("list", "-m", "-f", "{{.Dir}}")
	if err != nil {
		return "", err
	}
	// go test caches a result until a file that the test accessed changes, and it does not see
	// what a child process reads. Stat the sources so that it tracks them.
	for _, dir := range []string{"cmd", "internal", "pkg", "services"} {
		_ = filepath.WalkDir(filepath.Join(root, dir), func(path string, _ fs.DirEntry, _ error) error {
			_, _ = os.Stat(path)
			return nil
		})
	}
	path := filepath.Join(buildDir, "baton")
	_, err = goCommand("build", "-C", root, "-buildvcs=false", "-ldflags=-s -w", "-o", path, "./cmd/baton")
	return path, err
})

func goCommand(args ...string) (string, error) {
	var stderr strings.Builder
	cmd := exec.CommandContext(context.Background(), "go", args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w\n%s", args[0], err, &stderr)
	}
	return strings.TrimSpace(string(out)), nil
}

// Serve runs `baton serve` with the given flags and a free HTTP port, and waits
// until it is ready. A test that fails shows the end of its log.
func Serve(tb testing.TB, args ...string) *chaos.Service {
	tb.Helper()
	return ServeEnv(tb, nil, args...)
}

// ServeEnv is like [Serve] with further environment variables.
func ServeEnv(tb testing.TB, env []string, args ...string) *chaos.Service {
	tb.Helper()
	service, err := chaos.NewService(Binary(tb), filepath.Join(tb.TempDir(), "baton.log"), args...)
	Must(tb, err)
	service.Env = env
	tb.Cleanup(func() {
		service.Kill()
		if tb.Failed() {
			tb.Logf("the log of baton %s ends:\n%s", strings.Join(service.Args, " "), chaos.Tail(service.Log()))
		}
	})
	Must(tb, service.Start())
	return service
}
