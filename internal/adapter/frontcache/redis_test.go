package frontcache

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
)

// wantError checks that a load fails with the given kind of error.
func wantError(t *testing.T, cache Cache, kind error) {
	t.Helper()
	if front, err := cache.Load(t.Context(), "city"); front != nil || !errors.Is(err, kind) {
		t.Fatalf("Load = %v, %v; want the error %q", front, err, kind)
	}
}

func awaitStore(t *testing.T, cache Cache) {
	t.Helper()
	testenv.Eventually(t, "the cache to work", func() bool { return cache.Store(t.Context(), "city", sampleFront()) == nil })
}

func TestRedisEntryExpires(t *testing.T) {
	cache := openRedis(t, testenv.Redis(t))
	testenv.Must(t, cache.Store(t.Context(), "city", sampleFront()))
	if left := cache.client.TTL(t.Context(), Key("city")).Val(); left < Expiry/2 || left > Expiry {
		t.Errorf("the entry lives for %s, want %s", left, Expiry)
	}
}

func TestNewerFormatIsLeftUntouched(t *testing.T) {
	const entry = "baton-front/2\nwhatever a later release writes"
	cache := openRedis(t, testenv.Redis(t))
	testenv.Must(t, cache.client.Set(t.Context(), Key("city"), entry, 0).Err())
	wantError(t, cache, ErrNewer)
	if err := cache.Store(t.Context(), "city", sampleFront()); !errors.Is(err, ErrNewer) || !strings.Contains(err.Error(), "format is 2") {
		t.Errorf("Store = %v, want a refusal that names the format", err)
	}
	if got := cache.client.Get(t.Context(), Key("city")).Val(); got != entry {
		t.Errorf("the entry is now %q", got)
	}
}

func TestCorruptEntryIsReplaced(t *testing.T) {
	cache := openRedis(t, testenv.Redis(t))
	for name, command := range map[string][]any{
		"empty":           {"SET", Key("city"), ""},
		"foreign":         {"SET", Key("city"), `{"front": []}`},
		"cut short":       {"SET", Key("city"), version1(t)[:30]},
		"absurd version":  {"SET", Key("city"), "baton-front/99999999999\n"},
		"of another type": {"RPUSH", Key("city"), "a list"},
	} {
		t.Run(name, func(t *testing.T) {
			testenv.Must(t, cache.client.Del(t.Context(), Key("city")).Err())
			testenv.Must(t, cache.client.Do(t.Context(), command...).Err())
			wantError(t, cache, ErrCorrupt)
			testenv.Must(t, cache.Store(t.Context(), "city", sampleFront()))
			wantFront(t, cache, "city", sampleFront())
		})
	}
}

func TestRedisMayStartLate(t *testing.T) {
	t.Parallel()
	server := testenv.RedisProcess(t)
	server.Kill()
	cache := openRedis(t, "redis://"+server.Addr+"?read_timeout=30s")
	wantError(t, cache, ErrUnavailable)
	if err := cache.Store(t.Context(), "city", sampleFront()); !errors.Is(err, ErrUnavailable) {
		t.Fatalf("Store = %v", err)
	}
	testenv.Must(t, server.Start())
	awaitStore(t, cache)
	wantFront(t, cache, "city", sampleFront())
}

func TestSlowRedisCostsOneTimeout(t *testing.T) {
	t.Parallel()
	server := testenv.RedisProcess(t)
	cache := openRedis(t, "redis://"+server.Addr)
	testenv.Must(t, server.Pause())
	wantError(t, cache, ErrUnavailable)
	err := cache.call(t.Context(), func(context.Context) error {
		t.Error("a command was sent during the outage")
		return nil
	})
	if err == nil {
		t.Error("a call succeeded during the outage")
	}
	testenv.Must(t, server.Resume())
	awaitStore(t, cache)
}

func TestCallerCancellationIsNotAnOutage(t *testing.T) {
	cache := openRedis(t, testenv.Redis(t))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := cache.Load(ctx, "city"); !errors.Is(err, context.Canceled) {
		t.Fatalf("Load = %v", err)
	}
	wantFront(t, cache, "city", nil)
}

func TestRedisSpansHoldNoArguments(t *testing.T) {
	spans := tracetest.NewSpanRecorder()
	cache := openRedis(t, testenv.Redis(t), WithTracing(sdktrace.NewTracerProvider(sdktrace.WithSpanProcessor(spans))))
	testenv.Must(t, cache.Store(t.Context(), "city", singleDemandFront("rider-secret")))
	if len(spans.Ended()) == 0 {
		t.Fatal("no span was made")
	}
	for _, span := range spans.Ended() {
		for _, attribute := range span.Attributes() {
			if text := fmt.Sprint(attribute.Value.AsInterface()); strings.Contains(text, "rider-secret") || strings.Contains(text, Key("city")) {
				t.Errorf("span %s has %s = %q", span.Name(), attribute.Key, text)
			}
		}
	}
}

func TestBadAddressIsNotQuoted(t *testing.T) {
	for _, address := range []string{
		"redis://u:hunter2%@127.0.0.1", "redis://u:hunter2/x@127.0.0.1", "redis://:12/hunter2@127.0.0.1",
		"redis://:12?hunter2@127.0.0.1", "http://u:hunter2@127.0.0.1", "hunter2:x@127.0.0.1",
		"redis+sentinel://:hunter2@127.0.0.1", "redis+cluster://:hunter2%@127.0.0.1", "redis+ring://:hunter2@127.0.0.1",
	} {
		if _, err := NewRedis(address); err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("NewRedis(%q) = %v, want an error without the password", address, err)
		}
	}
}
