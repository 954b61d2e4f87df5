// Package testenv gives tests real servers on free loopback ports. Whatever it
// starts is stopped when the test ends.
package testenv

import (
	"testing"

	"github.com/baton-dispatch/baton/internal/lab/chaos"
)

// Eventually waits for a condition, and fails the test if it does not hold
// within a minute. The text completes "waiting for".
func Eventually(tb testing.TB, what string, holds func() bool) {
	tb.Helper()
	Must(tb, chaos.Until(tb.Context(), what, holds))
}

// FreeAddr returns a loopback host and port on which nothing listens.
func FreeAddr(tb testing.TB) string {
	tb.Helper()
	addr, err := chaos.FreeAddr()
	Must(tb, err)
	return addr
}

// Must ends the test if there is an error.
func Must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// Collector starts an OTLP receiver.
func Collector(tb testing.TB) *chaos.Collector {
	tb.Helper()
	collector, err := chaos.StartCollector()
	Must(tb, err)
	tb.Cleanup(collector.Stop)
	return collector
}
