package eventlog

import "sync"

// maxRecent is how many of the stream's latest sequences a Store remembers.
const maxRecent = 4096

// recentEntries remembers which fleet each recent sequence belongs to, as far as this
// process's followers have received them. That spares a follower the request that
// checks whether a gap in its sequences hides a trim.
type recentEntries struct {
	mu sync.Mutex
	// slots is indexed by sequence, modulo its length.
	slots [maxRecent]struct {
		sequence uint64
		fleet    string
	}
}

func (r *recentEntries) add(sequence uint64, fleet string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	slot := &r.slots[sequence%maxRecent]
	slot.sequence, slot.fleet = sequence, fleet
}

// forget is called for each new consumer, since the stream may have been replaced by one
// that uses the same sequences again.
func (r *recentEntries) forget() {
	r.mu.Lock()
	defer r.mu.Unlock()
	clear(r.slots[:])
}

// explainsGaps reports whether the sequences above after and up to last are all known to be
// other fleets', except for the number that this fleet has received.
func (r *recentEntries) explainsGaps(fleet string, after, last uint64, received int) bool {
	if last == after+uint64(received) {
		return true
	} else if last <= after || last-after > maxRecent {
		return false
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	others := uint64(0)
	for sequence := after + 1; sequence < last; sequence++ {
		if slot := &r.slots[sequence%maxRecent]; slot.sequence == sequence && slot.fleet != fleet {
			others++
		}
	}
	return last == after+uint64(received)+others
}
