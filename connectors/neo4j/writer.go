package neo4j

import (
	"context"
	"crypto/rand"
	"errors"
)

// job is what differs between publishing a network and dropping it.
type job interface {
	lock(tx *transaction) (*header, error)
	// plan compares, or refuses. h is nil if the network does not exist.
	plan(tx *transaction, h *header) (*plan, error)
	// claim gives the header's properties that must stand before a first batch.
	claim() params
	// finish is the last write.
	finish(tx *transaction, p *plan) error
	// overtaken is the error for when another writer has taken over between two batches.
	overtaken() error
}

// errOutgrown asks for a new transaction at once, with a lifetime to match the stored network.
var errOutgrown = errors.New("the stored network is larger than expected")

// writer carries a job through: in one transaction or in batches, and past failures.
type writer struct {
	graph    *Graph
	target   Target
	job      job
	progress func(done, total int)
	// signature is in the header while our batches are under way.
	signature string
	// budget is the most bytes for one transaction, and size the nodes and relationships that it may touch.
	budget, size int
	// inFlight is the bytes that the current transaction was to take.
	inFlight int
	patience patience
	// outcome is from the first plan of which anything may have been committed.
	outcome *Outcome
}

func (g *Graph) newWriter(ctx context.Context, t Target, j job, size int, progress func(done, total int)) (*writer, error) {
	w := &writer{graph: g, target: t, job: j, size: size, progress: progress, signature: rand.Text()}
	if progress == nil {
		w.progress = func(int, int) {}
	}
	return w, g.retry(ctx, func() (err error) {
		w.budget, err = g.transactionBudget(ctx)
		return err
	})
}

// write plans afresh after each failure: a connection lost in a commit leaves its outcome unknown.
func (w *writer) write(ctx context.Context) (*Outcome, error) {
	for {
		err := w.attempt(ctx)
		if err == nil {
			break
		}
		if !errors.Is(err, errOutgrown) && !w.shrink(err) && !w.patience.wait(ctx, w.graph, err) {
			return nil, w.graph.explain(ctx, err)
		}
	}
	if w.outcome.Batched {
		w.outcome.Warnings = append(w.outcome.Warnings, "the changes were too large for one transaction on this server, and went in batches; "+
			"meanwhile the network's status was publishing")
	}
	return w.outcome, nil
}

// shrink reports whether a smaller transaction is worth trying. The same one would only fail again.
func (w *writer) shrink(err error) bool {
	if !outOfMemory(err) || w.inFlight <= minBudget {
		return false
	}
	w.budget = max(w.inFlight/4, minBudget)
	w.graph.log.Info("Neo4j is short of memory, going on in smaller transactions", "network", w.target.Network)
	return true
}

func (w *writer) attempt(ctx context.Context) error {
	var p *plan
	var batched bool
	w.inFlight = 0
	err := w.graph.transact(ctx, w.size, func(tx *transaction) (err error) {
		if p, err = w.lockAndPlan(tx); err != nil {
			return err
		}
		steps := p.steps()
		_, bytes := totals(steps)
		if batched = bytes > w.budget; batched {
			err = w.sign(tx, p)
		} else {
			w.inFlight = bytes
			err = w.writeAtOnce(tx, p, steps)
		}
		if err == nil {
			w.record(p, batched)
		}
		return err
	})
	if timedOut(err) {
		w.size *= 4
	}
	if err != nil || !batched {
		return err
	}
	w.graph.log.Info("writing in batches, since one transaction would be too large for Neo4j", "network", w.target.Network)
	return w.writeBatches(ctx, p)
}

func (w *writer) lockAndPlan(tx *transaction) (*plan, error) {
	h, err := w.job.lock(tx)
	if err != nil {
		return nil, err
	}
	if h != nil {
		if stored := h.count("players") + h.count("edges"); stored > 2*w.size+10_000 {
			w.size = stored
			return nil, errOutgrown
		}
	}
	return w.job.plan(tx, h)
}

func (w *writer) record(p *plan, batched bool) {
	if w.outcome == nil {
		w.outcome = &Outcome{Changes: p.changes}
	}
	w.outcome.Warnings = p.warnings
	w.outcome.Batched = w.outcome.Batched || batched
}

func (w *writer) writeAtOnce(tx *transaction, p *plan, steps []step) error {
	total, _ := totals(steps)
	for _, s := range steps {
		for from := 0; from < s.count; from += s.fits(batchBytes) {
			to := min(from+s.fits(batchBytes), s.count)
			if err := s.write(tx, from, to); err != nil {
				return err
			}
			tx.writes += to - from
			w.progress(tx.writes, total)
		}
	}
	return w.job.finish(tx, p)
}
