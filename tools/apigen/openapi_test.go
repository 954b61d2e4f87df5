package main

import (
	"regexp"
	"strings"
	"testing"

	"go.yaml.in/yaml/v4"

	"github.com/baton-dispatch/baton/internal/httpapi"
)

func TestOpenAPIHasEachRouteAndNoDanglingReference(t *testing.T) {
	var document struct {
		Paths map[string]map[string]struct {
			Parameters []any
			Responses  map[string]any
		}
		Components map[string]map[string]any
	}
	files := generated(t)
	if err := yaml.Unmarshal(files["openapi.yaml"], &document); err != nil {
		t.Fatal(err)
	}
	for _, route := range httpapi.Routes {
		operation := document.Paths[route.Path][strings.ToLower(route.Method)]
		if len(operation.Responses) < 2 || len(operation.Parameters) < strings.Count(route.Path, "{")+len(route.Query) {
			t.Errorf("%s %s is described as %+v", route.Method, route.Path, operation)
		}
	}
	for _, ref := range regexp.MustCompile(`\$ref: "?(?:\./([\w.-]+)|#/components/(\w+)/(\w+))`).FindAllStringSubmatch(string(files["openapi.yaml"]), -1) {
		if files[ref[1]] == nil && document.Components[ref[2]][ref[3]] == nil {
			t.Errorf("%s names nothing", ref[0])
		}
	}
}
