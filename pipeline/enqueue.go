package pipeline

import (
	"context"
	"errors"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/storage/queue"
	"github.com/graphlearn/graphlearn/internal/storage/store"
	"github.com/graphlearn/graphlearn/schema"
)

// Enqueue reads a source once, and leaves each partition's table in the store for
// [Pipeline.Work] to sync; with a zero Split, the whole table. It needs Neo4j only
// for Split.DropAbsent. The Batch is never nil. Its Runs has only the partitions
// that cannot be learned: the others are enqueued even when there are such.
func (p *Pipeline) Enqueue(ctx context.Context, job Job, split Split) (*schema.Batch, error) {
	b := p.newBatch(job, split)
	return b.end(ctx, b.enqueue(ctx))
}

func (b *batch) validateForQueue() error {
	switch {
	case b.pipeline.config.Store == "":
		return store.ErrNotGiven
	case b.split.DropAbsent && b.pipeline.config.Neo4j == nil:
		return errNoGraph
	case b.job.Out != Folder{} || b.job.DryRun || b.job.Settings.Start != nil:
		return fault.Invalid("a queued job can have no folder, no dry run and no network to start from")
	}
	return nil
}

func (b *batch) enqueue(ctx context.Context) error {
	if err := b.validateForQueue(); err != nil {
		return err
	}
	partitions, err := b.read(ctx)
	if err != nil {
		return err
	}
	p := b.pipeline
	p.config.Progress("enqueuing")
	tasks, outcomes := make([]queue.Task, len(partitions)), make([]outcome, len(partitions))
	for i, partition := range partitions {
		job := b.split.jobFor(b.job, partition.Value)
		if tasks[i] = b.queueTask(job, partition); tasks[i].Err != nil {
			outcomes[i] = b.report(ctx, b.recordFailure(ctx, b.newRun(job, partition.Value), tasks[i].Err))
			b.summary.Runs = append(b.summary.Runs, outcomes[i].run)
		}
	}
	history, err := p.openStore(ctx)
	if err != nil {
		return err
	}
	waiting, err := queue.Enqueue(ctx, history, b.summary.ID, b.job.Target.Network, tasks)
	if err != nil {
		return err
	}
	b.summary.Status, b.summary.Jobs = schema.Running, len(tasks)
	p.config.Logger.Info("enqueued", "jobs", len(tasks)-len(b.summary.Runs)-waiting, "alreadyWaiting", waiting, "batch", b.summary.ID)
	return errors.Join(failures(outcomes), b.settleAbsent(ctx, b.presence(partitions)))
}

func (b *batch) queueTask(job Job, partition schema.Partition) queue.Task {
	queued := queue.Task{Network: job.Target.Network, Err: partition.Err}
	if queued.Err == nil {
		queued.Err = job.Target.Validate()
	}
	if queued.Err != nil {
		return queued
	}
	if size := numberBytes(partition.Table); size > maxTaskBytes {
		queued.Err = fault.Invalid("the table takes %d MiB, and the queue carries at most %d; use graphlearn sync for it", size>>20, maxTaskBytes>>20)
		return queued
	}
	t := b.taskFor(partition)
	queued.Input = func() ([]byte, error) { return t.encode(partition.Table) }
	queued.Fingerprint, queued.Err = t.fingerprint(partition.Table)
	return queued
}
