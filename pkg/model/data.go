package model

import (
	"bytes"
	"encoding/json"
	"strings"
	"unicode/utf8"
)

// Data is any JSON value of an app's own, such as a rider's name and phone number. Baton gives it
// back and never reads it.
//
// In Go it is the value's JSON text, as in Data(`{"name": "Ana"}`), and is empty when there is none.
type Data string

// MarshalJSON writes the value itself.
func (d Data) MarshalJSON() ([]byte, error) {
	if d == "" {
		return []byte("null"), nil
	}
	return []byte(d), nil
}

// UnmarshalJSON keeps a value's text without the white space between its tokens.
func (d *Data) UnmarshalJSON(text []byte) error {
	var compact bytes.Buffer
	if err := json.Compact(&compact, text); err != nil {
		return err
	}
	*d = Data(undoHTMLEscapes.Replace(compact.String()))
	if *d == "null" {
		*d = ""
	}
	return nil
}

// undoHTMLEscapes reverses what encoding/json does to text on its way out, so that a value and its
// size are the same after any number of encodings. Its first pair steps over an escaped backslash.
var undoHTMLEscapes = strings.NewReplacer(`\\`, `\\`, `\u003c`, "<", `\u003e`, ">", `\u0026`, "&", `\u2028`, "\u2028", `\u2029`, "\u2029")

// decode does not use the scanner, whose errors would quote the value's keys and characters.
func (d *Data) decode(s *scanner) {
	s.peek()
	decoder := json.NewDecoder(bytes.NewReader(s.data[s.pos:]))
	if decoder.Decode(d) != nil {
		s.abort(CodeSyntax, "the value that begins here is not JSON")
		return
	}
	s.pos += int(decoder.InputOffset())
	if e := d.check(); e != nil {
		s.errs.nest("", e)
		*d = "" // A rejected demand's status gives its data back.
	}
}

func (d Data) check() (e Errors) {
	switch {
	case d == "":
	case len(d) > MaxDataBytes:
		e.overLimit("", "the bytes of a demand's data", MaxDataBytes)
	case !utf8.ValidString(string(d)) || !json.Valid([]byte(d)):
		e.addf("", CodeInvalid, "must be JSON in UTF-8")
	}
	return e
}
