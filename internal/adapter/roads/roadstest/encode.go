package roadstest

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"math"
	"slices"

	"google.golang.org/protobuf/encoding/protowire"
)

// Encode returns the map as a PBF file, with a block for each kind of element. The numbers below
// are those of the fields in fileformat.proto and osmformat.proto.
func (m *Map) Encode() []byte {
	header := slices.Concat(field(4, []byte("OsmSchema-V0.6")), field(4, []byte("DenseNodes")))
	return slices.Concat(fileBlock("OSMHeader", header), dataBlock(m.encodeNodes), dataBlock(m.encodeWays), dataBlock(m.encodeRelations))
}

func (m *Map) encodeNodes(t *stringTable) []byte {
	var ids, lats, lons, tags []int64
	for i, n := range m.nodes {
		if place := n.at.Place(); !n.clipped {
			ids, lats, lons = append(ids, int64(i+1)), append(lats, int64(math.Round(*place.Lat*1e7))), append(lons, int64(math.Round(*place.Lon*1e7)))
			tags = append(append(tags, t.indices(splitTags(n.tags)...)...), 0)
		}
	}
	return field(2, slices.Concat(deltas(1, ids), deltas(8, lats), deltas(9, lons), packed(10, tags)))
}

func (m *Map) encodeWays(t *stringTable) (group []byte) {
	for i, w := range m.ways {
		group = append(group, field(3, slices.Concat(number(1, i+1), t.tags(w.tags), deltas(8, w.nodes)))...)
	}
	return group
}

func (m *Map) encodeRelations(t *stringTable) (group []byte) {
	const nodeType, wayType = 0, 1
	for i, r := range m.relations {
		roles, ids, types := []string{"from", "to"}, []int64{r.from, r.to}, []int64{wayType, wayType}
		if r.viaNode != 0 {
			roles, ids, types = append(roles, "via"), append(ids, r.viaNode), append(types, nodeType)
		}
		for _, id := range r.viaWays {
			roles, ids, types = append(roles, "via"), append(ids, id), append(types, wayType)
		}
		group = append(group, field(4, slices.Concat(number(1, i+1), t.tags(r.tags), packed(8, t.indices(roles...)), deltas(9, ids), packed(10, types)))...)
	}
	return group
}

type stringTable []string

func (t *stringTable) indices(texts ...string) (indices []int64) {
	for _, text := range texts {
		if !slices.Contains(*t, text) {
			*t = append(*t, text)
		}
		indices = append(indices, int64(slices.Index(*t, text)))
	}
	return indices
}

func (t *stringTable) tags(tags string) []byte {
	var keys, values []int64
	for pair := range slices.Chunk(t.indices(splitTags(tags)...), 2) {
		keys, values = append(keys, pair[0]), append(values, pair[1])
	}
	return append(packed(2, keys), packed(3, values)...)
}

func dataBlock(encodeGroup func(*stringTable) []byte) []byte {
	texts := stringTable{""}
	group := encodeGroup(&texts)
	var table []byte
	for _, text := range texts {
		table = append(table, field(1, []byte(text))...)
	}
	return fileBlock("OSMData", append(field(1, table), field(2, group)...))
}

func fileBlock(kind string, data []byte) []byte {
	var compressed bytes.Buffer
	w := zlib.NewWriter(&compressed)
	_, _ = w.Write(data) // A buffer takes everything.
	_ = w.Close()
	blob := append(number(2, len(data)), field(3, compressed.Bytes())...)
	header := append(field(1, []byte(kind)), number(3, len(blob))...)
	return slices.Concat(binary.BigEndian.AppendUint32(nil, uint32(len(header))), header, blob)
}

func field(n protowire.Number, content []byte) []byte {
	return protowire.AppendBytes(protowire.AppendTag(nil, n, protowire.BytesType), content)
}

func number(n protowire.Number, value int) []byte {
	return protowire.AppendVarint(protowire.AppendTag(nil, n, protowire.VarintType), uint64(value))
}

func packed(n protowire.Number, values []int64) []byte {
	var content []byte
	for _, value := range values {
		content = protowire.AppendVarint(content, uint64(value))
	}
	return field(n, content)
}

func deltas(n protowire.Number, values []int64) []byte {
	coded, before := make([]int64, len(values)), int64(0)
	for i, value := range values {
		coded[i], before = int64(protowire.EncodeZigZag(value-before)), value
	}
	return packed(n, coded)
}
