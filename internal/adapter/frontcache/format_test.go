package frontcache

import (
	"errors"
	"os"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/model"
)

// version1 is an entry as the first release wrote it. The file is never rewritten.
func version1(tb testing.TB) []byte {
	tb.Helper()
	entry, err := os.ReadFile("testdata/v1.front")
	testenv.Must(tb, err)
	return entry
}

func TestVersion1Opens(t *testing.T) {
	if got, err := decode(version1(t)); err != nil || !reflect.DeepEqual(got, sampleFront()) {
		t.Errorf("decode = %v, %v; want %v", got, err, sampleFront())
	}
}

func TestEncodingRoundTrips(t *testing.T) {
	step := rapid.Custom(func(t *rapid.T) model.Step {
		return model.Step{
			Type: rapid.SampledFrom(stepTypes).Draw(t, "type"), Locked: rapid.Bool().Draw(t, "locked"),
			Demand: rapid.String().Draw(t, "demand"), Site: rapid.String().Draw(t, "site"),
		}
	})
	outline := rapid.Map(rapid.MapOf(rapid.String(), rapid.SliceOf(step)), func(m map[string][]model.Step) model.Outline { return m })
	rapid.Check(t, func(t *rapid.T) {
		front := rapid.SliceOfN(outline, 0, 3).Draw(t, "front")
		entry, err := encode(front)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := decode(entry); err != nil || !reflect.DeepEqual(got, front) {
			t.Fatalf("decode = %v, %v", got, err)
		}
	})
}

func TestCorruptionIsDetected(t *testing.T) {
	entry := version1(t)
	for i := range entry {
		if _, err := decode(entry[:i]); !errors.Is(err, ErrCorrupt) {
			t.Errorf("cut at byte %d: %v", i, err)
		}
		for bit := range 8 {
			flipped := slices.Clone(entry)
			flipped[i] ^= 1 << bit
			if _, err := decode(flipped); !errors.Is(err, ErrCorrupt) && !errors.Is(err, ErrNewer) {
				t.Errorf("bit %d of byte %d flipped: %v", bit, i, err)
			}
		}
	}
}

// FuzzDecode also reads its input as a body, since few inputs pass the checksum.
func FuzzDecode(f *testing.F) {
	entry := version1(f)
	f.Add(entry)
	f.Add(entry[len("baton-front/1\nCRC!"):])
	f.Add([]byte("\xff\xff\xff\xff\xff\xff\xff\xff\x7f"))
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, read := range []func([]byte) ([]model.Outline, error){decode, decodeBody} {
			front, err := read(data)
			if errors.Is(err, ErrCorrupt) || errors.Is(err, ErrNewer) {
				continue
			}
			testenv.Must(t, err)
			written, err := encode(front)
			testenv.Must(t, err)
			if again, err := decode(written); err != nil || !reflect.DeepEqual(again, front) {
				t.Errorf("%v came back as %v, %v", front, again, err)
			}
		}
	})
}
