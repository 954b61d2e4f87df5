package console

import (
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strings"
)

// Map holds the flags of the map, in the live console and in a report.
type Map struct {
	Tiles       string `env:"BATON_TILES" placeholder:"URL" help:"Address of map tiles, as in https://tiles.example.org/{z}/{x}/{y}.png. Without one the map needs no network."`
	TilesCredit string `env:"BATON_TILES_CREDIT" placeholder:"TEXT" help:"Attribution to show with the tiles."`
}

var (
	tileAddress = regexp.MustCompile(`^(https?://)(\{s\}\.)?([A-Za-z0-9.-]+(?::\d+)?)/\S*$`)
	tileFields  = strings.NewReplacer("{s}", "", "{z}", "", "{x}", "", "{y}", "", "{r}", "")
)

// Validate checks the tile address.
func (m Map) Validate() error {
	_, err := m.tileOrigin()
	return err
}

// tileOrigin returns the source that a content security policy must allow.
func (m Map) tileOrigin() (string, error) {
	if m.Tiles == "" {
		return "", nil
	}
	parts := tileAddress.FindStringSubmatch(m.Tiles)
	lacks := func(field string) bool { return !strings.Contains(m.Tiles, field) }
	if parts == nil || lacks("{z}") || lacks("{x}") || lacks("{y}") || strings.Contains(tileFields.Replace(m.Tiles), "{") {
		return "", errors.New("--tiles: want an http or https address with {z}, {x} and {y}, as in https://tiles.example.org/{z}/{x}/{y}.png")
	}
	return parts[1] + strings.Replace(parts[2], "{s}", "*", 1) + parts[3], nil
}

// contentPolicy lets a page load its own code and the tiles, and nothing else.
func (m Map) contentPolicy(code string) (string, error) {
	tiles, err := m.tileOrigin()
	return fmt.Sprintf("default-src 'none'; script-src %[1]s; style-src %[1]s; img-src data: %s; base-uri 'none'; form-action 'none'",
		code, tiles), err
}

// withSecurityChecks sets the security headers and refuses host names that the operator has
// not listed. Otherwise a web page could point its own host name at 127.0.0.1 and read riders'
// locations through a dispatcher's browser (DNS rebinding).
func withSecurityChecks(next http.Handler, hosts []string, policy string) http.Handler {
	hosts = append([]string{"localhost"}, hosts...)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", policy+"; connect-src 'self'; frame-ancestors 'none'")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("Cache-Control", "no-store")

		host := (&url.URL{Host: r.Host}).Hostname()
		_, parseErr := netip.ParseAddr(host)
		if parseErr != nil && !slices.ContainsFunc(hosts, func(name string) bool { return strings.EqualFold(name, host) }) {
			http.Error(w, fmt.Sprintf("the console does not answer as %q; list that name in --console-hosts", host), http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r)
	})
}
