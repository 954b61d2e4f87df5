package compat

import (
	"cmp"
	"encoding/json"
	"go/constant"
	"go/types"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
)

// Fields are listed by Go type. The API check keeps each type in its place in
// the messages, but it does not read struct tags.
func TestJSONFieldsAndValuesRemain(t *testing.T) {
	var names []string
	scope := load(t, packages.NeedTypes, "./pkg/model")[0].Types.Scope()
	for _, name := range scope.Names() {
		switch object := scope.Lookup(name); {
		case !object.Exported():
		case isType(object):
			for _, field := range taggedFields(object.Type()) {
				names = append(names, name+"."+field)
			}
		default:
			if value := enumValue(object); value != "" {
				names = append(names, value)
			}
		}
	}
	checkNames(t, "json.txt", names)
}

func isType(object types.Object) bool {
	_, ok := object.(*types.TypeName)
	return ok
}

// taggedFields returns the JSON names of a struct's fields, with those of embedded structs.
func taggedFields(typ types.Type) []string {
	fields, ok := typ.Underlying().(*types.Struct)
	if !ok {
		return nil
	}
	var names []string
	for i := range fields.NumFields() {
		tag, tagged := reflect.StructTag(fields.Tag(i)).Lookup("json")
		name, _, _ := strings.Cut(tag, ",")
		if field := fields.Field(i); field.Embedded() && name == "" {
			names = append(names, taggedFields(field.Type())...)
		} else if tagged && tag != "-" && field.Exported() {
			names = append(names, cmp.Or(name, field.Name()))
		}
	}
	return names
}

// enumValue describes a string constant that is a value of a type or an error code.
// For anything else it returns "".
func enumValue(object types.Object) string {
	c, ok := object.(*types.Const)
	if !ok || c.Val().Kind() != constant.String {
		return ""
	}
	if named, ok := c.Type().(*types.Named); ok {
		return named.Obj().Name() + " = " + constant.StringVal(c.Val())
	}
	if strings.HasPrefix(c.Name(), "Code") {
		return "FieldError.code = " + constant.StringVal(c.Val())
	}
	return ""
}

// The replay report and the GeoJSON have no public type, so their fields are read from real output.
func TestReportFieldsRemain(t *testing.T) {
	dir := t.TempDir()
	trips, problem, geoJSON := filepath.Join(dir, "trips.csv"), filepath.Join(dir, "problem.json"), filepath.Join(dir, "plan.geojson")
	writeFile(t, trips, []byte("id,time,pickup_lat,pickup_lon,delivery_lat,delivery_lon\nt1,2026-03-02 08:00:00,47.62,6.88,47.63,6.87\n"))
	names := keyPaths(t, "replay", baton(t, "replay", trips, "--json", "--method", "insertion"))

	writeFile(t, problem, baton(t, "replay", trips, "--dry-run"))
	baton(t, "solve", problem, "--method", "insertion", "--geojson", geoJSON)
	features, err := os.ReadFile(geoJSON)
	testenv.Must(t, err)
	checkNames(t, "reports.txt", append(names, keyPaths(t, "geojson", features)...))
}

// keyPaths returns the path of each key in a JSON document.
func keyPaths(t *testing.T, root string, document []byte) []string {
	t.Helper()
	var paths []string
	var walk func(path string, value any)
	walk = func(path string, value any) {
		switch value := value.(type) {
		case map[string]any:
			for key, child := range value {
				paths = append(paths, path+"."+key)
				walk(path+"."+key, child)
			}
		case []any:
			for _, child := range value {
				walk(path+"[]", child)
			}
		}
	}
	var value any
	testenv.Must(t, json.Unmarshal(document, &value))
	walk(root, value)
	return paths
}
