package model

import (
	"cmp"
	"slices"
)

// TagPairs is a list of pairs of tags. A pair of one tag with itself keeps apart any two
// demands that have it.
type TagPairs [][]string

// All returns the pairs, of which a nil list has none.
func (p *TagPairs) All() [][]string { return valueOr(p, nil) }

// AllTags returns the demand's tags and its kind.
func (d *Demand) AllTags() []string {
	return append(slices.Clip(d.Tags), string(cmp.Or(d.Kind, Passenger)))
}

func (p *TagPairs) check() (e Errors) {
	if e.atMost("", "pairs", len(p.All()), maxTagPairs); e != nil {
		return e
	}
	names := map[string]bool{}
	checkEach(&e, "", p.All(), func(pair *[]string) (e Errors) {
		if len(*pair) != 2 {
			e.addf("", CodeInvalid, `must be a pair of tags, such as ["passenger", "goods"]`)
			return e
		}
		e.ids("", *pair, 2)
		names[(*pair)[0]], names[(*pair)[1]] = true, true
		return e
	})
	e.atMost("", "different tags", len(names), maxTags)
	return e
}
