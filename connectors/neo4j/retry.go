package neo4j

import (
	"context"
	"math/rand/v2"
	"time"
)

// patience paces the retries of one piece of work. Its zero value has seen no failure.
// A backoff library would own the loop, but a writer retries at two depths, and starts afresh after each committed batch.
type patience struct {
	since time.Time
	pause time.Duration
}

// wait pauses before another try, or reports that none is worthwhile.
func (p *patience) wait(ctx context.Context, g *Graph, err error) bool {
	if ctx.Err() != nil || !mayPass(err) {
		return false
	}
	if p.since.IsZero() {
		p.since, p.pause = time.Now(), 20*time.Millisecond
	} else if time.Since(p.since) >= g.timeout {
		return false
	}
	g.log.Info("trying Neo4j again", "reason", reason(err))
	// At random, so that the two sides of a deadlock do not meet again.
	pause := p.pause/2 + rand.N(p.pause)
	p.pause = min(2*p.pause, 2*time.Second)
	return sleep(ctx, pause)
}

// sleep reports whether the pause ended before ctx did.
func sleep(ctx context.Context, pause time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(pause):
		return true
	}
}

func reason(err error) string {
	if server := serverError(err); server != nil {
		return server.Code
	}
	return err.Error()
}

// retry repeats work while its failures may pass, and explains the last one.
func (g *Graph) retry(ctx context.Context, work func() error) error {
	var p patience
	for {
		if err := work(); err == nil || !p.wait(ctx, g, err) {
			return g.explain(ctx, err)
		}
	}
}

// anySize lets a transaction that holds no locks run for as long as rows keep coming.
const anySize = 1 << 28

// view runs a transaction that only reads, with retries.
func (g *Graph) view(ctx context.Context, work func(*transaction) error) error {
	return g.retry(ctx, func() error { return g.transact(ctx, anySize, work) })
}

// statement runs one statement in a transaction of its own, once, as schema and administration commands need.
func (g *Graph) statement(ctx context.Context, cypher string, p params) ([][]any, error) {
	var rows [][]any
	err := g.transact(ctx, anySize, func(tx *transaction) error {
		return tx.each(cypher, p, func(row []any) { rows = append(rows, row) })
	})
	return rows, err
}
