package roads

import (
	"math/bits"
	"sync/atomic"
)

// legCacheBits gives a legCache 16 MB.
const legCacheBits = 20

// legCache keeps recent legs, since a search asks for the same ones again and again. It takes no
// lock. A new leg replaces whichever one is in its slot.
type legCache [1 << legCacheBits]struct {
	// check is the key xor the leg, so that halves written by two goroutines match no key.
	check, leg atomic.Uint64
}

func legKey(from, to *spot) uint64 { return from.id + bits.RotateLeft64(to.id, 21) }

func (c *legCache) get(key uint64) (leg uint64, found bool) {
	slot := &c[key%uint64(len(c))]
	leg = slot.leg.Load()
	return leg, slot.check.Load()^leg == key
}

func (c *legCache) put(key, leg uint64) {
	slot := &c[key%uint64(len(c))]
	slot.leg.Store(leg)
	slot.check.Store(key ^ leg)
}
