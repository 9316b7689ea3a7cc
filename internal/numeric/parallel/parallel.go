// Package parallel spreads loops over cores so that the result does not depend
// on how many there are: work is cut by size alone, and sums add up in order.
package parallel

import (
	"runtime"
	"sync/atomic"

	"github.com/graphlearn/graphlearn/internal/failure/crash"
)

// Threads is how many goroutines a loop may use. Zero means one for each core.
type Threads int

// Count is the number of goroutines, at least 1.
func (t Threads) Count() int {
	if t > 0 {
		return int(t)
	}
	return runtime.GOMAXPROCS(0)
}

// For calls body on consecutive ranges of at most grain items that cover [0, n).
// Calls with the same worker, which is below Count, never overlap in time.
// If a call panics, the ranges not yet begun are skipped and For panics in its caller's goroutine.
func (t Threads) For(n, grain int, body func(worker, lo, hi int)) {
	workers := min(t.Count(), (n+grain-1)/grain)
	if workers <= 1 {
		for lo := 0; lo < n; lo += grain {
			body(0, lo, min(lo+grain, n))
		}
		return
	}
	var next, finished atomic.Int64
	done := make(chan struct{})
	var bug atomic.Pointer[crash.Bug]
	guarded := func(worker, lo, hi int) {
		defer func() {
			if recovered := recover(); recovered != nil {
				bug.CompareAndSwap(nil, crash.Capture(recovered))
			}
		}()
		if bug.Load() == nil {
			body(worker, lo, hi)
		}
	}
	work := func(worker int) {
		for {
			lo := int(next.Add(int64(grain))) - grain
			if lo >= n {
				return
			}
			hi := min(lo+grain, n)
			guarded(worker, lo, hi)
			if finished.Add(int64(hi-lo)) == int64(n) {
				close(done)
			}
		}
	}
	for worker := 1; worker < workers; worker++ {
		start(func() { work(worker) })
	}
	work(0)
	// The wait is for the ranges, not the workers: one that starts late finds nothing to do.
	spinUntil(func() bool { return finished.Load() == int64(n) })
	<-done
	if first := bug.Load(); first != nil {
		panic(first)
	}
}

// Sum adds up what body returns for each range.
func (t Threads) Sum(n, grain int, body func(lo, hi int) float64) float64 {
	return Reduce(t, n, grain, body, func(a, b float64) float64 { return a + b })
}

// Reduce folds what body returns for each range, from the first range to the last.
func Reduce[T any](t Threads, n, grain int, body func(lo, hi int) T, fold func(a, b T) T) T {
	if n <= grain {
		return body(0, n)
	}
	parts := make([]T, (n+grain-1)/grain)
	t.For(n, grain, func(_, lo, hi int) { parts[lo/grain] = body(lo, hi) })
	total := parts[0]
	for _, part := range parts[1:] {
		total = fold(total, part)
	}
	return total
}
