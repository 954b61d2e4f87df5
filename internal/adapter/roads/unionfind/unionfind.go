// Package unionfind keeps track of which vertices are connected.
package unionfind

// Sets gives each vertex's parent, which is itself at a root.
type Sets []uint32

// New returns a set for each vertex.
func New(vertices int) Sets {
	sets := make(Sets, vertices)
	for v := range sets {
		sets[v] = uint32(v)
	}
	return sets
}

// Root returns the vertex that stands for a vertex's set.
func (s Sets) Root(v uint32) uint32 {
	for ; s[v] != v; v = s[v] {
		s[v] = s[s[v]]
	}
	return v
}

// Join merges the sets of two vertices. The second one's root stands for both.
func (s Sets) Join(a, b uint32) { s[s.Root(a)] = s.Root(b) }
