package main

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// outcome is the exit status and output of a finished command.
type outcome struct {
	status   int
	out, err string
}

func baton(ctx context.Context, stdin string, args ...string) outcome {
	var out, err strings.Builder
	status := run(ctx, args, &terminal{strings.NewReader(stdin), &out, &err})
	return outcome{status, out.String(), err.String()}
}

// succeeds checks that the command exited with 0, and returns its output.
func (o outcome) succeeds(t *testing.T) string {
	t.Helper()
	if o.status != exitOK {
		t.Fatalf("exit status %d: %s", o.status, o.err)
	}
	return o.out
}

// fails checks the exit status, that the error contains words, and that standard output is
// empty.
func (o outcome) fails(t *testing.T, status int, words string) {
	t.Helper()
	if o.status != status || !strings.Contains(o.err, words) || o.out != "" {
		t.Errorf("got %+v, want status %d and an error with %q", o, status, words)
	}
}

func writeTempFile(t *testing.T, name, text string) (path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func readText(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestBadUsageExitsWith2(t *testing.T) {
	for args, words := range map[string]string{
		"":                           "expected one of",
		"slove x":                    `"solve"?`,
		"solve":                      "<file>",
		"solve missing.json":         "missing.json",
		"solve - --method magic":     "--method",
		"solve - --time 5":           "--time",
		"solve - --time 0s":          "--time",
		"solve - --iterations 0":     "--iterations",
		"solve - --threads 99999":    "--threads",
		"solve - --encoding klingon": "--encoding",
		"verify -":                   "<result>",
		"verify - -":                 "only one",
	} {
		t.Run(args, func(t *testing.T) { baton(t.Context(), "{}", strings.Fields(args)...).fails(t, exitBadInput, words) })
	}
}
