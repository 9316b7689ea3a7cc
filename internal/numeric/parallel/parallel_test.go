package parallel

import (
	"sync"
	"sync/atomic"
	"testing"
)

func TestLoopsCoverEachItemOnceWhileOthersRun(t *testing.T) {
	var callers sync.WaitGroup
	for threads := Threads(1); threads <= 5; threads++ {
		callers.Go(func() {
			for n := range 300 {
				visits, busy := make([]int, n), make([]atomic.Bool, threads)
				threads.For(n, 7, func(worker, lo, hi int) {
					if busy[worker].Swap(true) {
						t.Errorf("worker %d runs twice at once", worker)
					}
					defer busy[worker].Store(false)
					for i := lo; i < hi; i++ {
						visits[i] += int(threads.Sum(3, 1, func(_, _ int) float64 { return 1 }))
					}
				})
				for i, count := range visits {
					if count != 3 {
						t.Errorf("%d threads, %d items: item %d has %d, want 3", threads, n, i, count)
					}
				}
			}
		})
	}
	callers.Wait()
}
