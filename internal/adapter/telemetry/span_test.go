package telemetry_test

import (
	"slices"
	"testing"

	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
)

func TestASpanNamesItsFirstDemandsAndCountsAll(t *testing.T) {
	attributes := telemetry.Demands(slices.Repeat([]string{"a"}, 1000))
	if ids, count := attributes[0].Value.AsStringSlice(), attributes[1].Value.AsInt64(); len(ids) != 64 || count != 1000 {
		t.Errorf("it names %d of %d", len(ids), count)
	}
}
