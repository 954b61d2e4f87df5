package testenv

import (
	"os"
	"os/exec"
	"testing"

	"github.com/alicebob/miniredis/v2"

	"github.com/baton-dispatch/baton/internal/lab/chaos"
)

// Redis starts a redis-server, or miniredis if none is installed, and returns its URL. The URL
// has a long timeout, so that a loaded machine does not turn a warm start into a cold one.
func Redis(tb testing.TB) string {
	tb.Helper()
	return "redis://" + RedisAddr(tb) + "?read_timeout=30s"
}

// RedisAddr is like [Redis] but returns the host and port.
func RedisAddr(tb testing.TB) string {
	tb.Helper()
	if !HasRedis(tb) {
		return miniredis.RunT(tb).Addr()
	}
	return RedisProcess(tb).Addr
}

// RedisProcess starts a redis-server with extra arguments, for a test that miniredis cannot
// serve. If none is installed, the test is skipped.
func RedisProcess(tb testing.TB, args ...string) *chaos.Redis {
	tb.Helper()
	if !HasRedis(tb) {
		tb.Skip("this test needs a real redis-server")
	}
	redis, err := chaos.StartRedis(tb.TempDir(), args...)
	Must(tb, err)
	tb.Cleanup(redis.Kill)
	return redis
}

// HasRedis reports whether redis-server is installed. Under CI=true its absence
// fails the test.
func HasRedis(tb testing.TB) bool {
	tb.Helper()
	_, err := exec.LookPath("redis-server")
	if err == nil {
		return true
	}
	if os.Getenv("CI") == "true" {
		tb.Fatal("redis-server is not installed, and CI must test against the real one")
	}
	tb.Log("redis-server is not installed: miniredis stands in where it can")
	return false
}
