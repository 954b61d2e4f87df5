package model_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
)

// agreeOnSyntax checks that a decoder and encoding/json agree on what is valid JSON.
func agreeOnSyntax(t *testing.T, data []byte, err error) {
	t.Helper()
	errs, _ := errors.AsType[model.Errors](err)
	if err != nil && len(errs) == 0 {
		t.Fatalf("the error %v lists no field", err)
	}
	valid := json.Valid(bytes.TrimPrefix(data, []byte("\uFEFF")))
	if err == nil && !valid {
		t.Fatal("it takes what is not JSON")
	}
	if valid && slices.ContainsFunc(errs, func(f model.FieldError) bool {
		return f.Code == model.CodeSyntax && f.Message != "the text is not UTF-8"
	}) {
		t.Fatalf("it refuses JSON: %v", err)
	}
}

// checkRoundTrip checks that a decoded value is encoded and decoded again without
// loss.
func checkRoundTrip[T any](t *testing.T, value *T, decode func([]byte) (*T, error)) {
	t.Helper()
	first, err := json.Marshal(value)
	if err != nil {
		t.Fatal(err)
	}
	duplicate, err := decode(first)
	if err != nil {
		t.Fatalf("%s is refused: %v", first, err)
	}
	if second, err := json.Marshal(duplicate); err != nil || !bytes.Equal(first, second) {
		t.Fatalf("%s became %s, %v", first, second, err)
	}
}

func FuzzDecodeProblem(f *testing.F) {
	f.Add([]byte(sample))
	f.Add([]byte(matrixSample))
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := model.DecodeProblem(data)
		if agreeOnSyntax(t, data, err); err == nil {
			checkRoundTrip(t, p, model.DecodeProblem)
		}
	})
}

func FuzzDecodeResult(f *testing.F) {
	f.Add([]byte(`{"chosen": 0, "stats": {"proven": true}, "front": [{"objectives": {"cost": 1.5e3}, "unassigned": [{"demand": "b", "reason": "time"}],
		"routes": [{"vehicle": "van", "stops": [{"type": "start", "site": "\u00e9", "locked": false,
		"arrival": "2026-05-04T06:00:00Z", "start": "2026-05-04T06:00:00Z", "departure": "2026-05-04T06:00:00.5Z"}]}]}]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		r, err := model.DecodeResult(data)
		if agreeOnSyntax(t, data, err); err == nil {
			checkRoundTrip(t, r, model.DecodeResult)
		}
	})
}

func FuzzDecodeMessages(f *testing.F) {
	for _, message := range []string{setupSample, batchSample, cancelSample, progressSample} {
		f.Add([]byte(message))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		decodeTwice(t, data, model.DecodeSetup)
		decodeTwice(t, data, model.DecodeBatch)
		decodeTwice(t, data, model.DecodeCancel)
		decodeTwice(t, data, model.DecodeProgress)
	})
}

// decodeTwice checks that replicas would come to the same answer.
func decodeTwice[T any](t *testing.T, data []byte, decode func([]byte) (T, error)) {
	t.Helper()
	first, firstErr := decode(data)
	agreeOnSyntax(t, data, firstErr)
	if second, secondErr := decode(data); !reflect.DeepEqual(first, second) || !reflect.DeepEqual(firstErr, secondErr) {
		t.Fatalf("first %+v, %v\nthen %+v, %v", first, firstErr, second, secondErr)
	}
}

func FuzzNumbers(f *testing.F) {
	for _, number := range []string{"0", "-0.1", "47.638123", "123456789012345", "0.1234567890123456789", "18446744073709551617", "1E-7", "1e400", "1.", "-"} {
		f.Add(number)
	}
	f.Fuzz(func(t *testing.T, number string) {
		var got model.Matrix
		var want [][]*float64
		data := []byte("[[" + number + "]]")
		gotErr, wantErr := got.UnmarshalJSON(data), json.Unmarshal(data, &want)
		if wantErr != nil && gotErr == nil {
			t.Fatalf("%s is read as %v", data, got)
		}
		if wantErr != nil || len(want) != 1 || len(want[0]) != 1 || want[0][0] == nil {
			return
		}
		if gotErr != nil || math.Float64bits(got[0][0]) != math.Float64bits(*want[0][0]) {
			t.Fatalf("%s is read as %v, %v", data, got, gotErr)
		}
	})
}
