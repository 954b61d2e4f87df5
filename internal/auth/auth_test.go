package auth_test

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/auth"
)

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func request(t *testing.T, host string, header ...string) *http.Request {
	t.Helper()
	r := httptest.NewRequestWithContext(t.Context(), http.MethodGet, "http://"+host+"/", http.NoBody)
	if header != nil {
		r.Header.Set(header[0], header[1])
	}
	return r
}

func TestWithNoTokensOnlyThisMachineIsAdmitted(t *testing.T) {
	for name, c := range map[string]struct {
		listens  string
		request  *http.Request
		admitted bool
	}{
		"loopback":           {"127.0.0.1:80", request(t, "127.0.0.1:80"), true},
		"localhost":          {"localhost:80", request(t, "LOCALHOST"), true},
		"IPv6":               {"[::1]:80", request(t, "[::1]:80"), true},
		"a wider listener":   {":80", request(t, "127.0.0.1:80"), false},
		"a rebound name":     {"127.0.0.1:80", request(t, "example.org:80"), false},
		"a proxy's request":  {"127.0.0.1:80", request(t, "127.0.0.1:80", "X-Forwarded-For", "192.0.2.1"), false},
		"a made-up token":    {":80", request(t, "127.0.0.1:80", "Authorization", "Bearer x"), false},
		"a name like a host": {"127.0.0.1:80", request(t, "127.0.0.1.example.org"), false},
	} {
		if _, err := must(auth.NewGuard("", c.listens, nil))(t).Identify(c.request); (err == nil) != c.admitted {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestAGuardFollowsItsFile(t *testing.T) {
	path, grant := filepath.Join(t.TempDir(), "tokens.json"), auth.Grant{Name: "van", Role: auth.Driver, Fleet: "city", Vehicle: "van-1"}
	first := must(auth.Add(path, auth.Grant{Name: "desk", Role: auth.Dispatcher, Fleet: "city"}))(t)
	var log strings.Builder
	guard := must(auth.NewGuard(path, "127.0.0.1:80", slog.New(slog.NewTextHandler(&log, nil))))(t)
	identify := func(token string) (auth.Grant, error) {
		return guard.Identify(request(t, "127.0.0.1", "Authorization", "Bearer "+token))
	}
	if _, err := guard.Identify(request(t, "127.0.0.1")); err == nil {
		t.Error("loopback needs no token")
	}
	second := must(auth.Add(path, grant))(t)
	if got, err := identify(second); got != grant {
		t.Errorf("a new token gives %+v, %v", got, err)
	}
	if strings.Contains(string(must(os.ReadFile(path))(t)), second) {
		t.Error("the file holds the token")
	}
	must(0, auth.Remove(path, "desk"))(t)
	if _, err := identify(first); err == nil {
		t.Error("a removed token is admitted")
	}
	must(0, os.WriteFile(path, []byte("{"), 0o600))(t)
	if got, _ := identify(second); got != grant || !strings.Contains(log.String(), "last good tokens") {
		t.Errorf("after the file broke, the grant is %+v and the log %q", got, &log)
	}
}

func TestABadFileNamesItsField(t *testing.T) {
	sum := `"sha256": "` + strings.Repeat("a", 64) + `"`
	for entry, want := range map[string]string{
		`"name": "a", "role": "boss", ` + sum:                                "tokens[0].role",
		`"name": "a", "role": "app", ` + sum:                                 "tokens[0].fleet",
		`"name": "a", "role": "driver", "fleet": "f", ` + sum:                "tokens[0].vehicle",
		`"name": "a", "role": "operator", "sha256": "secret"`:                "tokens[0].sha256",
		`"name": "a", "role": "operator", "flet": "f", ` + sum:               `"flet"`,
		`"name": "a", "role": "operator", ` + sum + `}, {"role": "operator"`: "tokens[1].name",
	} {
		path := filepath.Join(t.TempDir(), "tokens.json")
		must(0, os.WriteFile(path, []byte(`{"format": 1, "tokens": [{`+entry+`}]}`), 0o600))(t)
		if _, err := auth.NewGuard(path, "", nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", entry, err, want)
		}
	}
}
