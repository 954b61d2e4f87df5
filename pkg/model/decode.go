package model

import (
	"bytes"
	"math"
	"reflect"
	"strings"
	"time"
)

// DecodeProblem reads and validates a problem. Its error is of type [Errors].
func DecodeProblem(data []byte) (*Problem, error) {
	var p Problem
	if err := decodeFile(data, &p); err != nil {
		return nil, err
	}
	if err := p.Validate(); err != nil {
		return nil, err
	}
	return &p, nil
}

// DecodeResult reads a result, whose plans package verify can then check. Its
// error is of type [Errors].
func DecodeResult(data []byte) (*Result, error) {
	var r Result
	if err := decodeFile(data, &r); err != nil {
		return nil, err
	}
	return &r, nil
}

func decodeFile(data []byte, into any) error {
	return decode(data, into, "a file's bytes", MaxFileBytes)
}

func decode(data []byte, into any, limit string, maximum int) error {
	s := scanner{data: bytes.TrimPrefix(data, []byte("\uFEFF")), maxItems: maximum / bytesPerItem}
	if len(data) > maximum {
		s.errs.overLimit("", limit, maximum)
		return s.errs
	}
	s.value(reflect.ValueOf(into).Elem())
	s.peek()
	if s.pos < len(s.data) {
		s.expected("nothing after the JSON value")
	}
	return s.errs.orNil()
}

// selfDecoder is a type with its own decoding.
type selfDecoder interface{ decode(s *scanner) }

// value reads the next value into v. It continues after an error, to find the others.
func (s *scanner) value(v reflect.Value) {
	switch target := v.Addr().Interface().(type) {
	case *string:
		*target = s.string()
	case *float64:
		*target = s.float()
	case *int:
		*target = s.integer()
	case *bool:
		*target = s.literal("true")
		if !*target && !s.literal("false") {
			s.wrongType("true or false")
		}
	case *time.Time:
		*target = s.time()
	case selfDecoder:
		target.decode(s)
	default:
		s.byKind(v)
	}
}

func (s *scanner) byKind(v reflect.Value) {
	switch v.Kind() {
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		s.value(v.Elem())
	case reflect.Slice:
		s.slice(v)
	case reflect.Struct:
		s.structure(v)
	default: // The other types of the formats are named strings.
		v.SetString(s.string())
	}
}

func (s *scanner) string() string {
	if s.peek() != '"' {
		s.wrongType("a string")
		return ""
	}
	return string(s.text())
}

func (s *scanner) float() float64 {
	if !startsNumber(s.peek()) {
		s.wrongType("a number")
		return 0
	}
	return s.number()
}

func (s *scanner) integer() int {
	value := s.float()
	if value != math.Trunc(value) || math.Abs(value) > 1<<53 {
		s.errs.addf("", CodeInvalid, "must be a whole number of at most 15 digits")
		return 0
	}
	return int(value)
}

func (s *scanner) time() time.Time {
	const example = `"2026-03-02T08:00:00Z"`
	if s.peek() != '"' {
		s.wrongType("a time such as " + example)
		return time.Time{}
	}
	// RFC 3339 also allows lower case, and a space for the T.
	text := strings.Replace(strings.ToUpper(string(s.text())), " ", "T", 1)
	// ISO 8601 also writes an offset with no colon, or with no minutes.
	for _, layout := range [...]string{time.RFC3339, "2006-01-02T15:04:05-0700", "2006-01-02T15:04:05-07"} {
		if t, err := time.Parse(layout, text); err == nil {
			t = t.UTC().Truncate(time.Millisecond)
			s.errs.year("", t)
			return t
		}
	}
	if _, err := time.Parse(time.RFC3339, text+"Z"); err == nil {
		s.errs.addf("", CodeInvalid, "the time has no offset; add Z for UTC, or one such as +01:00")
	} else if !s.aborted {
		s.errs.addf("", CodeInvalid, "must be an RFC 3339 time such as %s", example)
	}
	return time.Time{}
}

func (s *scanner) slice(v reflect.Value) {
	if s.peek() != '[' {
		s.wrongType("a list")
		return
	}
	v.Set(reflect.MakeSlice(v.Type(), 0, 0))
	s.list(func(i int) {
		if s.enoughErrors() {
			s.skip()
			return
		}
		if !s.countItem() {
			return
		}
		if i == v.Cap() {
			v.Grow(max(i, 1))
		}
		v.SetLen(i + 1)
		s.value(v.Index(i))
	})
}

func (s *scanner) structure(v reflect.Value) {
	if s.peek() != '{' {
		s.wrongType("an object")
		return
	}
	info := structInfos()[v.Type()]
	var seen, given uint64
	s.object(func(name []byte) {
		f, known := info.fields[string(name)]
		switch {
		case !known:
			if !s.enoughErrors() {
				s.errs.addf("", CodeUnknownField, "unknown field; %s", suggest(string(name), info.names))
			}
			s.skip()
		case seen&f.bit != 0:
			s.errs.addf("", CodeDuplicate, "the field is given twice")
			s.skip()
		case s.literal("null"):
			// Null leaves a field out, but it is also how Go writes an empty list.
			if v.FieldByIndex(f.index).Kind() == reflect.Slice {
				given |= f.bit
			}
		default:
			given |= f.bit
			s.value(v.FieldByIndex(f.index))
		}
		seen |= f.bit
	})
	for _, name := range info.required {
		if given&info.fields[name].bit == 0 && !s.aborted {
			s.errs.addf(name, CodeMissing, "must be given")
		}
	}
}

func (l *Load) decode(s *scanner) {
	if s.peek() != '{' {
		s.wrongType(`an object such as {"seats": 2}`)
		return
	}
	*l = Load{}
	s.object(func(name []byte) {
		if _, twice := (*l)[string(name)]; twice {
			s.errs.addf("", CodeDuplicate, "the dimension is given twice")
		}
		// One dimension over the limit is enough for validation to refuse the load.
		if amount := s.float(); len(*l) <= maxDimensions {
			(*l)[string(name)] = amount
		}
	})
}
