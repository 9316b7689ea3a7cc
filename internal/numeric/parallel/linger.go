package parallel

import (
	"runtime"
	"sync/atomic"
	"time"
)

// Waking a sleeping core can take longer than a whole loop of the solver. So a
// goroutine that has finished its part stays awake this long for the next.
const patience = 200 * time.Microsecond

// mailbox takes one task for a lingering goroutine, unless that has closed it first.
type mailbox = atomic.Pointer[func()]

var (
	lingering = make(chan *mailbox, 256)
	closed    = new(func())
)

// start runs task on a lingering goroutine, or else on a new one.
func start(task func()) {
	for {
		select {
		case box := <-lingering:
			if box.CompareAndSwap(nil, &task) {
				return
			}
		default:
			go linger(task)
			return
		}
	}
}

func linger(task func()) {
	for {
		task()
		box := new(mailbox)
		select {
		case lingering <- box:
		default:
			return
		}
		spinUntil(func() bool { return box.Load() != nil })
		if box.CompareAndSwap(nil, closed) {
			return
		}
		task = *box.Load()
	}
}

// spinUntil gives up when its patience ends, and yields to other goroutines meanwhile.
func spinUntil(ready func() bool) {
	for began := time.Now(); !ready() && time.Since(began) < patience; {
		runtime.Gosched()
	}
}
