package hierarchy

// queue is a binary heap of vertices by cost. Each entry has the cost in its upper half, so that
// ties go to the lower vertex. container/heap would allocate for each.
type queue []uint64

func (q *queue) push(cost, vertex uint32) {
	entry, heap := uint64(cost)<<32|uint64(vertex), append(*q, 0)
	i := len(heap) - 1
	for ; i > 0 && heap[(i-1)/2] > entry; i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i], *q = entry, heap
}

func (q *queue) pop() (cost, vertex uint32) {
	heap := *q
	top, n := heap[0], len(heap)-1
	last, i := heap[n], 0
	for child := 1; child < n; child = 2*i + 1 {
		if heap[child+1] < heap[child] {
			child++
		}
		if heap[child] >= last {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i], *q = last, heap[:n]
	return uint32(top >> 32), uint32(top)
}
