// Package crash turns a panic into an error. Left alone, a panic in any goroutine
// ends the process, and with it every other network of a batch or a worker.
package crash

import (
	"fmt"
	"runtime/debug"
)

// Bug is a panic, with the stack of the goroutine in which it began.
type Bug struct {
	value any
	stack []byte
}

func (b *Bug) Error() string { return fmt.Sprintf("a bug in graphlearn: %v\n%s", b.value, b.stack) }

// Capture describes what recover returned. Call it in the deferred function, while
// the stack still shows the panic. A Bug that another goroutine passed on stays as it is.
func Capture(recovered any) *Bug {
	if bug, ok := recovered.(*Bug); ok {
		return bug
	}
	return &Bug{recovered, debug.Stack()}
}

// Guard returns the error of work, or a [*Bug] if it panics.
func Guard(work func() error) (err error) {
	defer func() {
		if recovered := recover(); recovered != nil {
			err = Capture(recovered)
		}
	}()
	return work()
}
