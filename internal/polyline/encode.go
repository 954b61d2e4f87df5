package polyline

import (
	"encoding/base64"
	"encoding/binary"
	"math"
)

// Encoded is a line as short text: each point's differences from the one before, as varints in
// base 64. It is part of a fleet's stored state, so a change needs a new format there.
type Encoded string

// fields returns a point's fields, each with the steps per unit that are kept of it.
func (p *Point) fields() ([4]*float64, [4]float64) {
	return [...]*float64{&p.Lat, &p.Lon, &p.Seconds, &p.Metres}, [...]float64{1e5, 1e5, 10, 1}
}

// Encode keeps places to about a metre, and times to a tenth of a second.
func (l Line) Encode() Encoded {
	var data []byte
	var before [4]int64
	for i := range l {
		values, steps := l[i].fields()
		for k, value := range values {
			now := int64(math.Round(*value * steps[k]))
			data, before[k] = binary.AppendVarint(data, now-before[k]), now
		}
	}
	return Encoded(base64.RawStdEncoding.EncodeToString(data))
}

// Decode returns nil for text that is empty or is no line.
func (e Encoded) Decode() Line {
	data, err := base64.RawStdEncoding.DecodeString(string(e))
	l := make(Line, 0, len(data)/4)
	var sums [4]int64
	for err == nil && len(data) > 0 {
		var p Point
		values, steps := p.fields()
		for k, value := range values {
			difference, size := binary.Varint(data)
			if size <= 0 {
				return nil
			}
			sums[k] += difference
			*value, data = float64(sums[k])/steps[k], data[size:]
		}
		l = append(l, p)
	}
	if len(l) < 2 {
		return nil
	}
	return l
}
