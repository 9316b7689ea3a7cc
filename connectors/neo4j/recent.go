package neo4j

import (
	"sync"
	"time"
)

// recent remembers a fact about the server for a minute: long enough that
// thousands of publications ask once, and short enough that a worker notices
// a database that was rebuilt under it.
type recent[T any] struct {
	mu    sync.Mutex
	value T
	until time.Time
}

func (r *recent[T]) recall() (value T, fresh bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.value, time.Now().Before(r.until)
}

func (r *recent[T]) get(ask func() (T, error)) (T, error) {
	if value, fresh := r.recall(); fresh {
		return value, nil
	}
	// Outside the lock, so that no caller waits past its own context for another's.
	value, err := ask()
	if err == nil {
		r.mu.Lock()
		r.value, r.until = value, time.Now().Add(time.Minute)
		r.mu.Unlock()
	}
	return value, err
}
