package neo4j

import (
	"context"
	"errors"
	"maps"
	"time"

	bolt "github.com/neo4j/neo4j-go-driver/v5/neo4j"
)

// timePerWrite is what a slow server may take for each node or relationship, on top of the timeout.
const timePerWrite = 200 * time.Microsecond

var (
	errStalled   = errors.New("the server went silent")
	errAbandoned = errors.New("the rest of the rows were not wanted")
)

type params = map[string]any

// transaction is one transaction, with a watchdog that ends it when the server goes silent.
type transaction struct {
	bolt     bolt.ExplicitTransaction
	ctx      context.Context
	watchdog *time.Timer
	timeout  time.Duration
	// writes counts the nodes and relationships written, which make the commit slow.
	writes int
	// beforeConstraints says that another run may just now be building the index of
	// Player nodes. A hint to use it would then fail the statement.
	beforeConstraints bool
}

// transact runs work once and commits. The driver's own retries are not used:
// they repeat a transaction that can never fit in memory.
//
// The server ends the transaction after a time that grows with size, the
// nodes and relationships that it may touch. That frees the locks of a client
// that vanished without closing its connection.
func (g *Graph) transact(ctx context.Context, size int, work func(*transaction) error) error {
	ctx, abandon := context.WithCancelCause(ctx)
	defer abandon(nil)
	// The driver heeds cancellation only in a context that has a deadline.
	ctx, cancel := context.WithTimeout(ctx, 1000*time.Hour)
	defer cancel()
	tx := &transaction{ctx: ctx, timeout: g.timeout, watchdog: time.AfterFunc(g.timeout, func() { abandon(errStalled) })}
	defer tx.watchdog.Stop()

	session := g.session(ctx)
	// Closing rolls back what was not committed.
	defer func() {
		tx.watchdog.Reset(g.timeout)
		_ = session.Close(ctx)
	}()
	lifetime := 2*g.timeout + time.Duration(size)*timePerWrite
	var err error
	if tx.bolt, err = session.BeginTransaction(ctx, bolt.WithTxTimeout(lifetime)); err == nil {
		err = work(tx)
	}
	if err == nil {
		tx.watchdog.Reset(g.timeout + time.Duration(tx.writes)*timePerWrite)
		err = tx.bolt.Commit(ctx)
	}
	if err != nil && errors.Is(context.Cause(ctx), errStalled) {
		return errStalled
	}
	return err
}

// each runs a statement and passes on each row.
func (tx *transaction) each(cypher string, p params, visit func(row []any)) error {
	return tx.until(cypher, p, func(row []any) bool {
		visit(row)
		return true
	})
}

// until is each for a visitor that may return false to see no more rows.
func (tx *transaction) until(cypher string, p params, visit func(row []any) bool) error {
	tx.watchdog.Reset(tx.timeout)
	result, err := tx.bolt.Run(tx.ctx, cypher, p)
	if err != nil {
		return err
	}
	for result.Next(tx.ctx) {
		tx.watchdog.Reset(tx.timeout)
		if !visit(result.Record().Values) {
			return errAbandoned
		}
	}
	// The client's own work between statements is no silence of the server's.
	tx.watchdog.Stop()
	return result.Err()
}

// row runs a statement and returns its last row, or nil if it has none.
func (tx *transaction) row(cypher string, p params) ([]any, error) {
	var last []any
	err := tx.each(cypher, p, func(row []any) { last = row })
	return last, err
}

// with returns p and more together.
func with(p, more params) params {
	maps.Copy(more, p)
	return more
}

// as returns a value from the server as a T, or T's zero if it is null or was changed to another type.
func as[T any](value any) T {
	typed, _ := value.(T)
	return typed
}

func asStrings(value any) []string {
	var texts []string
	for _, item := range as[[]any](value) {
		texts = append(texts, as[string](item))
	}
	return texts
}
