package testenv

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/redis/go-redis/v9"
)

// recordingTB records what a helper says and whether it fails its test.
type recordingTB struct {
	testing.TB
	logged string
	failed bool
}

func (w *recordingTB) Log(args ...any) { w.logged += fmt.Sprint(args...) }

func (w *recordingTB) Fatal(args ...any) {
	w.Log(args...)
	w.failed = true
	runtime.Goexit()
}

func observe(t *testing.T, helper func(testing.TB)) *recordingTB {
	t.Helper()
	w, done := &recordingTB{TB: t}, make(chan struct{})
	go func() {
		defer close(done)
		helper(w)
	}()
	<-done
	return w
}

func TestFallbackToMiniredisIsLogged(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	t.Setenv("CI", "")
	var addr string
	if w := observe(t, func(tb testing.TB) { tb.Helper(); addr = RedisAddr(tb) }); w.failed || !strings.Contains(w.logged, "miniredis") {
		t.Fatalf("failed = %t, said %q", w.failed, w.logged)
	}
	client := redis.NewClient(&redis.Options{Addr: addr})
	defer client.Close()
	Must(t, client.Ping(t.Context()).Err())
}

func TestCINeedsTheRealRedis(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	t.Setenv("CI", "true")
	if w := observe(t, func(tb testing.TB) { tb.Helper(); Redis(tb) }); !w.failed || !strings.Contains(w.logged, "redis-server") {
		t.Errorf("failed = %t, said %q", w.failed, w.logged)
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
