package httpapi_test

import (
	"bufio"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/server"
)

// curlCommand matches the arguments of a command, whose quotes may span lines.
var curlCommand = regexp.MustCompile(`(?m)^curl ((?:[^'\n]|'[^']*')*)$`)

// replies says what a command prints, by the end of its path.
var replies = map[string]string{
	"/setup": `"sequence"`, "/progress": `"sequence"`, "/quotes": `"added_cost"`, "?wait=2s": `"pickup_eta"`,
	"/events?demand=r1": `"state":"planned"`, "/vehicles/van-1": `"demand":"r1"`,
}

func TestTheDocsExamplesWork(t *testing.T) {
	for _, page := range []string{"README.md", "docs/http.md"} {
		t.Run(page, func(t *testing.T) {
			c := start(t, server.Config{})
			text, err := os.ReadFile("../../" + page)
			testenv.Must(t, err)
			commands := curlCommand.FindAllStringSubmatch(string(text), -1)
			if len(commands) == 0 {
				t.Fatal("the page has no curl command")
			}
			for _, command := range commands {
				// A busy machine may need longer than the docs' wait.
				runCurl(t, strings.NewReplacer("127.0.0.1:8080", c.url, "wait=2s", "wait=30s").Replace(command[1]), replyTo(t, command[1]))
			}
		})
	}
}

func replyTo(t *testing.T, arguments string) string {
	t.Helper()
	for path, reply := range replies {
		if strings.Contains(arguments, path) {
			return reply
		}
	}
	t.Fatalf("add a reply for curl %s", arguments)
	return ""
}

// runCurl returns once a command has printed some text, since one that follows events never ends.
func runCurl(t *testing.T, arguments, want string) {
	t.Helper()
	curl := exec.CommandContext(t.Context(), "sh", "-c", "exec curl -q -sS --noproxy '*' --max-time 60 "+arguments)
	curl.Stderr = t.Output()
	out, err := curl.StdoutPipe()
	testenv.Must(t, err)
	testenv.Must(t, curl.Start())
	defer curl.Wait()         //nolint:errcheck // It is killed.
	defer curl.Process.Kill() //nolint:errcheck // It may have ended.
	var printed []string
	for lines := bufio.NewScanner(out); lines.Scan(); {
		if printed = append(printed, lines.Text()); strings.Contains(lines.Text(), want) {
			return
		}
	}
	t.Fatalf("curl %s\ndid not print %s, but %q", arguments, want, printed)
}
