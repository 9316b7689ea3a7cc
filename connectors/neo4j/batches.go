package neo4j

import (
	"cmp"
	"context"
	"sync"

	"github.com/graphlearn/graphlearn/internal/failure/crash"
)

// lanes is how many batches may be under way. The commit is over half of the
// server's work and the lock lets one commit at a time, so a third gains nothing.
const lanes = 2

// sign marks the network as unfinished, and notes every key that the batches
// may write, so that whoever comes after a crash knows what is ours.
func (w *writer) sign(tx *transaction, p *plan) error {
	return writeHeader(tx, w.target, with(w.job.claim(), params{
		"status": statusPublishing, "publisher": w.signature, "fingerprint": nil,
		"pendingNodeKeys": p.keys.node, "pendingEdgeKeys": p.keys.edge,
	}))
}

// checkSignature takes the lock, and fails if another writer has taken over.
func (w *writer) checkSignature(tx *transaction) error {
	ours, err := lockBatch(tx, w.target, w.signature)
	if err == nil && !ours {
		return w.job.overtaken()
	}
	return err
}

func (w *writer) writeBatches(ctx context.Context, p *plan) error {
	steps := p.steps()
	total, _ := totals(steps)
	done := 0
	for _, s := range steps {
		left := &backlog{spans: []span{{0, s.count}}, committed: func(items int) {
			done += items
			w.patience = patience{}
			w.progress(done, total)
		}}
		if err := w.writeStep(ctx, s, left); err != nil {
			return err
		}
	}
	return w.graph.transact(ctx, 0, func(tx *transaction) error {
		if err := w.checkSignature(tx); err != nil {
			return err
		}
		return w.job.finish(tx, p)
	})
}

// writeStep goes on past the failures after which a batch is surely rolled back, so that the plan still holds.
func (w *writer) writeStep(ctx context.Context, s step, left *backlog) error {
	for {
		w.inFlight = min(w.budget/lanes, batchBytes)
		left.failure = nil
		var group sync.WaitGroup
		for lane := range lanes {
			if lane == 0 || s.overlaps {
				group.Go(func() { w.drain(ctx, s, left) })
			}
		}
		group.Wait()
		switch err := left.failure; {
		case err == nil:
			return nil
		case w.shrink(err):
		case hasCode(err, "DeadlockDetected") && w.patience.wait(ctx, w.graph, err):
			// Another store format may lock more than we expect.
			s.overlaps = false
		case hasCode(err, "ConstraintValidationFailed"):
			// As when whoever took over has made the same nodes.
			return cmp.Or(w.graph.transact(ctx, 0, w.checkSignature), err)
		default:
			return err
		}
	}
}

func (w *writer) drain(ctx context.Context, s step, left *backlog) {
	for {
		batch, ok := left.take(s.fits(w.inFlight))
		if !ok {
			return
		}
		left.settle(batch, crash.Guard(func() error { return w.writeBatch(ctx, s, batch) }))
	}
}

func (w *writer) writeBatch(ctx context.Context, s step, batch span) error {
	return w.graph.transact(ctx, batch.to-batch.from, func(tx *transaction) error {
		tx.writes = batch.to - batch.from
		if err := s.write(tx, batch.from, batch.to); err != nil {
			return err
		}
		// Last, so that the other lane can commit meanwhile.
		return w.checkSignature(tx)
	})
}

// span is the items from up to to of a step.
type span struct{ from, to int }

// backlog is what the lanes have yet to commit of one step.
type backlog struct {
	mu        sync.Mutex
	spans     []span
	committed func(items int)
	// failure stops the lanes.
	failure error
}

func (b *backlog) take(items int) (span, bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for i := range b.spans {
		if s := &b.spans[i]; s.from < s.to && b.failure == nil {
			batch := span{s.from, min(s.from+items, s.to)}
			s.from = batch.to
			return batch, true
		}
	}
	return span{}, false
}

func (b *backlog) settle(batch span, err error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if err == nil {
		b.committed(batch.to - batch.from)
		return
	}
	b.spans = append(b.spans, batch)
	// A failure that surely rolled back must not hide the other lane's, whose outcome may be unknown.
	if b.failure == nil || outOfMemory(b.failure) || hasCode(b.failure, "DeadlockDetected") {
		b.failure = err
	}
}
