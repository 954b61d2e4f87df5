package console

import (
	"bytes"
	"embed"
	"html/template"
	"io/fs"
	"net/http"
	"path"
)

//go:embed web/*.js web/*.css page.html leaflet
var embedded embed.FS

// assets is replaced by the test of a build without Leaflet.
var assets fs.FS = embedded

var pageTemplate = template.Must(template.ParseFS(embedded, "page.html"))

// mediaTypes does not rely on package mime, which on Windows may take a wrong
// type for scripts from the registry.
var mediaTypes = map[string]string{".js": "text/javascript;charset=utf-8", ".css": "text/css;charset=utf-8"}

// page fills page.html.
type page struct {
	Styles  []template.URL
	Leaflet template.URL
	Main    template.URL
	// Boot is the scripts' initial data.
	Boot bootData
	// A report is a single file with no HTTP headers, so it also needs these.
	Policy, Nonce string
	ImportMap     template.HTML
}

type bootData struct {
	Tiles  string `json:"tiles"`
	Credit string `json:"credit"`
	// RoadsCredit is empty if there is no extract.
	RoadsCredit string      `json:"roads_credit,omitempty"`
	Report      *reportData `json:"report,omitempty"`
}

// newPage returns a page that finds each asset at the address that link gives.
func newPage(m Map, hasRoads bool, link func(name string) template.URL) page {
	p := page{Main: link("web/main.js"), Boot: bootData{Tiles: m.Tiles, Credit: m.TilesCredit}}
	if hasRoads {
		p.Boot.RoadsCredit = roadsCredit
	}
	if _, err := fs.Stat(assets, "leaflet/leaflet.js"); err == nil {
		p.Leaflet, p.Styles = link("leaflet/leaflet.js"), []template.URL{link("leaflet/leaflet.css")}
	}
	p.Styles = append(p.Styles, link("web/console.css"), link("web/desk.css"), link("web/layout.css"))
	return p
}

func livePage(m Map, hasRoads bool) (html []byte, policy string, err error) {
	if policy, err = m.contentPolicy("'self'"); err != nil {
		return nil, "", err
	}
	var out bytes.Buffer
	// Addresses are relative, so that a proxy may serve the console under a prefix.
	err = pageTemplate.Execute(&out, newPage(m, hasRoads, func(name string) template.URL {
		return template.URL("console/" + name)
	}))
	return out.Bytes(), policy, err
}

func serveAsset(w http.ResponseWriter, r *http.Request) {
	name := r.PathValue("folder") + "/" + r.PathValue("file")
	content, err := fs.ReadFile(assets, name)
	mediaType, public := mediaTypes[path.Ext(name)]
	if err != nil || !public {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Content-Type", mediaType)
	_, _ = w.Write(content)
}
