package subject

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
	"unicode/utf8"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Escape turns an id into one subject token, writing each byte outside
// A-Za-z0-9_- as %XX.
func Escape(id string) string {
	if !strings.ContainsFunc(id, needsEscape) {
		return id
	}
	var token strings.Builder
	for _, b := range []byte(id) {
		if needsEscape(rune(b)) {
			fmt.Fprintf(&token, "%%%02X", b)
		} else {
			token.WriteByte(b)
		}
	}
	return token.String()
}

// Unescape is the inverse of Escape. It takes only the spelling that Escape
// gives, because a second spelling would give one fleet two logs.
func Unescape(token string) (string, error) {
	if token == "" {
		return "", errors.New("the id is empty")
	}
	id, err := url.PathUnescape(token)
	if err != nil {
		return "", fmt.Errorf("%q has a %% without two hexadecimal digits; a %% itself is written %%25", token)
	}
	if want := Escape(id); token != want {
		return "", fmt.Errorf("%q must be written %q", token, want)
	}
	return id, nil
}

func needsEscape(r rune) bool {
	plain := 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' || r == '_' || r == '-'
	return !plain
}

// ValidID reports whether an id may go into a subject. NATS drops a connection that sends an
// overlong subject, and all services of a process share one.
func ValidID(id string) bool {
	return id != "" && len(id) <= model.MaxIDBytes && utf8.ValidString(id)
}
