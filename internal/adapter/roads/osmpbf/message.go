package osmpbf

import "google.golang.org/protobuf/encoding/protowire"

// message steps through the fields of a protocol buffer.
type message struct {
	rest []byte
	err  error

	field int
	// bytes is the current field's content. For a number it is its encoding, which is also a
	// packed list of one.
	bytes  []byte
	number uint64
}

func (m *message) next() bool {
	if len(m.rest) == 0 || m.err != nil {
		return false
	}
	field, kind, size := protowire.ConsumeField(m.rest)
	if size < 0 {
		m.err = ErrDamaged
		return false
	}
	_, _, tagSize := protowire.ConsumeTag(m.rest)
	m.field, m.bytes, m.number, m.rest = int(field), m.rest[tagSize:size], 0, m.rest[size:]
	switch kind {
	case protowire.VarintType:
		m.number, _ = protowire.ConsumeVarint(m.bytes)
	case protowire.BytesType:
		m.bytes, _ = protowire.ConsumeBytes(m.bytes)
	default:
	}
	return true
}

// appendNumbers appends the current field, which is a packed list.
func (m *message) appendNumbers(list []int64) []int64 {
	for rest := m.bytes; len(rest) > 0; {
		number, size := protowire.ConsumeVarint(rest)
		if size < 0 {
			m.err = ErrDamaged
			break
		}
		list, rest = append(list, int64(number)), rest[size:]
	}
	return list
}

// undoDeltas turns signed differences into the values that they add up to.
func undoDeltas(list []int64) []int64 {
	var sum int64
	for i, delta := range list {
		sum += protowire.DecodeZigZag(uint64(delta))
		list[i] = sum
	}
	return list
}
