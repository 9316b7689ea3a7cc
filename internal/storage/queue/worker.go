package queue

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"

	"github.com/graphlearn/graphlearn/internal/failure/crash"
	"github.com/graphlearn/graphlearn/internal/failure/redact"
	"github.com/graphlearn/graphlearn/internal/storage/store"
	"github.com/graphlearn/graphlearn/schema"
)

const (
	// stopGrace fits in the 30 s that Kubernetes allows between SIGTERM and SIGKILL.
	stopGrace = 15 * time.Second
	// rescueMargin gives a job that timed out the time to say so, before it counts as dead.
	rescueMargin = 15 * time.Second
	pollEvery    = 500 * time.Millisecond
)

// Worker takes tasks from the queue.
type Worker struct {
	Store       *store.Store
	Concurrency int
	// JobTimeout ends an attempt. A little after it, the job of a dead worker is rescued.
	JobTimeout time.Duration
	// UntilEmpty makes Run return once no job is waiting, running or due for a retry.
	UntilEmpty bool
	// Do runs a task's input. An error that is schema.ErrInvalid alone is not retried.
	Do       func(ctx context.Context, input []byte) (schema.Status, error)
	Schedule *Schedule
	Log      *slog.Logger
}

// Run works until ctx ends. Jobs in hand then get a short while to finish, and
// those that do not go back to the queue. That is an error only with UntilEmpty.
func (w *Worker) Run(ctx context.Context) error {
	// River would log the same refusal for ever.
	if err := w.Store.CheckQueueRights(ctx); err != nil {
		return err
	}
	workers := river.NewWorkers()
	river.AddWorker(workers, river.WorkFunc(func(jobCtx context.Context, job *river.Job[taskArgs]) error {
		return w.work(jobCtx, job, ctx.Err)
	}))
	// Every worker knows this kind, or as the leader it would discard such jobs instead of rescuing them.
	river.AddWorker(workers, river.WorkFunc(w.enqueueOnSchedule))
	queues := map[string]river.QueueConfig{river.QueueDefault: {MaxWorkers: w.Concurrency}}
	if w.Schedule != nil {
		queues[scheduleQueue(w.Schedule.Network)] = river.QueueConfig{MaxWorkers: 1}
	}
	client, err := river.NewClient(riverpgxv5.New(w.Store.Pool()), &river.Config{
		Schema:               store.Schema,
		Queues:               queues,
		Workers:              workers,
		JobTimeout:           w.JobTimeout,
		RescueStuckJobsAfter: w.JobTimeout + rescueMargin,
		SoftStopTimeout:      stopGrace,
		// LISTEN does not work behind PgBouncer in transaction mode.
		PollOnly:          true,
		FetchPollInterval: pollEvery,
		// The default would hold a worker to ten small networks a second.
		FetchCooldown: river.FetchCooldownMin,
		// Only the tables' owner may reindex, and a worker's role need not be that.
		ReindexerSchedule: river.NeverSchedule(),
		Logger:            slog.New(warningsOnly{w.Log.Handler()}),
	})
	if err != nil {
		return err
	}
	if err := w.announce(ctx, true); err != nil {
		return err
	}
	// River takes a cancellation for a request to stop, but a deadline for a fault.
	running, stop := context.WithCancel(context.WithoutCancel(ctx))
	defer stop()
	defer context.AfterFunc(ctx, stop)()
	if err := client.Start(running); err != nil {
		return store.Explain(err)
	}
	go w.followSchedules(running, client)
	if w.UntilEmpty {
		err = w.waitUntilEmpty(ctx)
		stop()
	}
	<-client.Stopped()
	return err
}

func (w *Worker) waitUntilEmpty(ctx context.Context) error {
	for busy := true; busy; {
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(pollEvery / 2):
		}
		err := w.Store.Pool().QueryRow(ctx, `
			SELECT EXISTS (SELECT FROM graphlearn.river_job
			               WHERE state IN ('available', 'running', 'retryable', 'scheduled') AND queue = $1)`, river.QueueDefault).Scan(&busy)
		// River logs a store that is down, and waits for it.
		busy = busy || err != nil
	}
	return nil
}

// work makes one attempt at a task. stopping returns an error once the worker has been told to stop.
func (w *Worker) work(ctx context.Context, job *river.Job[taskArgs], stopping func() error) error {
	var input []byte
	var overtaken bool
	err := w.Store.Pool().QueryRow(ctx, `
		SELECT input, EXISTS (SELECT FROM graphlearn.tasks WHERE network = t.network AND task_id > t.task_id AND job_id IS NOT NULL)
		FROM graphlearn.tasks t WHERE job_id = $1 AND status IS NULL`, job.ID).Scan(&input, &overtaken)
	if errors.Is(err, pgx.ErrNoRows) {
		// An earlier attempt ended the task, and died before River heard of it.
		return nil
	}
	if err != nil {
		return store.Explain(err)
	}
	// First attempts run even so: else the end of a batch would starve whenever batches come too fast.
	if overtaken && job.Attempt > 1 {
		return w.endTask(ctx, job.ID, schema.Superseded, "")
	}

	var status schema.Status
	// River would catch a panic too, but leave the task open after its last attempt.
	err = crash.Guard(func() (err error) {
		status, err = w.Do(ctx, input)
		return err
	})
	if err == nil {
		return w.endTask(ctx, job.ID, status, "")
	}
	if ctx.Err() != nil && stopping() != nil {
		return river.JobSnooze(0)
	}
	// River stores the message.
	failure := errors.New(store.Text(redact.Passwords(err.Error())))
	if !hopeless(err) && job.Attempt < job.MaxAttempts {
		w.Log.Warn("the job will be retried", "network", job.Args.Network, "attempt", job.Attempt, "cause", failure)
		return failure
	}
	if err := w.endTask(ctx, job.ID, schema.Failed, failure.Error()); err != nil {
		return err
	}
	w.Log.Error("the job failed", "network", job.Args.Network, "attempt", job.Attempt, "cause", failure)
	return river.JobCancel(failure)
}

func hopeless(err error) bool {
	return errors.Is(err, schema.ErrInvalid) && !errors.Is(err, schema.ErrTemporary)
}

func (w *Worker) endTask(ctx context.Context, job int64, status schema.Status, message string) error {
	ctx, cancel := store.Finishing(ctx)
	defer cancel()
	return w.Store.Exec(ctx, `
		UPDATE graphlearn.tasks SET status = $2, error = nullif($3, ''), input = NULL, ended_at = now() WHERE job_id = $1`, job, status, message)
}

// warningsOnly keeps River's routine messages out of the log.
type warningsOnly struct{ slog.Handler }

func (h warningsOnly) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && h.Handler.Enabled(ctx, level)
}
