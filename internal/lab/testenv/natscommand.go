package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// natsCommandVersion is the release of the nats command that the docs are tested with. Like the
// linter it stays out of go.mod, and one copy serves every clone.
const natsCommandVersion = "v0.5.0"

// NATSCommand returns the path of NATS's own command line, which it installs at the first use.
func NATSCommand(tb testing.TB) string {
	tb.Helper()
	cache, err := os.UserCacheDir()
	Must(tb, err)
	path := filepath.Join(cache, "baton", "natscli-"+natsCommandVersion, "nats")
	if _, err := os.Stat(path); err != nil {
		install := exec.CommandContext(tb.Context(), "go", "install", "github.com/nats-io/natscli/nats@"+natsCommandVersion)
		install.Env = append(os.Environ(), "GOBIN="+filepath.Dir(path))
		if out, err := install.CombinedOutput(); err != nil {
			tb.Fatalf("install the nats command: %v\n%s", err, out)
		}
	}
	return path
}
