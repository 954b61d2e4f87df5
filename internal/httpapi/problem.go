package httpapi

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"

	"github.com/baton-dispatch/baton/pkg/model"
)

// ProblemDetails is the body of every error, as in RFC 9457.
type ProblemDetails struct { //nolint:errname // The name is the RFC's.
	Type   string `json:"type"`
	Title  string `json:"title"`
	Status int    `json:"status"`
	Detail string `json:"detail"`
	// Errors name the fields at fault, if any.
	Errors model.Errors `json:"errors,omitempty"`
}

func (p *ProblemDetails) Error() string { return p.Detail }

func refusal(status int, format string, args ...any) *ProblemDetails {
	return &ProblemDetails{Type: "about:blank", Title: http.StatusText(status), Status: status, Detail: fmt.Sprintf(format, args...)}
}

func invalid(path, format string, args ...any) model.Errors {
	return model.Errors{{Path: path, Code: model.CodeInvalid, Message: fmt.Sprintf(format, args...)}}
}

// problemFor explains a handler's error. Any that is not the request's fault comes from NATS.
func (a *api) problemFor(r *request, err error) *ProblemDetails {
	if p, ok := errors.AsType[*ProblemDetails](err); ok {
		return p
	}
	if errs, ok := errors.AsType[model.Errors](err); ok {
		p := refusal(http.StatusBadRequest, "%v", errs[0])
		p.Errors = errs
		return p
	}
	if r.Context().Err() == nil {
		a.Bus.Telemetry.Log.WarnContext(r.Context(), "an HTTP request failed", "route", r.Pattern, "fleet", r.fleet, "error", err)
	}
	return refusal(http.StatusServiceUnavailable, "the store is not available; it is safe to send the request again")
}

func (p *ProblemDetails) write(w http.ResponseWriter) {
	switch p.Status {
	case http.StatusUnauthorized:
		w.Header().Set("WWW-Authenticate", "Bearer")
	case http.StatusTooManyRequests, http.StatusServiceUnavailable:
		w.Header().Set("Retry-After", "1")
	}
	writeJSON(w, p.Status, "application/problem+json", p)
}

func (r *request) reply(status int, value any) { writeJSON(r.w, status, "application/json", value) }

func writeJSON(w http.ResponseWriter, status int, contentType string, value any) {
	w.Header().Set("Content-Type", contentType)
	extendWriteDeadline(w)
	w.WriteHeader(status)
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(value) // It fails only if the client has gone.
}
