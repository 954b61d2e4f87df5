package osmpbf

import (
	"cmp"
	"slices"
)

// Tags holds keys and values in turn.
type Tags []string

// Get returns the value of the first of some keys that is present, or "".
func (t Tags) Get(keys ...string) string {
	for _, key := range keys {
		for i := 0; i+1 < len(t); i += 2 {
			if t[i] == key {
				return t[i+1]
			}
		}
	}
	return ""
}

// Node is a point.
type Node struct {
	ID int64
	// Lat and Lon are in billionths of a degree.
	Lat, Lon int64
	Tags     Tags
}

// Way is a line through nodes.
type Way struct {
	ID    int64
	Nodes []int64
	Tags  Tags
}

// Relation is a group of elements.
type Relation struct {
	Members []Member
	Tags    Tags
}

// Member is an element of a relation.
type Member struct {
	Type MemberType
	ID   int64
	Role string
}

// MemberType is the kind of element that a member is.
type MemberType int64

// The types of member that routing reads.
const (
	NodeMember MemberType = iota
	WayMember
)

// The field numbers of osmformat.proto. Those of an element index [decoder.lists].
const (
	stringTableField, groupField                     = 1, 2
	granularityField, latOffsetField, lonOffsetField = 17, 19, 20
	nodeField, denseField, wayField, relationField   = 1, 2, 3, 4

	idField, keysField, valuesField        = 1, 2, 3
	latField, lonField, denseTagsField     = 8, 9, 10
	refsField                              = 8
	rolesField, memberIDsField, typesField = 8, 9, 10
)

// decoder turns blocks into elements.
type decoder struct {
	Handler
	strings                           []string
	granularity, latOffset, lonOffset int64
	// lists holds the numbers of the current element, by field.
	lists [denseTagsField + 1][]int64
	tags  Tags
	err   error
}

func (d *decoder) block(data []byte) error {
	d.strings, d.granularity, d.latOffset, d.lonOffset = d.strings[:0], 100, 0, 0
	var groups [][]byte
	m := message{rest: data}
	for m.next() {
		switch m.field {
		case stringTableField:
			table := message{rest: m.bytes}
			for table.next() {
				d.strings = append(d.strings, string(table.bytes))
			}
			m.err = table.err
		case groupField:
			groups = append(groups, m.bytes)
		case granularityField:
			d.granularity = int64(m.number)
		case latOffsetField:
			d.latOffset = int64(m.number)
		case lonOffsetField:
			d.lonOffset = int64(m.number)
		}
	}
	d.err = m.err
	for _, group := range groups {
		d.group(group)
	}
	return d.err
}

func (d *decoder) group(data []byte) {
	m := message{rest: data}
	for d.err == nil && m.next() {
		switch {
		case (m.field == nodeField || m.field == denseField) && d.Node != nil:
			d.load(m.bytes)
			d.nodes(m.field == denseField)
		case m.field == wayField && d.Way != nil:
			d.load(m.bytes)
			d.way()
		case m.field == relationField && d.Relation != nil:
			d.load(m.bytes)
			d.relation()
		}
	}
	d.err = cmp.Or(d.err, m.err)
}

// load reads an element's lists.
func (d *decoder) load(data []byte) {
	for i := range d.lists {
		d.lists[i] = d.lists[i][:0]
	}
	m := message{rest: data}
	for m.next() {
		if m.field <= valuesField || m.field >= latField && m.field <= denseTagsField {
			d.lists[m.field] = m.appendNumbers(d.lists[m.field])
		}
	}
	d.err = m.err
}

// require notes damage unless a condition holds, and reports whether there is none.
func (d *decoder) require(condition bool) bool {
	if !condition {
		d.err = ErrDamaged
	}
	return d.err == nil
}

func (d *decoder) text(index int64) string {
	if !d.require(index >= 0 && index < int64(len(d.strings))) {
		return ""
	}
	return d.strings[index]
}

func (d *decoder) ownTags() Tags {
	keys, values := d.lists[keysField], d.lists[valuesField]
	d.tags = d.tags[:0]
	if d.require(len(keys) == len(values)) {
		for i := range keys {
			d.tags = append(d.tags, d.text(keys[i]), d.text(values[i]))
		}
	}
	return d.tags
}

// nextDenseTags takes one node's tags from a list in which a zero ends each node's.
func (d *decoder) nextDenseTags(list []int64) (tags Tags, rest []int64) {
	for d.tags = d.tags[:0]; len(list) > 1 && list[0] != 0; list = list[2:] {
		d.tags = append(d.tags, d.text(list[0]), d.text(list[1]))
	}
	return d.tags, list[min(1, len(list)):]
}

// nodes reads dense nodes, or a single one, whose numbers are coded like lists of one.
func (d *decoder) nodes(dense bool) {
	ids, lats, lons := undoDeltas(d.lists[idField]), undoDeltas(d.lists[latField]), undoDeltas(d.lists[lonField])
	denseTags := d.lists[denseTagsField]
	var n Node
	for i := 0; i < len(ids) && d.require(len(lats) == len(ids) && len(lons) == len(ids)); i++ {
		n.ID, n.Lat, n.Lon = ids[i], d.latOffset+d.granularity*lats[i], d.lonOffset+d.granularity*lons[i]
		if dense {
			n.Tags, denseTags = d.nextDenseTags(denseTags)
		} else {
			n.Tags = d.ownTags()
		}
		if d.require(max(n.Lat, -n.Lat) <= 90e9 && max(n.Lon, -n.Lon) <= 180e9) {
			d.Node(&n)
		}
	}
}

func (d *decoder) way() {
	if tags := d.ownTags(); d.require(len(d.lists[idField]) == 1) {
		d.Way(&Way{ID: d.lists[idField][0], Nodes: undoDeltas(d.lists[refsField]), Tags: tags})
	}
}

func (d *decoder) relation() {
	roles, ids, types := d.lists[rolesField], undoDeltas(d.lists[memberIDsField]), d.lists[typesField]
	r := Relation{Tags: d.ownTags()}
	if !d.require(len(roles) == len(ids) && len(types) == len(ids)) {
		return
	}
	r.Members = slices.Grow(r.Members, len(ids))
	for i, id := range ids {
		r.Members = append(r.Members, Member{MemberType(types[i]), id, d.text(roles[i])})
	}
	d.Relation(&r)
}
