package compat

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
)

// checkNames fails for each line of a released list that the build no longer
// has. New names are allowed.
func checkNames(t *testing.T, list string, current []string) {
	t.Helper()
	path := filepath.Join("testdata", "released", list)
	released, err := os.ReadFile(path)
	if !*record || !os.IsNotExist(err) {
		testenv.Must(t, err)
	}
	for line := range strings.Lines(string(released)) {
		if name := strings.TrimSpace(line); !slices.Contains(current, name) {
			t.Errorf("%s: the last release has %q, and this build does not", list, name)
		}
	}
	if *record && !t.Failed() {
		slices.Sort(current)
		writeFile(t, path, []byte(strings.Join(slices.Compact(current), "\n")+"\n"))
	}
}
