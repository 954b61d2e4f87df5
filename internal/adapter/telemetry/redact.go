package telemetry

import (
	"regexp"
	"strings"
)

const hidden = "xxxxx"

var (
	urlInText  = regexp.MustCompile(`[A-Za-z][A-Za-z0-9+.-]*://[^\s"]+`)
	nextURL    = regexp.MustCompile(`,\s*[A-Za-z][A-Za-z0-9+.-]*://`)
	scheme     = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+.-]*://`)
	coordinate = regexp.MustCompile(`-?\d+\.\d+,-?\d+\.\d+`)
)

// Redact hides the credentials and the query of a URL, or of each in a
// comma-separated list. The user goes too, since NATS puts tokens there. It does
// not parse, because a URL that is malformed is the likeliest to be logged.
func Redact(urls string) string {
	if at := nextURL.FindStringIndex(urls); at != nil {
		return Redact(urls[:at[0]]) + "," + Redact(strings.TrimSpace(urls[at[0]+1:]))
	}
	prefix := scheme.FindString(urls)
	rest := urls[len(prefix):]
	if at := strings.LastIndexByte(rest, '@'); at >= 0 {
		rest = hidden + rest[at:]
	}
	if path, _, found := strings.Cut(rest, "?"); found {
		rest = path + "?" + hidden
	}
	return prefix + rest
}

// scrub redacts the URLs in a text, and pairs of coordinates such as a routing
// server's paths have.
func scrub(text string) string {
	return coordinate.ReplaceAllString(urlInText.ReplaceAllStringFunc(text, Redact), hidden)
}
