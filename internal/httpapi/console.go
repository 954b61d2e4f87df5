package httpapi

import (
	"net/http"
	"slices"
	"strings"

	"github.com/baton-dispatch/baton/internal/auth"
)

// GuardConsole keeps the console's data for the dispatchers and operators of each fleet, on a
// server that has tokens. The page and its code stay open, since they ask for the token.
func GuardConsole(guard *auth.Guard, console http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		path := r.URL.Path
		if !guard.HasTokens() || path == "/" || strings.HasPrefix(path, "/console/web/") || strings.HasPrefix(path, "/console/leaflet/") {
			console.ServeHTTP(w, r)
			return
		}
		switch grant, err := guard.Identify(r); {
		case err != nil:
			refusal(http.StatusUnauthorized, "%v", err).write(w)
		case !slices.Contains(dispatchers, grant.Role):
			refusal(http.StatusForbidden, "the role %s may not use the console", grant.Role).write(w)
		case r.FormValue("fleet") != "" && !grant.HasFleet(r.FormValue("fleet")):
			refusal(http.StatusForbidden, "the token is for another fleet").write(w)
		default:
			console.ServeHTTP(w, r.WithContext(auth.NewContext(r.Context(), grant)))
		}
	})
}
