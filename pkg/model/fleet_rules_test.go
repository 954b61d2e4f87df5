package model_test

import (
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
)

func TestBadValuesOfTheFleetRulesAreNamed(t *testing.T) {
	const settings, box = `"max_delay_s"`, `"id": "box"`
	const van, tea = `"id": "van"`, `{"id": "tea", "window": {"to": "2026-05-04T09:00:00Z"}, "duration_s": 60}`
	pairs := func(list string) string { return `"never_together": ` + list + `, ` + settings }
	for _, f := range []badEdit{
		{settings, pairs(`["a"]`), "settings.never_together[0]", model.CodeWrongType, "a list"},
		{settings, pairs(`[["a", "b"], ["a", "b", "c"]]`), "settings.never_together[1]", model.CodeInvalid, "a pair of tags"},
		{settings, pairs(`[["a", ""]]`), "settings.never_together[0][1]", model.CodeMissing, "empty"},
		{settings, pairs(`[` + numbered(`["a", "%d"]`, 64) + `]`), "settings.never_together", model.CodeLimit, "different tags, which is 64"},
		{box, box + `, "tags": ["a", ""]`, "demands[1].tags[1]", model.CodeMissing, "empty"},
		{box, box + `, "private": "yes"`, "demands[1].private", model.CodeWrongType, "true or false"},
		{van, van + `, "distance_cost": -1`, "vehicles[0].distance_cost", model.CodeInvalid, "negative"},
		{van, van + `, "duty_cost": 1e9`, "vehicles[0].duty_cost", model.CodeLimit, "costs of a second"},
		{van, van + `, "max_distance_m": -1`, "vehicles[0].max_distance_m", model.CodeInvalid, "negative"},
		{van, van + `, "breaks": [` + tea + `, ` + tea + `]`, "vehicles[0].breaks[1].id", model.CodeDuplicate, "earlier"},
		{van, van + `, "breaks": [{"id": "tea", "window": {}, "duration_s": 60}]`, "vehicles[0].breaks[0].window.to", model.CodeMissing, "owes"},
		{van, van + `, "breaks": [{"id": "tea", "window": {}}]`, "vehicles[0].breaks[0].duration_s", model.CodeMissing, "given"},
		{van, van + `, "plan": [{"type": "break", "break": "tea"}]`, "vehicles[0].plan[0].break", model.CodeUnknownID, "no break"},
		{`"pickup": {`, `"pickup": {"setup_s": -1, `, "demands[0].pickup.setup_s", model.CodeInvalid, "negative"},
	} {
		f.check(t, sample)
	}
}
