package parallel

import (
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/graphlearn/graphlearn/internal/failure/crash"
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

func TestAPanicInAnotherGoroutineReachesTheCaller(t *testing.T) {
	begun := make(chan struct{})
	err := crash.Guard(func() error {
		Threads(2).For(2, 1, func(worker, _, _ int) {
			if worker == 0 {
				<-begun // leaves the other range to the other worker
				return
			}
			close(begun)
			panic("out of range")
		})
		return nil
	})
	if err == nil || !strings.Contains(err.Error(), "out of range") || !strings.Contains(err.Error(), "parallel.linger") {
		t.Errorf("want the panic with its own goroutine's stack, got %v", err)
	}
}
