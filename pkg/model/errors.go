package model

import (
	"fmt"
	"strconv"
	"strings"
)

// The codes of a [FieldError].
const (
	// CodeSyntax is text that is not JSON in UTF-8.
	CodeSyntax = "syntax"
	// CodeUnknownField is a field that its object does not have.
	CodeUnknownField = "unknown_field"
	// CodeWrongType is a value of the wrong JSON type for its field.
	CodeWrongType = "wrong_type"
	// CodeMissing is a field that must be given and is not.
	CodeMissing = "missing"
	// CodeInvalid is a value that its field cannot have.
	CodeInvalid = "invalid"
	// CodeDuplicate is a field or an id that is given twice.
	CodeDuplicate = "duplicate"
	// CodeUnknownID is an id that names nothing.
	CodeUnknownID = "unknown_id"
	// CodeConflict is a value that contradicts another.
	CodeConflict = "conflict"
	// CodeLimit is an input past one of Baton's limits.
	CodeLimit = "limit"
	// CodeUnavailable is a request that may succeed if it is sent again.
	CodeUnavailable = "unavailable"
)

// FieldError is one error in an input.
type FieldError struct {
	// Path names the field, as in demands[0].pickup.lat.
	Path string `json:"path"`
	// Code names the kind of error, for programs.
	Code string `json:"code"`
	// Message is for people. It never repeats a coordinate, so it may be logged.
	Message string `json:"message"`
}

func (e FieldError) Error() string {
	if e.Path == "" {
		return e.Message
	}
	return e.Path + ": " + e.Message
}

// Errors are the errors found in one input, up to a hundred.
type Errors []FieldError

func (e Errors) Error() string {
	lines := make([]string, len(e))
	for i, err := range e {
		lines[i] = err.Error()
	}
	return strings.Join(lines, "\n")
}

// Under returns a copy of the errors with path prefixed to each one's path.
func (e Errors) Under(path string) Errors {
	var nested Errors
	nested.nest(path, e)
	return nested
}

// orNil returns nil for an empty list, which would otherwise be a non-nil error.
func (e Errors) orNil() error {
	if len(e) == 0 {
		return nil
	}
	return e
}

func (e *Errors) addf(path, code, format string, args ...any) {
	if len(*e) < MaxErrors {
		*e = append(*e, FieldError{path, code, fmt.Sprintf(format, args...)})
	}
}

func (e *Errors) overLimit(path, limit string, maximum int) {
	e.addf(path, CodeLimit, "over the limit on %s, which is %d", limit, maximum)
}

// nest adds a nested value's errors under path. Paths are built from the inside out,
// so that valid input builds none.
func (e *Errors) nest(path string, part Errors) {
	for _, err := range part[:min(len(part), max(0, MaxErrors-len(*e)))] {
		err.Path = join(path, err.Path)
		*e = append(*e, err)
	}
}

// nestItem adds the errors of one item of a list.
func (e *Errors) nestItem(list string, i int, part Errors) {
	if len(part) > 0 {
		e.nest(indexed(list, i), part)
	}
}

// prefix puts the errors under path, in place.
func (e Errors) prefix(path string) {
	for i := range e {
		e[i].Path = join(path, e[i].Path)
	}
}

func indexed(list string, i int) string { return list + "[" + strconv.Itoa(i) + "]" }

func join(outer, inner string) string {
	if outer == "" || inner == "" || inner[0] == '[' {
		return outer + inner
	}
	return outer + "." + inner
}

// printable truncates and escapes input text for use in a path or a message.
func printable(text string) string {
	const maxBytes = 64
	if len(text) > maxBytes {
		text = strings.ToValidUTF8(text[:maxBytes], "") + "…"
	}
	quoted := strconv.Quote(text)
	return quoted[1 : len(quoted)-1]
}
