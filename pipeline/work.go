package pipeline

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/graphlearn/graphlearn/connectors/neo4j"
	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/storage/queue"
	"github.com/graphlearn/graphlearn/internal/storage/store"
	"github.com/graphlearn/graphlearn/schema"
)

const defaultJobTimeout = 30 * time.Minute

// WorkOptions tune a worker. The zero value takes one job at a time, on all cores, for ever.
type WorkOptions struct {
	// Concurrency is the number of jobs in hand at once, and Threads the cores for each.
	Concurrency, Threads int
	// JobTimeout ends an attempt, and is how long the job of a dead worker waits
	// to be rescued. It is 30 minutes unless set; give all workers the same.
	JobTimeout time.Duration
	// UntilEmpty stops the worker once no job is waiting, running or due for a retry.
	UntilEmpty bool
	// Schedule, if set, also enqueues a batch at set times.
	Schedule *Schedule
}

// Schedule is a call of [Pipeline.Enqueue] at set times. However many workers
// have it, one makes each call.
type Schedule struct {
	// Times has five cron fields, or is @hourly, @daily or such as "@every 30m".
	// It is in UTC unless it begins with a zone, as in "CRON_TZ=Europe/Zurich 0 3 * * *".
	Times string
	Job   Job
	Split Split
}

// Work syncs what [Pipeline.Enqueue] has left in the store. A temporary failure
// is retried, and bad data is not. When ctx ends, jobs in hand finish or go back
// to the queue, and Work returns nil, unless it was to go on until the queue is empty.
func (p *Pipeline) Work(ctx context.Context, options WorkOptions) error {
	if err := p.validateWork(options); err != nil {
		return err
	}
	_, history, err := p.open(ctx, "")
	if err != nil {
		return err
	}
	worker := queue.Worker{
		Store:       history,
		Concurrency: max(1, options.Concurrency),
		JobTimeout:  cmp.Or(options.JobTimeout, defaultJobTimeout),
		UntilEmpty:  options.UntilEmpty,
		Log:         p.config.Logger,
		Do: func(ctx context.Context, input []byte) (schema.Status, error) {
			return p.doTask(ctx, input, options.Threads)
		},
	}
	if s := options.Schedule; s != nil {
		worker.Schedule = &queue.Schedule{Network: s.Job.Target.Network, Times: s.Times, Enqueue: func(ctx context.Context) error {
			defer p.config.Progress("")
			_, err := p.Enqueue(ctx, s.Job, s.Split)
			return err
		}}
	}
	p.config.Logger.Info("waiting for jobs", "concurrency", worker.Concurrency)
	if err := worker.Run(ctx); err != nil {
		return err
	}
	p.config.Logger.Info("the worker has stopped")
	return nil
}

func (p *Pipeline) validateWork(options WorkOptions) error {
	s := options.Schedule
	switch {
	case p.config.Store == "":
		return store.ErrNotGiven
	case p.config.Neo4j == nil:
		return errNoGraph
	case options.Concurrency < 0 || options.Concurrency > 1000:
		return fault.Invalid("--concurrency is %d, but must be from 1 to 1000", options.Concurrency)
	case options.Threads < 0 || options.JobTimeout < 0:
		return fault.Invalid("--threads and --job-timeout must be positive")
	case s == nil:
		return nil
	case options.UntilEmpty:
		return fault.Invalid("--until-empty would stop the worker before its --schedule is due; give one of them")
	}
	_, err := queue.ParseTimes(s.Times)
	return cmp.Or(err, p.validate(s.Job), s.Split.validate(s.Job), p.newBatch(s.Job, s.Split).validateForQueue())
}

func (p *Pipeline) doTask(ctx context.Context, input []byte, threads int) (schema.Status, error) {
	defer p.config.Progress("")
	t, table, err := decodeTask(input)
	if err != nil {
		return schema.Failed, err
	}
	b := p.newBatch(t.job(), t.Options.Split)
	b.source, b.summary.ID, b.job.Settings.Threads = t.Source, t.Batch, threads
	outcomes := b.syncPartition(ctx, schema.Partition{Value: t.Partition, Table: table})
	err = failures(outcomes)
	switch {
	case err == nil && slices.ContainsFunc(outcomes, func(o outcome) bool { return o.run.Status == schema.Done }):
		return schema.Done, nil
	case err == nil:
		return schema.Unchanged, nil
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		return schema.Failed, fault.Temporary("stopped by the worker's --job-timeout")
	case errors.Is(err, schema.ErrInvalid) && !p.canLogIn(ctx):
		// A password changed under a running worker must not fail every job in the queue for good.
		return schema.Failed, fault.Temporary("%s", err.Error())
	}
	return schema.Failed, err
}

func (p *Pipeline) canLogIn(ctx context.Context) bool {
	graph, err := neo4j.Open(ctx, *p.config.Neo4j)
	if err == nil {
		_ = graph.Close(ctx)
	}
	return err == nil
}
