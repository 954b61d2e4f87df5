package model_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
)

func decodeWithData(data string) (model.Data, error) {
	items, err := model.DecodeBatch([]byte(`{"demands": [{"id": "a", "data": ` + data + `, "pickup": {"site": "p"}, "delivery": {"site": "d"}}]}`))
	if err != nil {
		return "", err
	} else if items[0].Errors != nil {
		return items[0].Value.Data, items[0].Errors
	}
	return items[0].Value.Data, nil
}

func TestAnyJSONIsDataAndSurvivesEncoding(t *testing.T) {
	deep := strings.Repeat("[", 500) + strings.Repeat("]", 500)
	for given, want := range map[string]model.Data{
		`{ "b": [1.50, true], "a": "x y", "a": null }`: `{"b":[1.50,true],"a":"x y","a":null}`,
		`"<\u003e \\u003c \u2028"`:                     `"<> \\u003c ` + "\u2028" + `"`,
		`1e999`:                                        `1e999`, `false`: `false`, `""`: `""`, `null`: ``, deep: model.Data(deep),
		"[" + strings.Repeat(" ", model.MaxDataBytes) + "]": `[]`,
	} {
		got, err := decodeWithData(given)
		if err != nil || got != want {
			t.Errorf("%.50s gives %.50s, %v", given, got, err)
		}
		encoded, err := json.Marshal(got)
		if again, _ := decodeWithData(string(encoded)); err != nil || again != want {
			t.Errorf("%.50s comes back as %.50s, %v", given, again, err)
		}
	}
}

func TestErrorsInDataQuoteNoneOfIt(t *testing.T) {
	for given, want := range map[string]string{
		`{"secret": ☃}`:                "the value that begins here is not JSON (line 1, column 34)",
		`{"secret": "` + "\xff" + `"}`: "must be JSON in UTF-8",
		`{"secret": "` + strings.Repeat("x", model.MaxDataBytes) + `"}`: "over the limit on the bytes of a demand's data, which is 4096",
	} {
		if data, err := decodeWithData(given); data != "" || err == nil || err.Error() != "demands[0].data: "+want {
			t.Errorf("%.50s gives %.50s, %v", given, data, err)
		}
	}
}

func TestValidateChecksDataThatAProgramSet(t *testing.T) {
	stop := model.Task{Place: model.Place{Lat: new(1.0), Lon: new(1.0)}}
	p := model.Problem{Demands: []model.Demand{{ID: "a", Pickup: stop, Delivery: stop, Data: "unquoted"}}}
	if err := p.Validate(); err == nil || !strings.HasPrefix(err.Error(), "demands[0].data: ") {
		t.Errorf("got %v", err)
	}
}
