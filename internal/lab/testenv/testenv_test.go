package testenv

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/redis/go-redis/v9"
)

// witness records what a helper says and whether it fails its test.
type witness struct {
	testing.TB
	said   string
	failed bool
}

func (w *witness) Log(args ...any) { w.said += fmt.Sprint(args...) }

func (w *witness) Fatal(args ...any) {
	w.Log(args...)
	w.failed = true
	runtime.Goexit()
}

func observe(t *testing.T, helper func(testing.TB)) *witness {
	t.Helper()
	w, done := &witness{TB: t}, make(chan struct{})
	go func() {
		defer close(done)
		helper(w)
	}()
	<-done
	return w
}

func TestMiniredisStandsInAndSaysSo(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	t.Setenv("CI", "")
	var addr string
	if w := observe(t, func(tb testing.TB) { tb.Helper(); addr = RedisAddr(tb) }); w.failed || !strings.Contains(w.said, "miniredis") {
		t.Fatalf("failed = %t, said %q", w.failed, w.said)
	}
	client := redis.NewClient(&redis.Options{Addr: addr})
	defer client.Close()
	Must(t, client.Ping(t.Context()).Err())
}

func TestCINeedsTheRealRedis(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	t.Setenv("CI", "true")
	if w := observe(t, func(tb testing.TB) { tb.Helper(); Redis(tb) }); !w.failed || !strings.Contains(w.said, "redis-server") {
		t.Errorf("failed = %t, said %q", w.failed, w.said)
	}
}

func TestRedisIsRealWhereInstalled(t *testing.T) {
	client := redis.NewClient(&redis.Options{Addr: RedisAddr(t)})
	defer client.Close()
	isReal := strings.Contains(client.Info(t.Context(), "server").Val(), "process_id:")
	if installed := HasRedis(t); isReal != installed {
		t.Errorf("the server is real: %t; redis-server is installed: %t", isReal, installed)
	}
}
