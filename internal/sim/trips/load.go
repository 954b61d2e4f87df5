package trips

import (
	"slices"
	"strings"

	"github.com/baton-dispatch/baton/pkg/model"
)

// answers are the words with which a column such as "wheelchair" is filled in.
var answers = map[string]float64{"yes": 1, "y": 1, "true": 1, "x": 1, "no": 0, "n": 0, "false": 0}

func isLoad(name string) bool {
	return name == "seats" || strings.HasPrefix(name, loadPrefix) || slices.ContainsFunc(loadFields, func(f field) bool { return f.name == name })
}

// load reads every dimension that has a column. With none for seats or parcels, there are defaultSeats.
func (r *row) load(defaultSeats float64) model.Load {
	load := model.Load{}
	if !r.table.has("seats") && !r.table.has("parcels") {
		load["seats"] = defaultSeats
	}
	var first string
	for _, f := range r.table.schema.fields {
		if !r.table.has(f.name) || !isLoad(f.name) {
			continue
		}
		if first == "" {
			first = f.name
		}
		if amount := r.amount(f.name); amount > 0 {
			load[strings.TrimPrefix(f.name, loadPrefix)] = amount
		}
	}
	if len(load) == 0 {
		r.fail(first, "leaves the row with no seats and no parcels; write at least 1")
	}
	return load
}

// amount reads a load. Only a dimension that the user has added, such as a weight, may have decimals.
func (r *row) amount(field string) float64 {
	if answer, ok := answers[strings.ToLower(r.text(field))]; ok && field != "seats" {
		return answer
	}
	if strings.HasPrefix(field, loadPrefix) {
		return r.quantity(field)
	}
	return r.count(field)
}
