package optimizer

import "testing"

func TestThreadsAreLeasedInOrder(t *testing.T) {
	c := threadPool{free: 4}
	alone := c.request()
	second, gone, third := c.request(), c.request(), c.request()
	if alone.threads != 4 || isClosed(second.granted) || !c.contended() {
		t.Fatalf("the first fleet has %d threads and the second %d", alone.threads, second.threads)
	}
	c.release(gone)
	c.release(alone)
	again := c.request()
	if second.threads != 2 || third.threads != 2 || isClosed(again.granted) {
		t.Fatalf("the leases have threads %d, %d and %d", second.threads, third.threads, again.threads)
	}
	for _, held := range []*lease{second, third, again} {
		if !isClosed(held.granted) {
			t.Error("a lease was not granted")
		}
		c.release(held)
	}
	if c.free != 4 || c.contended() {
		t.Errorf("%d threads of 4 came back", c.free)
	}
}
