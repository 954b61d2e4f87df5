package telemetry

import (
	"regexp"
	"strings"
)

const redacted = "xxxxx"

var (
	urlInText  = regexp.MustCompile(`[A-Za-z][A-Za-z0-9+.-]*://[^\s"]+`)
	nextURL    = regexp.MustCompile(`,\s*[A-Za-z][A-Za-z0-9+.-]*://`)
	scheme     = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+.-]*://`)
	coordinate = regexp.MustCompile(`-?\d+\.\d+,-?\d+\.\d+`)
)

// Redact hides the credentials and the query of a URL, or of each URL in a comma-separated
// list. It hides the user name too, since NATS puts tokens there. It does not parse the URL,
// because malformed URLs are the most likely to be logged.
func Redact(urls string) string {
	if at := nextURL.FindStringIndex(urls); at != nil {
		return Redact(urls[:at[0]]) + "," + Redact(strings.TrimSpace(urls[at[0]+1:]))
	}
	prefix := scheme.FindString(urls)
	rest := urls[len(prefix):]
	if at := strings.LastIndexByte(rest, '@'); at >= 0 {
		rest = redacted + rest[at:]
	}
	if path, _, found := strings.Cut(rest, "?"); found {
		rest = path + "?" + redacted
	}
	return prefix + rest
}

// scrub redacts the URLs in a text, and coordinate pairs like those in OSRM request paths.
func scrub(text string) string {
	return coordinate.ReplaceAllString(urlInText.ReplaceAllStringFunc(text, Redact), redacted)
}
