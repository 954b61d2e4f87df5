package auth

import (
	"errors"
	"log/slog"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strings"
	"sync"
)

// The reasons for which a request has no grant.
var (
	errNoToken      = errors.New("send a token, as in the header Authorization: Bearer TOKEN")
	errUnknownToken = errors.New("the token is not known, or has been removed")
	errNotLocal     = errors.New("beyond loopback this route needs a token, and the server has none: start it with --tokens")
)

// Guard finds the grant of a request. It is safe for concurrent use.
type Guard struct {
	path     string
	loopback bool
	log      *slog.Logger

	mu sync.Mutex
	// seen is the file as it was last read, or nil if it was gone.
	seen   os.FileInfo
	grants map[string]Grant
}

// NewGuard returns the guard of a server that listens on an address. With no path to a file
// of tokens, it admits only requests from the server's own machine.
func NewGuard(path, address string, log *slog.Logger) (*Guard, error) {
	g := &Guard{path: path, loopback: IsLoopback(address), log: log}
	if !g.HasTokens() {
		return g, nil
	}
	g.seen, _ = os.Stat(path) // Reading gives the error.
	return g, g.read()
}

// HasTokens reports whether the server has a file of tokens.
func (g *Guard) HasTokens() bool { return g.path != "" }

// Identify returns a request's grant.
func (g *Guard) Identify(r *http.Request) (Grant, error) {
	if !g.HasTokens() {
		// A proxy on this machine relays requests from others. And a web page can point its
		// own host name at loopback (DNS rebinding).
		proxied := slices.ContainsFunc([]string{"Forwarded", "X-Forwarded-For", "X-Real-Ip"}, func(name string) bool { return r.Header.Get(name) != "" })
		if !g.loopback || proxied || !IsLoopback(r.Host) {
			return Grant{}, errNotLocal
		}
		return local, nil
	}
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return Grant{}, errNoToken
	}
	grant, known := g.current()[hash(strings.TrimSpace(token))]
	if !known {
		return Grant{}, errUnknownToken
	}
	return grant, nil
}

// current returns the grants by hash. It reads the file again if that has changed, and keeps
// the last good tokens if it cannot.
func (g *Guard) current() map[string]Grant {
	g.mu.Lock()
	defer g.mu.Unlock()
	if info, _ := os.Stat(g.path); !sameFile(info, g.seen) {
		g.seen = info
		if err := g.read(); err != nil {
			g.log.Error("the file of tokens cannot be read, so its last good tokens stay in force", "error", err)
		}
	}
	return g.grants
}

func (g *Guard) read() error {
	f, err := ReadFile(g.path)
	if err != nil {
		return err
	}
	g.grants = make(map[string]Grant, len(f.Tokens))
	for _, e := range f.Tokens {
		g.grants[e.SHA256] = e.Grant
	}
	return nil
}

func sameFile(a, b os.FileInfo) bool {
	if a == nil || b == nil {
		return a == b
	}
	return os.SameFile(a, b) && a.ModTime().Equal(b.ModTime()) && a.Size() == b.Size()
}

// IsLoopback reports whether a host, with or without a port, is this machine. It resolves no
// name, so localhost is the only one that counts.
func IsLoopback(address string) bool {
	host := (&url.URL{Host: address}).Hostname()
	ip, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && ip.IsLoopback()
}
