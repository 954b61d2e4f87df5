package chaos_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/lab/chaos"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
)

// documented matches the commands of apps and dispatchers in the docs, with any lines that continue them.
var documented = regexp.MustCompile(`(?m)^(?:bin/)?((?:nats|baton watch) (?:.*\\\n)*.*)$`)

// commandKinds says who runs a command and what it prints. The first kind that matches applies.
var commandKinds = []struct {
	command, user, prints string
	// follows is set if the command runs until it is interrupted.
	follows bool
}{
	{`^nats pub -J baton.in.city.demands`, "city-app", "Stored in Stream: BATON_LOG", false},
	{`^nats pub -J`, "city-dispatcher", "Stored in Stream: BATON_LOG", false},
	{`^nats sub baton.out.city.vehicle`, "city-dispatcher", `"type":"pickup","demand":"r1"`, true},
	{`^nats sub baton.out.city.demand`, "city-app", `"state":"delivered"`, true},
	{`^nats consumer add`, "city-app", "BATON_OUT > billing", false},
	{`^nats consumer next`, "city-app", "Acknowledged message", false},
	{`^baton watch.* --show statuses`, "city-app", `status +v\d+ r1`, true},
	{`^baton watch`, "city-dispatcher", `route +v\d+ van-1`, true},
}

func TestTheDocsCommandsWorkUnderTheDeployedAccounts(t *testing.T) {
	t.Parallel()
	path := strings.Join([]string{filepath.Dir(testenv.NATSCommand(t)), filepath.Dir(testenv.Binary(t))}, string(os.PathListSeparator))
	for _, page := range []string{"docs/integrating.md"} {
		t.Run(page, func(t *testing.T) {
			text, err := os.ReadFile("../../../" + page)
			testenv.Must(t, err)
			commands := documented.FindAllStringSubmatch(string(text), -1)
			if len(commands) == 0 {
				t.Fatal("the page has no commands")
			}
			server := startAccounts(t)
			var followers []func()
			for _, command := range commands {
				followers = append(followers, server.runDocumented(t, path, command[1]))
			}
			for _, await := range followers {
				await()
			}
		})
	}
}

// runDocumented runs a command in a shell, with the credentials that the docs describe. It returns
// a function that waits for the command's output, since one that follows needs later commands.
func (a *accounts) runDocumented(t *testing.T, path, command string) (await func()) {
	t.Helper()
	for _, kind := range commandKinds {
		if !regexp.MustCompile(kind.command).MatchString(command) {
			continue
		}
		home := t.TempDir() // The nats command must not use the developer's own context.
		process := &chaos.Process{
			Path: "sh", Args: []string{"-c", "exec " + command}, LogPath: filepath.Join(home, "log"),
			Env: []string{
				"PATH=" + path, "HOME=" + home, "XDG_CONFIG_HOME=" + home, "NATS_CONTEXT=", "NATS_TIMEOUT=" + waitTimeout.String(),
				"NATS_URL=" + a.url(kind.user), "BATON_NATS=" + a.url(kind.user),
			},
		}
		testenv.Must(t, process.Start())
		t.Cleanup(process.Kill)
		printed := func() bool { return regexp.MustCompile(kind.prints).MatchString(process.Log()) }
		await = func() {
			if err := chaos.Until(t.Context(), kind.prints, func() bool { return !process.Running() || printed() }); err != nil || !printed() {
				t.Fatalf("as %s, %s\ndid not print %s, but:\n%s", kind.user, command, kind.prints, process.Log())
			}
		}
		if !kind.follows {
			await()
		}
		return await
	}
	t.Fatalf("add a kind for the command %s", command)
	return nil
}
