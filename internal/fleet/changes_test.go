package fleet_test

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
)

func TestAPositionReachesTheMirrorWithoutItsRoute(t *testing.T) {
	l := newLarge(t)
	var mirror fleet.Mirror
	var changes []byte
	for x := range 3 {
		l.apply(fleet.Progress, fmt.Appendf(nil, `{"reports":[{"vehicle":"van-0","at":%s,"x":%d,"y":0}]}`, encode(t, clock(float64(x))), 10*x))
		var err error
		changes, err = l.Changes()
		testenv.Must(t, err)
		testenv.Must(t, mirror.Apply(changes))
	}
	if !bytes.Contains(changes, []byte("van-0")) || bytes.Contains(changes, []byte(largeID(0, 0))) {
		t.Errorf("the changes are %q", changes)
	}
	testenv.Must(t, mirror.Compare(l.State))
}
