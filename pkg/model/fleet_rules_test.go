package model_test

import (
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
)

func TestBadValuesOfTheFleetRulesAreNamed(t *testing.T) {
	const settings, box = `"max_delay_s"`, `"id": "box"`
	pairs := func(list string) string { return `"never_together": ` + list + `, ` + settings }
	for _, f := range []badEdit{
		{settings, pairs(`["a"]`), "settings.never_together[0]", model.CodeWrongType, "a list"},
		{settings, pairs(`[["a", "b"], ["a", "b", "c"]]`), "settings.never_together[1]", model.CodeInvalid, "a pair of tags"},
		{settings, pairs(`[["a", ""]]`), "settings.never_together[0][1]", model.CodeMissing, "empty"},
		{settings, pairs(`[` + numbered(`["a", "%d"]`, 64) + `]`), "settings.never_together", model.CodeLimit, "different tags, which is 64"},
		{box, box + `, "tags": ["a", ""]`, "demands[1].tags[1]", model.CodeMissing, "empty"},
		{box, box + `, "private": "yes"`, "demands[1].private", model.CodeWrongType, "true or false"},
	} {
		f.check(t, sample)
	}
}
