package model

import (
	"reflect"
	"strconv"
	"strings"
	"sync"
)

// structInfo lists a struct's JSON fields for the decoder.
type structInfo struct {
	fields   map[string]field
	names    []string
	required []string
}

type field struct {
	index []int
	// bit is the field's bit in a set of its struct's fields.
	bit uint64
}

// requiredFields are those that have no default.
var requiredFields = map[reflect.Type][]string{
	reflect.TypeFor[Problem]():       {"vehicles", "demands"},
	reflect.TypeFor[Vehicle]():       {"id", "start"},
	reflect.TypeFor[Demand]():        {"id", "pickup", "delivery"},
	reflect.TypeFor[Break]():         {"id", "window", "duration_s"},
	reflect.TypeFor[Result]():        {"chosen", "front"},
	reflect.TypeFor[Plan]():          {"objectives"},
	reflect.TypeFor[Route]():         {"vehicle", "stops"},
	reflect.TypeFor[Stop]():          {"type", "arrival", "start", "departure"},
	reflect.TypeFor[batchInput]():    {"demands"},
	reflect.TypeFor[cancelInput]():   {"demands"},
	reflect.TypeFor[progressInput](): {"reports"},
	reflect.TypeFor[assignInput]():   {"assignments"},
	reflect.TypeFor[quoteInput]():    {"demand"},
	reflect.TypeFor[quotedDemand]():  {"pickup", "delivery"},
}

// structInfos describes every struct that can be decoded.
var structInfos = sync.OnceValue(func() map[reflect.Type]*structInfo {
	all := map[reflect.Type]*structInfo{}
	for _, root := range []any{Problem{}, Result{}, Report{}, Assignment{}, SetupInput{}, batchInput{}, cancelInput{}, progressInput{}, assignInput{}, quoteInput{}} {
		addStructInfo(reflect.TypeOf(root), all)
	}
	return all
})

func addStructInfo(t reflect.Type, all map[reflect.Type]*structInfo) {
	for t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice {
		t = t.Elem()
	}
	if t.Kind() != reflect.Struct || all[t] != nil {
		return
	}
	s := &structInfo{fields: map[string]field{}, required: requiredFields[t]}
	all[t] = s
	for _, f := range reflect.VisibleFields(t) {
		if name, _, _ := strings.Cut(f.Tag.Get("json"), ","); name != "" && name != "-" {
			s.fields[name] = field{f.Index, 1 << len(s.names)}
			s.names = append(s.names, name)
			addStructInfo(f.Type, all)
		}
	}
}

// synonyms are names that other tools use and that no spelling rule would find.
var synonyms = map[string]string{
	"lng": "lon", "dropoff": "delivery", "destination": "delivery", "origin": "pickup",
	"timewindow": "window", "timewindows": "window", "start": "from", "earliest": "from", "end": "to", "latest": "to",
	"amount": "load", "size": "load", "shipments": "demands", "requests": "demands", "skills": "requires",
	"name": "id", "type": "kind",
}

// suggest returns a hint for an unknown name: the closest known name, or all of them.
func suggest(name string, known []string) string {
	fold := strings.NewReplacer("_", "", "-", "", " ", "")
	name = fold.Replace(strings.ToLower(printable(name)))
	best, least := "", 1+min(2, len(name)/3)
	for _, candidate := range known {
		folded := fold.Replace(candidate)
		edits := editDistance(name, folded)
		// A unit left off or spelt out: service for service_s, latitude for lat.
		shares := min(len(name), len(folded)) >= 3 && (strings.HasPrefix(name, folded) || strings.HasPrefix(folded, name))
		if shares || synonyms[name] == candidate {
			edits = min(edits, 1)
		}
		if edits < least {
			best, least = candidate, edits
		}
	}
	if best == "" {
		return "expected one of " + strings.Join(known, ", ")
	}
	return "did you mean " + strconv.Quote(best) + "?"
}

// editDistance counts insertions, deletions, changes and swaps of neighbours.
func editDistance(a, b string) int {
	older, last, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		older, last, row = last, row, older
		row[0] = i + 1
		for j := range len(b) {
			row[j+1] = min(last[j], last[j+1], row[j]) + 1
			if a[i] == b[j] {
				row[j+1] = last[j]
			} else if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
