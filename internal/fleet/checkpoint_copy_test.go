package fleet

import (
	"bytes"
	"reflect"
	"slices"
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
)

// These types and fields are replaced whole and never modified, so a frozen copy may
// share them. Anything else that holds a pointer, a slice or a map must be copied.
var (
	replacedTypes = []reflect.Type{
		reflect.TypeFor[*float64](), reflect.TypeFor[*int](), reflect.TypeFor[*bool](), reflect.TypeFor[*model.Place](),
		reflect.TypeFor[model.Load](), reflect.TypeFor[model.Matrix](), reflect.TypeFor[[]model.Site](), reflect.TypeFor[*model.Area](),
	}
	replacedFields = []string{"Vehicle.Skills", "Demand.Vehicles", "Demand.Requires", "needs.Skills", "Demand.Tags", "Settings.NeverTogether", "Vehicle.Breaks", "details.History", "details.Answer", "demand.Order", "demand.Tie"}
)

// fill gives every exported field under v a value, and every list one item.
func fill(v reflect.Value) {
	switch v.Kind() {
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem())
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		fill(v.Index(0))
	case reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
	case reflect.Struct:
		for _, field := range v.Fields() {
			if field.CanSet() {
				fill(field)
			}
		}
	case reflect.String:
		v.SetString("1") // It is JSON too, as a demand's data must be.
	case reflect.Bool:
		v.SetBool(true)
	case reflect.Int, reflect.Int64, reflect.Uint64, reflect.Float64:
		v.Set(reflect.ValueOf(1).Convert(v.Type()))
	default:
	}
}

// sharedPaths lists where a and b, which are equal, use the same memory.
func sharedPaths(path string, a, b reflect.Value) (paths []string) {
	switch kind := a.Kind(); {
	case slices.Contains(replacedTypes, a.Type()):
	case kind == reflect.Struct:
		for field := range a.Type().Fields() {
			if !slices.Contains(replacedFields, a.Type().Name()+"."+field.Name) {
				paths = append(paths, sharedPaths(path+"."+field.Name, a.FieldByIndex(field.Index), b.FieldByIndex(field.Index))...)
			}
		}
	case kind != reflect.Pointer && kind != reflect.Slice && kind != reflect.Map, b.IsNil():
	case a.UnsafePointer() == b.UnsafePointer():
		return []string{path}
	case kind == reflect.Pointer:
		return sharedPaths(path, a.Elem(), b.Elem())
	case kind == reflect.Slice:
		return sharedPaths(path, a.Index(0), b.Index(0))
	}
	return paths
}

func TestAFrozenCopySharesNothingThatIsModified(t *testing.T) {
	t.Parallel()
	full := New("f")
	fill(reflect.ValueOf(&full.persistent).Elem())
	full.Finished.add(tombstone{ID: 1})
	full.Demands[0].assignees = full.Vehicles
	full.Demands = append(full.Demands, &demand{finished: true})
	full.Forecast.rebuildIndex()
	for _, s := range []*State{New("empty"), full} {
		frozen := s.Freeze()
		if paths := sharedPaths("State", reflect.ValueOf(s.persistent), reflect.ValueOf(frozen.stored)); paths != nil {
			t.Errorf("Freeze must copy %v", paths)
		}
		want, err := s.Checkpoint()
		if err != nil {
			t.Fatal(err)
		}
		if got, err := frozen.Checkpoint(); err != nil || !bytes.Equal(got, want) {
			t.Errorf("the copy encodes as %s (%v), want %s", got, err, want)
		}
	}
}
