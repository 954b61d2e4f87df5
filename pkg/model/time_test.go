package model_test

import (
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
)

func TestAnOffsetMayLackItsColon(t *testing.T) {
	want := decode(t, sample).Now
	for _, now := range []string{"2026-05-04T08:00:00+0200", "2026-05-04T02:30:00.000-0330", "2026-05-04 08:00:00+02"} {
		if got := decode(t, strings.Replace(sample, "2026-05-04T06:00:00Z", now, 1)).Now; !got.Equal(want) {
			t.Errorf("%s was read as %v", now, got)
		}
	}
}

func TestWhatHasHappenedIsNotAfterNow(t *testing.T) {
	const later = `"2026-05-04T07:00:01Z", `
	booked := badEdit{`"id": "box"`, `"booked_at": ` + later + `"id": "box"`, "demands[1].booked_at", model.CodeConflict, "now"}
	booked.check(t, sample)
	booked.check(t, strings.Replace(sample, `"now": "2026-05-04T06:00:00Z",`, "", 1))
	badEdit{`"id": "van"`, `"first_departure": ` + later + `"id": "van"`, "vehicles[0].first_departure", model.CodeConflict, "now"}.check(t, sample)
}
