package milp

import (
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

func TestARuleWithoutRowsIsRefusedByName(t *testing.T) {
	in := &instance.Instance{Demands: []instance.Demand{{MaxRide: 600}}}
	if err := CheckSupported(in); err != nil {
		t.Fatal(err)
	}
	all := rules
	t.Cleanup(func() { rules = all })
	rules = nil
	if err := CheckSupported(in); err == nil || !strings.Contains(err.Error(), "max_ride_s") {
		t.Errorf("got %v, want an error that names max_ride_s", err)
	}
}
