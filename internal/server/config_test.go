package server_test

import (
	"errors"
	"net/http"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/server"
	"github.com/baton-dispatch/baton/internal/stream"
)

func TestInvalidSettingsNameTheirFlag(t *testing.T) {
	t.Parallel()
	for want, config := range map[string]server.Config{
		"--only":                {Only: []string{"optimiser"}},
		"--http must be":        {HTTP: "8080"},
		"--http :0":             {HTTP: ":0"},
		"--http 0.0.0.0:0":      {HTTP: "0.0.0.0:0", ListenToken: "secret"},
		"--listen [::]:0":       {Listen: "[::]:0"},
		"--listen must be":      {Listen: "127.0.0.1:70000"},
		"--budget":              {Budget: -1},
		"--threads":             {Threads: -1},
		"--replicas needs":      {Replicas: 3},
		"--replicas must":       {Replicas: 6},
		"--max-fleets":          {MaxFleets: -1},
		"--max-log-bytes":       {MaxLogBytes: -2},
		"--checkpoint-every":    {CheckpointEvery: -1},
		"need --nats":           {NATS: stream.ConnectOptions{CA: "ca.pem"}},
		"need --redis":          {RedisCA: "ca.pem"},
		"--redis-key go":        {Redis: "redis://127.0.0.1:1", RedisCert: "cert.pem"},
		"--redis-ca: open":      {Redis: "redis://127.0.0.1:1", RedisCA: "absent.pem"},
		"holds no PEM":          {Redis: "redis://127.0.0.1:1", RedisCA: "config_test.go"},
		"--redis: the Redis ad": {Redis: "redis://user:se cret@127.0.0.1:1"},
	} {
		s, err := server.Start(t.Context(), config)
		if err == nil {
			err = s.Close()
		}
		if !errors.As(err, new(server.ConfigError)) || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "cret") {
			t.Errorf("the error is %v, want one with %q", err, want)
		}
	}
}

func TestTwoServersShareNeitherFolderNorPort(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	first := start(t, server.Config{Data: dir})
	for want, config := range map[string]server.Config{
		"--data":   {Data: dir},
		"--listen": {Listen: strings.TrimPrefix(first.NATSURL(), "nats://")},
		"--http":   {HTTP: strings.TrimPrefix(first.HTTPURL(), "http://")},
	} {
		if _, err := server.Start(t.Context(), config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want one that names %s", err, want)
		}
	}
}

func TestTheEmbeddedServerAsksForItsToken(t *testing.T) {
	t.Parallel()
	s := start(t, server.Config{ListenToken: "secret", Fsync: new(true)})
	if _, err := nats.Connect(s.NATSURL()); !errors.Is(err, nats.ErrAuthorization) {
		t.Errorf("with no token the error is %v", err)
	}
	if _, err := server.Start(t.Context(), server.Config{NATS: stream.ConnectOptions{URL: s.NATSURL()}}); !errors.Is(err, nats.ErrAuthorization) {
		t.Errorf("a replica with no token gives %v", err)
	}
	newUser(t, s.NATSURL(), "f", nats.Token("secret")).open().book("a")
	if status, body := get(t, s, "/console/fleets"); status != http.StatusOK || !strings.Contains(body, `"f"`) {
		t.Errorf("the console gives %d %s", status, body)
	}
}
