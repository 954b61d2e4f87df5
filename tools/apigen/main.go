// Apigen writes the folder api from the types and comments of pkg/model, and the HTTP routes.
// `make api` runs it at the module's root.
package main

import (
	"bytes"
	"embed"
	"encoding/json"
	"log"
	"os"
	"path/filepath"
	"strings"
	"text/template"

	"github.com/baton-dispatch/baton/internal/httpapi"
	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

// format is one kind of JSON document. Name is its schema's file, and the word
// with which the docs mark an example of it.
type format struct {
	Name  string
	Body  any
	Input bool
	// Subject and Summary are empty for a file or a reply.
	Subject, Summary string
}

var formats = []format{
	{Name: "problem", Body: model.Problem{}, Input: true},
	{Name: "result", Body: model.Result{}},
	{"setup", model.Setup{}, true, subject.Setup("FLEET"), "Set the travel model and the settings, and upsert sites and vehicles by id."},
	{"demands", model.Batch{}, true, subject.Demands("FLEET"), "Upsert demands by id. A bad one is rejected alone."},
	{"cancel", model.Cancel{}, true, subject.Cancel("FLEET"), "Cancel demands that have not boarded."},
	{"progress", model.Progress{}, true, subject.Progress("FLEET"), "Report positions, finished stops and breakdowns."},
	{"assign", model.Assign{}, true, subject.Assign("FLEET"), "Tie demands to vehicles, or untie them."},
	{"route", model.RouteUpdate{}, false, subject.Vehicle("FLEET", "ID"), "The route of one vehicle, sent when it changes."},
	{"status", model.Status{}, false, subject.Demand("FLEET", "ID"), "The state, legs and times of one demand."},
	{"plan", model.PlanUpdate{}, false, subject.Plan("FLEET"), "Closes a version. Here the latest routes of all vehicles agree."},
	{"rejected", model.Rejection{}, false, subject.Rejected("FLEET"), "The faults found in one input."},
	{quoteRequest, model.QuoteRequest{}, true, subject.Quote("FLEET"), "Ask for the status that a demand would have if it were booked now. Nothing is stored."},
	{Name: "quote", Body: model.Quote{}},
	{Name: "receipt", Body: httpapi.Receipt{}},
	{Name: "problem-details", Body: httpapi.ProblemDetails{}},
}

// quoteRequest names the only message that has a reply.
const quoteRequest = "quote-request"

//go:embed *.tmpl
var templates embed.FS

func main() {
	files, err := generate(".")
	if err != nil {
		log.Fatal(err)
	}
	for name, content := range files {
		if err := os.WriteFile(filepath.Join("api", name), content, 0o644); err != nil {
			log.Fatal(err)
		}
	}
}

// generate returns the files of the folder api by name, given the module's root.
func generate(root string) (map[string][]byte, error) {
	src, err := readSource(filepath.Join(root, "pkg", "model"), filepath.Join(root, "internal", "httpapi"))
	if err != nil {
		return nil, err
	}
	files := map[string][]byte{}
	var messages []format
	for _, f := range formats {
		content, err := json.MarshalIndent(newSchema(f, src), "", "  ")
		if err != nil {
			return nil, err
		}
		files[f.file()] = append(content, '\n')
		if f.Subject != "" {
			messages = append(messages, f)
		}
	}
	documents := template.Must(template.New("").Funcs(template.FuncMap{
		"file":     format.file,
		"address":  strings.NewReplacer("FLEET", "{fleet}", "ID", "{id}").Replace,
		"contains": strings.Contains,
		"lower":    strings.ToLower,
	}).ParseFS(templates, "*.tmpl"))
	for name, data := range map[string]any{"asyncapi.yaml": messages, "openapi.yaml": httpapi.Routes} {
		var out bytes.Buffer
		if err := documents.ExecuteTemplate(&out, name+".tmpl", data); err != nil {
			return nil, err
		}
		files[name] = out.Bytes()
	}
	return files, nil
}

func (f format) file() string { return f.Name + ".schema.json" }
