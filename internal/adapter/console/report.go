package console

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"html/template"
	"io"
	"io/fs"
	"path"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Report is one solve, to be written as a page.
type Report struct {
	Map
	// Title names the problem.
	Title   string
	Problem *model.Problem
	Result  *model.Result
	// PhasesMS is the milliseconds that each phase of the solve took.
	PhasesMS map[string]float64
}

// reportData is the JSON form of a Report that the scripts read.
type reportData struct {
	Title    string             `json:"title"`
	View     *fleetView         `json:"scene"`
	Demands  []trip             `json:"demands"`
	Result   *model.Result      `json:"result"`
	PhasesMS map[string]float64 `json:"phases_ms"`
	Roads    *savedRoads        `json:"roads,omitempty"`
}

// trip is a demand's two ends, with their coordinates.
type trip struct {
	ID       string     `json:"id"`
	Pickup   model.Task `json:"pickup"`
	Delivery model.Task `json:"delivery"`
}

// WriteHTML writes the console's views of the result as one file, which needs
// no network unless it has tiles.
func (r *Report) WriteHTML(w io.Writer) error {
	saved := r.savedRoads()
	p := newPage(r.Map, saved != nil, inline)
	p.Boot.Report = &reportData{r.Title, newFleetView(r.Problem), trips(r.Problem), r.Result, r.PhasesMS, saved}

	// A static file cannot have a fresh nonce per request. The data's hash is used instead,
	// because text in the data cannot contain it.
	hash := sha256.New()
	if err := json.NewEncoder(hash).Encode(p.Boot); err != nil {
		return err
	}
	p.Nonce = hex.EncodeToString(hash.Sum(nil))
	var err error
	p.Policy, err = r.contentPolicy("'nonce-" + p.Nonce + "'")
	if err != nil {
		return err
	}

	modules, err := fs.Glob(assets, "web/*.js")
	if err != nil {
		return err
	}
	imports := map[string]string{}
	for _, name := range modules {
		if address := inline(name); address != p.Main {
			imports[name] = string(address)
		}
	}
	// html/template would escape an import map as HTML text.
	encoded, _ := json.Marshal(map[string]any{"imports": imports}) // Strings cannot fail.
	p.ImportMap = template.HTML(`<script type="importmap" nonce="` + p.Nonce + `">` + string(encoded) + `</script>`)
	return pageTemplate.Execute(w, p)
}

// inline returns an asset as a data URL. Such a module cannot import by
// relative path, so its imports become names in the page's import map.
func inline(name string) template.URL {
	content, _ := fs.ReadFile(assets, name) // Only embedded files are named.
	content = bytes.ReplaceAll(content, []byte(` from "./`), []byte(` from "web/`))
	return template.URL("data:" + mediaTypes[path.Ext(name)] + ";base64," + base64.StdEncoding.EncodeToString(content))
}

func trips(problem *model.Problem) []trip {
	sites := newSiteIndex(problem)
	all := make([]trip, len(problem.Demands))
	for i := range all {
		demand := sites.locateDemand(&problem.Demands[i])
		all[i] = trip{demand.ID, demand.Pickup, demand.Delivery}
	}
	return all
}
