package wire

import (
	"encoding/binary"
	"errors"
	"math"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Every round carries each stop of the fleet twice: as a step, and as a stop with its
// times. A custom encoding of those two lists is several times cheaper than CBOR.

var errCorrupt = errors.New("a packed list is corrupt")

func packSteps(steps []model.Step) []byte {
	p := make(packer, 0, 32*len(steps))
	p.count(len(steps))
	for i := range steps {
		p.step(steps[i])
	}
	return p
}

func unpackSteps(data []byte) ([]model.Step, error) {
	u := unpacker{remaining: string(data)}
	steps := makeList[model.Step](&u)
	for i := range steps {
		steps[i] = u.step()
	}
	return steps, u.err
}

func packStops(stops []model.Stop) []byte {
	p := make(packer, 0, 100*len(stops))
	p.count(len(stops))
	for i := range stops {
		s := &stops[i]
		p.step(model.Step{Type: s.Type, Demand: s.Demand, Site: s.Site, Locked: s.Locked})
		for _, coordinate := range [...]*float64{s.Lat, s.Lon, s.X, s.Y} {
			p.flag(coordinate != nil)
			if coordinate != nil {
				p.word(math.Float64bits(*coordinate))
			}
		}
		for _, t := range [...]time.Time{s.Arrival, s.Start, s.Departure} {
			p.word(uint64(t.UnixMicro()))
		}
		p.word(math.Float64bits(s.DistanceM))
	}
	return p
}

func unpackStops(data []byte) ([]model.Stop, error) {
	u := unpacker{remaining: string(data)}
	stops := makeList[model.Stop](&u)
	numbers := make([]float64, 0, 2*len(stops))
	for i := range stops {
		s, step := &stops[i], u.step()
		s.Type, s.Demand, s.Site, s.Locked = step.Type, step.Demand, step.Site, step.Locked
		for _, coordinate := range [...]**float64{&s.Lat, &s.Lon, &s.X, &s.Y} {
			if u.flag() {
				numbers = append(numbers, math.Float64frombits(u.word()))
				*coordinate = &numbers[len(numbers)-1]
			}
		}
		for _, t := range [...]*time.Time{&s.Arrival, &s.Start, &s.Departure} {
			*t = time.UnixMicro(int64(u.word())).UTC()
		}
		s.DistanceM = math.Float64frombits(u.word())
	}
	return stops, u.err
}

type packer []byte

func (p *packer) word(w uint64) { *p = binary.LittleEndian.AppendUint64(*p, w) }
func (p *packer) count(n int)   { *p = binary.LittleEndian.AppendUint32(*p, uint32(n)) }

func (p *packer) flag(set bool) {
	*p = append(*p, 0)
	if set {
		(*p)[len(*p)-1] = 1
	}
}

func (p *packer) step(s model.Step) {
	for _, text := range [...]string{string(s.Type), s.Demand, s.Site} {
		p.count(len(text))
		*p = append(*p, text...)
	}
	p.flag(s.Locked)
}

// unpacker decodes a packed list. All its strings share one allocation. Reading past
// the end returns zeros and sets err.
type unpacker struct {
	remaining string
	err       error
}

func (u *unpacker) take(n int) (taken string) {
	if n > len(u.remaining) {
		u.remaining, u.err = "", errCorrupt
		return "\x00\x00\x00\x00\x00\x00\x00\x00"
	}
	taken, u.remaining = u.remaining[:n], u.remaining[n:]
	return taken
}

func (u *unpacker) word() uint64 { return binary.LittleEndian.Uint64([]byte(u.take(8))) }
func (u *unpacker) flag() bool   { return u.take(1)[0] == 1 }

// count reads a length. It refuses one larger than the remaining bytes, which bounds
// allocations.
func (u *unpacker) count() int {
	n := binary.LittleEndian.Uint32([]byte(u.take(4)))
	if uint64(n) > uint64(len(u.remaining)) {
		u.remaining, u.err = "", errCorrupt
		return 0
	}
	return int(n)
}

func (u *unpacker) text() string { return u.take(u.count()) }

func (u *unpacker) step() model.Step {
	return model.Step{Type: model.StopType(u.text()), Demand: u.text(), Site: u.text(), Locked: u.flag()}
}

func makeList[T any](u *unpacker) []T {
	if n := u.count(); n > 0 {
		return make([]T, n)
	}
	return nil
}
