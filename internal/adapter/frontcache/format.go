package frontcache

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"maps"
	"slices"
	"strconv"

	"github.com/baton-dispatch/baton/pkg/model"
)

// An entry begins with the line "baton-front/<version>" in every version. In
// version 1 the rest is as follows, where each number is an unsigned varint and
// each id an index into the names:
//
//	checksum  CRC-32 of what follows, four bytes, big-endian
//	names     count, then for each: length, bytes
//	plans     count, then for each: count of routes
//	route     vehicle, count of steps
//	step      flags, demand, and a site if the flags say so
const (
	magic         = "baton-front/"
	formatVersion = 1
)

// A step's flags are its index in stepTypes and these bits.
const (
	typeMask   = 3
	lockedFlag = 4
	siteFlag   = 8
)

var stepTypes = []model.StopType{model.Pickup, model.Drop, model.Collect, model.Delivery}

type encoder struct {
	index        map[string]int
	names, plans []byte
}

func encode(front []model.Outline) ([]byte, error) {
	e := encoder{index: map[string]int{}}
	e.number(len(front))
	for _, outline := range front {
		e.number(len(outline))
		for _, vehicle := range slices.Sorted(maps.Keys(outline)) {
			if err := e.route(vehicle, outline[vehicle]); err != nil {
				return nil, err
			}
		}
	}
	body := slices.Concat(binary.AppendUvarint(nil, uint64(len(e.index))), e.names, e.plans)
	head := fmt.Appendf(nil, "%s%d\n", magic, formatVersion)
	return append(binary.BigEndian.AppendUint32(head, crc32.ChecksumIEEE(body)), body...), nil
}

func (e *encoder) route(vehicle string, steps []model.Step) error {
	e.name(vehicle)
	e.number(len(steps))
	for _, step := range steps {
		flags := slices.Index(stepTypes, step.Type)
		if flags < 0 {
			return fmt.Errorf("vehicle %q has a step of type %q", vehicle, step.Type)
		}
		if step.Locked {
			flags |= lockedFlag
		}
		if step.Site != "" {
			flags |= siteFlag
		}
		e.number(flags)
		e.name(step.Demand)
		if step.Site != "" {
			e.name(step.Site)
		}
	}
	return nil
}

func (e *encoder) number(n int) { e.plans = binary.AppendUvarint(e.plans, uint64(n)) }

func (e *encoder) name(name string) {
	i, known := e.index[name]
	if !known {
		i = len(e.index)
		e.index[name] = i
		e.names = append(binary.AppendUvarint(e.names, uint64(len(name))), name...)
	}
	e.number(i)
}

func decode(entry []byte) ([]model.Outline, error) {
	line, rest, found := bytes.Cut(entry, []byte("\n"))
	digits, hasMagic := bytes.CutPrefix(line, []byte(magic))
	version, err := strconv.ParseUint(string(digits), 10, 32)
	switch {
	case !found || !hasMagic || err != nil || version == 0:
		return nil, fmt.Errorf("%w: it has no header", ErrCorrupt)
	case version > formatVersion:
		return nil, newerFormatError(version)
	case len(rest) < crc32.Size || binary.BigEndian.Uint32(rest) != crc32.ChecksumIEEE(rest[crc32.Size:]):
		return nil, fmt.Errorf("%w: its checksum is wrong", ErrCorrupt)
	}
	return decodeBody(rest[crc32.Size:])
}

func newerFormatError(version uint64) error {
	return fmt.Errorf("%w: its format is %d and this release reads %d", ErrNewer, version, formatVersion)
}

// decoder returns zeros after its first error, so that callers check only at the end.
type decoder struct {
	rest   []byte
	names  []string
	failed bool
}

func decodeBody(body []byte) ([]model.Outline, error) {
	d := decoder{rest: body}
	d.names = make([]string, d.count())
	for i := range d.names {
		n := d.count()
		d.names[i], d.rest = string(d.rest[:n]), d.rest[n:]
	}
	front := make([]model.Outline, d.count())
	for i := range front {
		routes := d.count()
		front[i] = make(model.Outline, routes)
		for range routes {
			vehicle := d.name()
			front[i][vehicle] = d.steps()
		}
	}
	if d.failed || len(d.rest) > 0 {
		return nil, fmt.Errorf("%w: its body is malformed", ErrCorrupt)
	}
	return front, nil
}

func (d *decoder) steps() []model.Step {
	steps := make([]model.Step, d.count())
	for i := range steps {
		flags := d.uvarintBelow(2 * siteFlag)
		steps[i] = model.Step{Type: stepTypes[flags&typeMask], Demand: d.name(), Locked: flags&lockedFlag != 0}
		if flags&siteFlag != 0 {
			steps[i].Site = d.name()
		}
	}
	return steps
}

func (d *decoder) uvarintBelow(limit int) int {
	n, size := binary.Uvarint(d.rest)
	if size <= 0 || n >= uint64(limit) {
		d.failed, d.rest = true, nil
		return 0
	}
	d.rest = d.rest[size:]
	return int(n)
}

// count reads a number of items. Each item takes at least one byte, which bounds what a
// corrupt count can allocate.
func (d *decoder) count() int {
	n := d.uvarintBelow(len(d.rest))
	if n > len(d.rest) {
		d.failed, d.rest = true, nil
		return 0
	}
	return n
}

func (d *decoder) name() string {
	i := d.uvarintBelow(len(d.names))
	if d.failed {
		return ""
	}
	return d.names[i]
}
