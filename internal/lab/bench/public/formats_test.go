package public

import (
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
)

var samples = map[Format]string{LiLim: "triangle", Sartori: "ring", Cordeau: "ride", LyuYu: "relay"}

func sampleText(tb testing.TB, format Format) string {
	tb.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", string(format), samples[format]+".txt"))
	if err != nil {
		tb.Fatal(err)
	}
	return string(text)
}

func load(t *testing.T, format Format, pattern string) []Instance {
	t.Helper()
	instances, err := Load(format, filepath.Join("testdata", string(format)), regexp.MustCompile(pattern))
	if err != nil {
		t.Fatal(err)
	}
	return instances
}

func TestEachFormatGivesItsProblem(t *testing.T) {
	// @ stands for the day.
	for format, body := range map[Format]string{
		LiLim: `"travel": {"model": "euclidean"}, "settings": {"max_delay_s": 0},
			"vehicles": [{"id": "v0", "start": {"x": 0, "y": 0}, "end": {"x": 0, "y": 0}, "capacity": {"units": 10}, "speed_kmh": 60,
				"shift": {"from": "@00:00:00Z", "to": "@01:40:00Z"}}],
			"demands": [{"id": "1", "kind": "goods", "load": {"units": 6},
				"pickup": {"x": 3000, "y": 4000, "service_s": 120, "window": {"from": "@00:10:00Z", "to": "@00:20:00Z"}},
				"delivery": {"x": 3000, "y": 0, "service_s": 60, "window": {"from": "@00:00:00Z", "to": "@00:50:00Z"}}}]`,
		Sartori: `"travel": {"model": "matrix", "distances_m": [[0, 1000, 9000], [8000, 0, 2000], [3000, 7000, 0]],
				"durations_s": [[0, 60, 540], [480, 0, 120], [180, 420, 0]]}, "settings": {"max_delay_s": 0},
			"sites": [{"id": "0", "lat": 47.5, "lon": 6.5}, {"id": "1", "lat": 47.6, "lon": 6.5}, {"id": "2", "lat": 47.6, "lon": 6.6}],
			"vehicles": [{"id": "v0", "start": {"site": "0"}, "end": {"site": "0"}, "capacity": {"units": 30},
				"shift": {"from": "@00:00:00Z", "to": "@04:00:00Z"}}],
			"demands": [{"id": "1", "kind": "goods", "load": {"units": 7},
				"pickup": {"site": "1", "service_s": 300, "window": {"from": "@00:05:00Z", "to": "@01:00:00Z"}},
				"delivery": {"site": "2", "service_s": 240, "window": {"from": "@00:00:00Z", "to": "@01:30:00Z"}}}]`,
		Cordeau: `"travel": {"model": "euclidean"}, "settings": {"max_delay_s": 0},
			"vehicles": [{"id": "v0", "start": {"x": 0, "y": 0}, "end": {"x": 0, "y": 0}, "capacity": {"units": 3}, "speed_kmh": 60,
				"max_duration_s": 5400, "shift": {"from": "@00:00:00Z", "to": "@06:40:00Z"}}],
			"demands": [{"id": "1", "kind": "passenger", "load": {"units": 2}, "max_ride_s": 1800,
				"pickup": {"x": 1500, "y": 0, "service_s": 180, "window": {"from": "@00:00:00Z", "to": "2026-03-03T00:00:00Z"}},
				"delivery": {"x": 1500, "y": 2000, "service_s": 180, "window": {"from": "@00:40:00Z", "to": "@00:55:00Z"}}}]`,
		LyuYu: `"travel": {"model": "euclidean"}, "settings": {"max_delay_s": 0, "max_transfers": 1},
			"sites": [{"id": "t0", "x": 10000, "y": 0, "open": {"from": "@00:01:00Z", "to": "@00:24:00Z"}, "transfer": {"storage": {"units": 1000000}}}],
			"vehicles": [
				{"id": "v0", "start": {"x": 0, "y": 0}, "end": {"x": 0, "y": 0}, "capacity": {"units": 9}, "speed_kmh": 60,
					"shift": {"from": "@00:00:00Z", "to": "@00:25:00Z"}},
				{"id": "v1", "start": {"x": 20000, "y": 0}, "end": {"x": 20000, "y": 0}, "capacity": {"units": 9}, "speed_kmh": 60,
					"shift": {"from": "@00:00:00Z", "to": "@00:26:00Z"}}],
			"demands": [{"id": "0", "kind": "goods", "load": {"units": 4},
				"pickup": {"x": 0, "y": 0, "window": {"from": "@00:00:00Z", "to": "@00:20:00Z"}},
				"delivery": {"x": 20000, "y": 0, "window": {"from": "@00:00:00Z", "to": "@00:30:00Z"}}}]`,
	} {
		want, err := model.DecodeProblem([]byte(strings.ReplaceAll(`{"now": "@00:00:00Z", `+body+`}`, "@", "2026-03-02T")))
		if err != nil {
			t.Fatal(err)
		}
		if got := load(t, format, samples[format])[0].Problem; !reflect.DeepEqual(got, want) {
			t.Errorf("%s:\ngot  %+v\nwant %+v", format, got, want)
		}
	}
}

func TestFleetSizeComesFromBestKnown(t *testing.T) {
	instances := load(t, LiLim, "")
	tight, triangle := instances[0], instances[1]
	if len(tight.Problem.Vehicles) != 3 || tight.BestM != 0 {
		t.Errorf("with no record: %d vehicles and a best of %v", len(tight.Problem.Vehicles), tight.BestM)
	}
	if len(triangle.Problem.Vehicles) != 1 || triangle.BestM != 10_000 {
		t.Errorf("with a record: %d vehicles and a best of %v", len(triangle.Problem.Vehicles), triangle.BestM)
	}
}

func TestAFileInAnotherFormatOrCutShortIsRefused(t *testing.T) {
	for format := range samples {
		text := sampleText(t, format)
		for other := range samples {
			if _, err := parse(other, text, 0); (err == nil) != (other == format) {
				t.Errorf("%s read as %s: %v", format, other, err)
			}
		}
		lines := strings.Split(strings.TrimSpace(text), "\n")
		if _, err := parse(format, strings.Join(lines[:len(lines)-2], "\n"), 0); err == nil {
			t.Errorf("%s is read without its last lines", format)
		}
	}
}

func TestParseErrorsNameTheCause(t *testing.T) {
	good := sampleText(t, LiLim)
	for _, c := range []struct{ instance, best, want string }{
		{strings.Replace(good, "20", "2O", 1), "", `a.txt, read as lilim: line 3: "2O" is not a number`},
		{strings.Replace(good, "20", "5", 1), "", "demands[0].pickup.window: to is before from"},
		{good, "instance;cost\na;10\n", "best.csv: it needs the columns"},
		{good, "instance,cost\na,\n", "best.csv: row 2: cost"},
		{good, "instance,cost,vehicles\na,1,two\n", "best.csv: row 2: vehicles"},
	} {
		dir := t.TempDir()
		for name, text := range map[string]string{"a.txt": c.instance, "best.csv": c.best} {
			if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		if _, err := Load(LiLim, dir, nil); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for format := range samples {
		f.Add(string(format), sampleText(f, format))
	}
	f.Fuzz(func(t *testing.T, format, text string) {
		if p, err := parse(Format(format), text, 0); err == nil && p.Validate() != nil {
			t.Error("the problem is not valid")
		}
	})
}
