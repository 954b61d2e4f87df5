package model

import (
	"bytes"
	"encoding/json"
	"strconv"
	"unicode/utf8"
)

// scanner parses JSON. It replaces encoding/json, which stops at the first error,
// gives no path for it, lets a repeated key overwrite the first, and builds a list of
// any length before the length can be checked.
type scanner struct {
	data  []byte
	pos   int
	depth int
	errs  Errors
	// items counts the items of all lists so far.
	items, maxItems int
	// itemErrors counts the errors already moved to earlier items of the message.
	itemErrors int
	// aborted is true once the text cannot be parsed further. The last error says why,
	// and pos is at the end so that every loop stops.
	aborted bool
}

// enoughErrors reports whether to stop looking for errors. Once a message has
// MaxErrors, one for each further item is enough.
func (s *scanner) enoughErrors() bool {
	return len(s.errs) >= MaxErrors || len(s.errs) > 0 && s.itemErrors >= MaxErrors
}

// peek returns the first byte of the next token, or 0 at the end.
func (s *scanner) peek() byte {
	for ; s.pos < len(s.data); s.pos++ {
		if c := s.data[s.pos]; c != ' ' && c != '\n' && c != '\t' && c != '\r' {
			return c
		}
	}
	return 0
}

// take consumes the next token if it is c.
func (s *scanner) take(c byte) bool {
	found := s.peek() == c
	if found {
		s.pos++
	}
	return found
}

// literal consumes the next token if it is the given literal.
func (s *scanner) literal(literal string) bool {
	found := s.peek() == literal[0] && bytes.HasPrefix(s.data[s.pos:], []byte(literal))
	if found {
		s.pos += len(literal)
	}
	return found
}

// abort stops parsing with a final error, which is kept even beyond MaxErrors.
func (s *scanner) abort(code, message string) {
	if s.aborted {
		return
	}
	before := s.data[:s.pos]
	line := bytes.Count(before, []byte{'\n'}) + 1
	column := utf8.RuneCount(before[bytes.LastIndexByte(before, '\n')+1:]) + 1
	message += " (line " + strconv.Itoa(line) + ", column " + strconv.Itoa(column) + ")"
	s.errs = append(s.errs, FieldError{Code: code, Message: message})
	s.aborted, s.pos = true, len(s.data)
}

func (s *scanner) expected(what string) {
	found := "the end of the text"
	if s.pos < len(s.data) {
		r, _ := utf8.DecodeRune(s.data[s.pos:])
		found = strconv.QuoteRune(r)
	}
	switch rest := s.data[s.pos:]; {
	case found == "'/'":
		found += "; JSON has no comments"
	case bytes.HasPrefix(rest, []byte("NaN")), bytes.HasPrefix(rest, []byte("Inf")):
		found += "; JSON has no NaN or Infinity, so write null or leave the field out"
	}
	s.abort(CodeSyntax, "expected "+what+", found "+found)
}

// list reads a list. It calls item for each element, which item must consume.
func (s *scanner) list(item func(i int)) {
	for i := 0; s.next(i, ']'); i++ {
		if i == maxListItems {
			s.abort(CodeLimit, "over the limit on items in a list, which is "+strconv.Itoa(maxListItems))
			return
		}
		known := len(s.errs)
		item(i)
		if len(s.errs) > known {
			s.errs[known:].prefix(indexed("", i))
		}
	}
}

// countItem counts an item that is to be kept, and reports whether it is within the limit.
func (s *scanner) countItem() bool {
	s.items++
	if s.items > s.maxItems {
		s.abort(CodeLimit, "over the limit on the items of all lists together, which is "+strconv.Itoa(s.maxItems))
	}
	return !s.aborted
}

// object reads an object. It calls member for each value, which member must consume.
func (s *scanner) object(member func(name []byte)) {
	for i := 0; s.next(i, '}'); i++ {
		if s.peek() != '"' {
			s.expected("a field's name in double quotes")
			return
		}
		name, known := s.text(), len(s.errs)
		if s.take(':') {
			member(name)
		} else {
			s.expected("':'")
		}
		if len(s.errs) > known {
			s.errs[known:].prefix(printable(string(name)))
		}
	}
}

// next steps to entry i of a list or an object, and reports whether there is one.
func (s *scanner) next(i int, closer byte) bool {
	if i == 0 {
		s.pos++
		s.depth++
		if s.depth > maxNesting {
			s.abort(CodeLimit, "over the limit on nesting, which is "+strconv.Itoa(maxNesting))
		}
	}
	switch {
	case s.take(closer):
		s.depth--
		return false
	case i > 0 && !s.take(','):
		s.expected("',' or '" + string(closer) + "'")
	case i > 0 && s.peek() == closer:
		s.abort(CodeSyntax, "JSON allows no comma before '"+string(closer)+"'")
	}
	return !s.aborted
}

// text reads a string. The result may point into the input.
func (s *scanner) text() []byte {
	begin, escaped := s.pos, false
	for s.pos++; s.pos < len(s.data) && s.data[s.pos] != '"' && s.data[s.pos] >= ' '; s.pos++ {
		if s.data[s.pos] == '\\' && s.pos+1 < len(s.data) {
			escaped = true
			s.pos++
		}
	}
	if s.pos == len(s.data) || s.data[s.pos] != '"' {
		s.expected(`a closing '"'`)
		return nil
	}
	s.pos++
	raw := s.data[begin+1 : s.pos-1]
	if !utf8.Valid(raw) {
		s.errs.addf("", CodeSyntax, "the text is not UTF-8")
	}
	if !escaped {
		return raw
	}
	var unescaped string
	if json.Unmarshal(s.data[begin:s.pos], &unescaped) != nil {
		s.pos = begin
		s.abort(CodeSyntax, `a string has a bad escape; a backslash is written \\`)
	}
	return []byte(unescaped)
}

func startsNumber(c byte) bool { return c == '-' || '0' <= c && c <= '9' }

// number reads a JSON number.
func (s *scanner) number() float64 {
	begin := s.pos
	negative := s.skipAny("-")
	first := s.pos
	mantissa, count := s.digits(0)
	if count > 1 && s.data[first] == '0' {
		s.pos = first
		s.abort(CodeSyntax, "a number cannot have a leading zero")
	}
	decimals := 0
	if s.skipAny(".") {
		mantissa, decimals = s.digits(mantissa)
	}
	if s.skipAny("eE") {
		s.skipAny("+-")
		s.digits(0)
	} else if count+decimals < len(powersOfTen) {
		// Both operands are exact, so the quotient is rounded as ParseFloat would.
		value := float64(mantissa) / powersOfTen[decimals]
		if negative {
			return -value
		}
		return value
	}
	if s.aborted {
		return 0
	}
	value, err := strconv.ParseFloat(string(s.data[begin:s.pos]), 64)
	if err != nil {
		s.errs.addf("", CodeInvalid, "the number is too large")
		return 0
	}
	return value
}

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// digits reads one or more digits and appends them to value.
func (s *scanner) digits(value uint64) (longer uint64, count int) {
	for _, c := range s.data[s.pos:] {
		if c < '0' || c > '9' {
			break
		}
		value = value*10 + uint64(c-'0')
		count++
	}
	s.pos += count
	if count == 0 {
		s.expected("a digit")
	}
	return value, count
}

// skipAny consumes the next byte if it is the first or the last of chars.
func (s *scanner) skipAny(chars string) bool {
	found := s.pos < len(s.data) && (s.data[s.pos] == chars[0] || s.data[s.pos] == chars[len(chars)-1])
	if found {
		s.pos++
	}
	return found
}

// skip consumes the next value and returns the name of its type.
func (s *scanner) skip() string {
	switch c := s.peek(); {
	case c == '{':
		s.object(func([]byte) { s.skip() })
		return "an object"
	case c == '[':
		s.list(func(int) { s.skip() })
		return "a list"
	case c == '"':
		s.text()
		return "a string"
	case startsNumber(c):
		s.number()
		return "a number"
	case s.literal("true"), s.literal("false"):
		return "true or false"
	case s.literal("null"):
		return "null"
	}
	s.expected("a value")
	return ""
}

// wrongType consumes a value of the wrong type and reports it.
func (s *scanner) wrongType(want string) {
	if found := s.skip(); !s.aborted {
		s.errs.addf("", CodeWrongType, "must be %s, not %s", want, found)
	}
}
