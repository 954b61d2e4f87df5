package compat

import (
	"flag"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
)

const module = "github.com/baton-dispatch/baton"

var (
	record     = flag.Bool("record", false, "record the build as the last release, if it passes the checks")
	binaryFlag = flag.String("binary", "", "absolute path of a baton binary to use in place of this checkout's")
	sourceFlag = flag.String("source", "", "absolute path of a checkout to use in place of this one")
)

func TestMain(m *testing.M) { testenv.Main(m) }

// binary returns the path of the baton under test.
func binary(t *testing.T) string {
	t.Helper()
	if *binaryFlag != "" {
		return *binaryFlag
	}
	return testenv.Binary(t)
}

// sourceDir returns the root of the module under test.
func sourceDir(t *testing.T) string {
	t.Helper()
	if *sourceFlag != "" {
		return *sourceFlag
	}
	root, err := filepath.Abs("../../..")
	testenv.Must(t, err)
	// The test cache does not see what the go command reads, so look at each file here.
	for _, dir := range []string{"internal", "pkg", "services"} {
		testenv.Must(t, filepath.WalkDir(filepath.Join(root, dir), func(path string, entry fs.DirEntry, err error) error {
			if err == nil && entry.Name() == "node_modules" {
				return fs.SkipDir
			}
			_, _ = os.Stat(path)
			return err
		}))
	}
	return root
}

// baton runs a command to its end and returns its standard output.
func baton(t *testing.T, args ...string) []byte {
	t.Helper()
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), binary(t), args...)
	cmd.Stderr = &stderr
	// An empty environment keeps BATON_* variables from naming a real deployment.
	cmd.Env = []string{"TMPDIR=" + t.TempDir()}
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("baton %s: %v\n%s", strings.Join(args, " "), err, &stderr)
	}
	return out
}

func writeFile(t *testing.T, path string, content []byte) {
	t.Helper()
	testenv.Must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	testenv.Must(t, os.WriteFile(path, content, 0o644))
}
