package model_test

import (
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
)

func TestAFillerOnTheDiagonalIsNamed(t *testing.T) {
	const durations = `[[0, 2], [3, 0]]`
	for _, filled := range []string{`[[0, 2], [3, null]]`, `[[0, 2], [3, 100]]`, `[[0, 99999], [3, 99999]]`} {
		badEdit{durations, filled, "travel.durations_s[1][1]", model.CodeInvalid, "filler"}.check(t, matrixSample)
	}
	// Time to cross a zone, and a site that is cut off.
	for _, meant := range []string{`[[4, 2], [3, 1]]`, `[[0, null], [null, null]]`} {
		decode(t, strings.Replace(matrixSample, durations, meant, 1))
	}
}
