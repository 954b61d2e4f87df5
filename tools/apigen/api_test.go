package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v4"
)

const root = "../.."

var module = os.DirFS(root)

func generated(t *testing.T) map[string][]byte {
	t.Helper()
	files, err := generate(root)
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func TestFilesAreCurrent(t *testing.T) {
	files := generated(t)
	for name, want := range files {
		if got, _ := fs.ReadFile(module, "api/"+name); !bytes.Equal(got, want) {
			t.Errorf("api/%s is out of date: run `make api`", name)
		}
	}
	entries, _ := fs.ReadDir(module, "api")
	for _, entry := range entries {
		if files[entry.Name()] == nil {
			t.Errorf("api/%s is no longer generated: delete it", entry.Name())
		}
	}
}

// checker returns a function that checks a document against the named format.
func checker(t *testing.T) func(name, document string) error {
	t.Helper()
	files, compiler := generated(t), jsonschema.NewCompiler()
	compiler.AssertFormat()
	return func(name, document string) error {
		value, err := jsonschema.UnmarshalJSON(strings.NewReader(document))
		if err != nil || name == "other" {
			return err
		}
		i := slices.IndexFunc(formats, func(f format) bool { return f.Name == name })
		if i < 0 {
			return fmt.Errorf(`%q is neither "other" nor the name of a schema in api/`, name)
		}
		source, _ := jsonschema.UnmarshalJSON(bytes.NewReader(files[formats[i].file()]))
		_ = compiler.AddResource(name, source) // It fails only when the name is known.
		schema, err := compiler.Compile(name)
		if err != nil {
			t.Fatal(err)
		}
		if err := schema.Validate(value); err != nil || formats[i].Input {
			return err
		}
		// The schema of an output allows new fields, but an example must not invent any.
		strict := json.NewDecoder(strings.NewReader(document))
		strict.DisallowUnknownFields()
		return strict.Decode(reflect.New(reflect.TypeOf(formats[i].Body)).Interface())
	}
}

var jsonBlock = regexp.MustCompile("(?ms)^ *```json *(\\w*)\r?$(.*?)^ *```")

func TestExamplesPassTheSchemas(t *testing.T) {
	check, seen := checker(t), 0
	pages, _ := fs.Glob(module, "docs/*.md")
	front, _ := fs.Glob(module, "*.md")
	for _, page := range append(pages, front...) {
		content, err := fs.ReadFile(module, page)
		if err != nil {
			t.Fatal(err)
		}
		text := string(content)
		for _, at := range jsonBlock.FindAllStringSubmatchIndex(text, -1) {
			seen++
			if err := check(text[at[2]:at[3]], text[at[4]:at[5]]); err != nil {
				t.Errorf("%s:%d: %v", page, 1+strings.Count(text[:at[0]], "\n"), err)
			}
		}
	}
	if seen == 0 {
		t.Error("found no JSON block in the docs")
	}
}

func TestSchemasNameTheFault(t *testing.T) {
	check := checker(t)
	batch := func(pickup, more string) string {
		return `{"demands": [{"id": "r1", "delivery": {"site": "hub"}, "pickup": ` + pickup + more + `}]}`
	}
	for _, c := range []struct{ name, document, fault string }{
		{"demands", batch(`{"lat": 1, "lon": 2}`, `, "priority": -1`), ""},
		{"demands", batch(`{"lat": 91, "lon": 2}`, ""), "pickup/lat"},
		{"demands", batch(`{"lat": 1}`, ""), "'lon' required"},
		{"demands", batch(`{}`, ""), "missing property 'site'"},
		{"demands", batch(`{"site": "a", "window": {"from": "2026-03-02T08:00:00"}}`, ""), "window/from"},
		{"demands", batch(`{"site": "a"}`, `, "kind": "parcel"`), "'passenger', 'goods'"},
		{"demands", batch(`{"site": "a"}`, `, "load": {"seats": -1}`), "load/seats"},
		{"demands", batch(`{"site": "a"}`, `, "max_ride": 60`), "'max_ride' not allowed"},
		{"demands", batch(`{"site": "a"}`, `, "stored": true`), "'stored' not allowed"},
		{"setup", `{"travel": {"model": "matrix", "distances_m": [[0, null], [1, 0]]}}`, ""},
		{"progress", `{"reports": [{"vehicle": "van-1"}]}`, ""},
		{"status", `{"fleet": "f", "version": 1, "demand": "r1", "state": "lost"}`, "/state"},
		{"status", `{"fleet": "f", "version": 1, "demand": "r1", "state": "planned", "eta": 1}`, `unknown field "eta"`},
		{"", `{}`, "neither"},
	} {
		err := check(c.name, c.document)
		if (err == nil) != (c.fault == "") || err != nil && !strings.Contains(err.Error(), c.fault) {
			t.Errorf("%s: got %v, want %q", c.document, err, c.fault)
		}
	}
}

func TestAsyncAPIJoinsSubjectsToSchemas(t *testing.T) {
	type ref struct {
		To string `yaml:"$ref"`
	}
	var document struct {
		Channels map[string]struct {
			Address    string
			Parameters map[string]ref
			Messages   map[string]struct{ Payload ref }
		}
		Operations map[string]struct{ Action string }
	}
	files := generated(t)
	if err := yaml.Unmarshal(files["asyncapi.yaml"], &document); err != nil {
		t.Fatal(err)
	}
	if got := document.Channels["route"].Address; got != "baton.out.{fleet}.vehicle.{id}" {
		t.Errorf("routes are on %q", got)
	}
	for name, channel := range document.Channels {
		if files[strings.TrimPrefix(channel.Messages[name].Payload.To, "./")] == nil {
			t.Errorf("%s: the payload names no schema", name)
		}
		if len(channel.Parameters) != strings.Count(channel.Address, "{") {
			t.Errorf("%s: parameters %v do not fit %s", name, channel.Parameters, channel.Address)
		}
		if (document.Operations[name].Action == "receive") != (strings.HasPrefix(channel.Address, "baton.in.") || name == quoteRequest) {
			t.Errorf("%s: the operation goes the wrong way", name)
		}
	}
}
