package vroom

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/baton-dispatch/baton/pkg/model"
)

// object is a JSON object that is being read. Its fields are taken one by one, so that each error
// has a path and no field can go unnoticed.
type object struct {
	*faults
	path   string
	fields map[string]json.RawMessage
	// known lists the keys that have been asked for.
	known []string
}

// readObject calls read for a valid JSON value, and then refuses the fields that it did not take.
func (f *faults) readObject(path string, text json.RawMessage, read func(*object)) {
	decoder := json.NewDecoder(bytes.NewReader(text))
	if opening, _ := decoder.Token(); opening != json.Delim('{') {
		f.addf(path, model.CodeWrongType, "must be an object")
		return
	}
	o := &object{faults: f, path: path, fields: map[string]json.RawMessage{}}
	for decoder.More() {
		var value json.RawMessage
		token, _ := decoder.Token()
		_ = decoder.Decode(&value) // The text is valid.
		key := fmt.Sprint(token)
		if o.has(key) {
			f.addf(o.pathOf(key), model.CodeDuplicate, "the field is given twice")
		}
		o.fields[key] = value
	}
	read(o)
	for _, key := range o.keys() {
		f.addf(o.pathOf(key), model.CodeUnknownField, "unknown field; expected one of %s", strings.Join(o.known, ", "))
	}
}

func (o *object) has(key string) bool { return o.fields[key] != nil }

// keys lists the fields that have not been taken.
func (o *object) keys() []string { return slices.Sorted(maps.Keys(o.fields)) }

// pathOf shortens and escapes the key, which may be any text.
func (o *object) pathOf(key string) string {
	quoted := strconv.Quote(fmt.Sprintf("%.64s", key))
	return strings.TrimPrefix(o.path+"."+quoted[1:len(quoted)-1], ".")
}

// take removes a field and returns it. It returns nil for one that is absent or null.
func (o *object) take(key string) json.RawMessage {
	text := o.fields[key]
	delete(o.fields, key)
	o.known = append(o.known, key)
	if string(text) == "null" {
		return nil
	}
	return text
}

func (o *object) require(keys ...string) {
	for _, key := range keys {
		if !o.has(key) || string(o.fields[key]) == "null" {
			o.addf(o.pathOf(key), model.CodeMissing, "must be given")
		}
	}
}

// value decodes a field, and reports whether it was given and valid.
func (o *object) value(key string, into any) bool {
	text := o.take(key)
	if text == nil {
		return false
	}
	err := json.Unmarshal(text, into)
	if errs, located := errors.AsType[model.Errors](err); located {
		o.errs = append(o.errs, errs.Under(o.pathOf(key))...)
	} else if err != nil {
		o.addf(o.pathOf(key), model.CodeWrongType, "must be %s", describeType(into))
	}
	return err == nil
}

func describeType(into any) string {
	const whole = "from 0 to 4294967295"
	switch into.(type) {
	case *string:
		return "a string"
	case *float64:
		return "a number"
	case *uint64:
		return "a whole number that is not negative"
	case *uint32, **uint32:
		return "a whole number " + whole
	case *[]uint32:
		return "a list of whole numbers " + whole
	case *[][]uint32:
		return "a list of [start, end], in whole seconds " + whole
	case *map[string]uint32:
		return "an object of whole numbers " + whole
	case *[]float64:
		return "[lon, lat]"
	default:
		return "a list"
	}
}

// child reads a field that is an object.
func (o *object) child(key string, read func(*object)) {
	if text := o.take(key); text != nil {
		o.readObject(o.pathOf(key), text, read)
	}
}

// each reads a field that is a list of objects.
func (o *object) each(key string, read func(*object)) {
	var items []json.RawMessage
	o.value(key, &items)
	for i, item := range items {
		o.readObject(fmt.Sprintf("%s[%d]", o.pathOf(key), i), item, read)
	}
}

// checkSyntax says where a text stops being JSON.
func checkSyntax(data []byte) error {
	err, _ := errors.AsType[*json.SyntaxError](json.Unmarshal(data, new(struct{})))
	if err == nil {
		return nil
	}
	line := 1 + bytes.Count(data[:err.Offset], []byte{'\n'})
	return model.Errors{{Code: model.CodeSyntax, Message: fmt.Sprintf("%v (line %d)", err, line)}}
}
