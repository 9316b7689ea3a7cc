package queue

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"

	"github.com/graphlearn/graphlearn/internal/failure/crash"
	"github.com/graphlearn/graphlearn/internal/failure/redact"
	"github.com/graphlearn/graphlearn/internal/storage/store"
)

const (
	announceEvery = 5 * time.Second
	// lookEvery is how late a scheduled batch may be.
	lookEvery = time.Second
	// announced holds of a schedule that a living worker has.
	announced = `schedules.seen_at > now() - interval '1 minute'`
)

// Schedule makes a worker enqueue a network's batch at set times. Of all the
// workers with a schedule for that network, one does so each time.
type Schedule struct {
	Network string
	// Times is what [ParseTimes] accepts.
	Times   string
	Enqueue func(context.Context) error
}

type scheduledArgs struct {
	Network string `json:"network"`
}

func (scheduledArgs) Kind() string { return "graphlearn_enqueue" }

// scheduleQueue is served only by the workers that know the network's source,
// so that no job has to describe one.
func scheduleQueue(network string) string {
	sum := sha256.Sum256([]byte(network))
	return fmt.Sprintf("schedule_%x", sum[:12])
}

func (w *Worker) enqueueOnSchedule(ctx context.Context, job *river.Job[scheduledArgs]) error {
	last, err := Batches(ctx, w.Store, store.Filter{Network: job.Args.Network, Limit: 1})
	if err == nil && len(last) > 0 && last[0].Queued > 0 {
		w.Log.Warn("skipped a scheduled batch, as the last one is still queued; add workers or schedule less often",
			"network", job.Args.Network, "queued", last[0].Queued)
		return nil
	}
	if err == nil {
		err = w.Schedule.Enqueue(ctx)
	}
	if err == nil {
		return nil
	}
	failure := errors.New(store.Text(redact.Passwords(err.Error())))
	w.Log.Error("the scheduled batch failed", "network", job.Args.Network, "attempt", job.Attempt, "cause", failure)
	if hopeless(err) {
		return river.JobCancel(failure)
	}
	return failure
}

// followSchedules starts the batches of all announced schedules as they fall due. River's own
// periodic jobs are not used: they keep the next time in the leader's memory, so each new
// leader starts the wait afresh, and a time that passes between two leaders is lost.
func (w *Worker) followSchedules(ctx context.Context, client *river.Client[pgx.Tx]) {
	announcing, looking := time.Tick(announceEvery), time.Tick(lookEvery)
	var lastWarning time.Time
	for {
		var err error
		select {
		case <-ctx.Done():
			return
		case <-announcing:
			err = w.announce(ctx, false)
		case <-looking:
			err = crash.Guard(func() error { return w.startDue(ctx, client) })
		}
		if err != nil && ctx.Err() == nil && time.Since(lastWarning) > announceEvery {
			w.Log.Warn("cannot follow the schedules", "cause", err)
			lastWarning = time.Now()
		}
	}
}

// announce says that this worker can enqueue its network. Where workers differ on
// the times, as during a deploy, those of the one that started last hold while it lives.
func (w *Worker) announce(ctx context.Context, starting bool) error {
	if w.Schedule == nil {
		return nil
	}
	return w.Store.Exec(ctx, `
		INSERT INTO graphlearn.schedules (network, schedule, seen_at) VALUES ($1, $2, now())
		ON CONFLICT (network) DO UPDATE SET schedule = $2, seen_at = now()
		WHERE $3 OR schedules.schedule = $2 OR NOT (`+announced+`)`, w.Schedule.Network, w.Schedule.Times, starting)
}

// dueSchedule is one whose time has come, or that has no time yet.
type dueSchedule struct {
	Network, Times string
	// Due is nil for a schedule that is new or has changed.
	Due *time.Time
	// Now is by the store's clock, which all workers share.
	Now time.Time
}

func (w *Worker) startDue(ctx context.Context, client *river.Client[pgx.Tx]) error {
	var unknown error
	err := w.Store.Write(ctx, func(tx pgx.Tx) error {
		rows, _ := tx.Query(ctx, `
			SELECT network, schedule, CASE WHEN due_for = schedule THEN due_at END, now() FROM graphlearn.schedules
			WHERE `+announced+` AND (due_for IS DISTINCT FROM schedule OR due_at <= now())
			FOR UPDATE SKIP LOCKED`)
		schedules, err := pgx.CollectRows(rows, pgx.RowToStructByPos[dueSchedule])
		if err != nil {
			return err
		}
		for _, s := range schedules {
			times, err := ParseTimes(s.Times)
			if err != nil {
				unknown = err // a newer worker's, which follows it itself
				continue
			}
			if s.Due != nil {
				if err := w.start(ctx, client, tx, s.Network); err != nil {
					return err
				}
			}
			_, err = tx.Exec(ctx, `UPDATE graphlearn.schedules SET due_at = $2, due_for = schedule WHERE network = $1`, s.Network, nextTime(times, s.Due, s.Now))
			if err != nil {
				return err
			}
		}
		return nil
	})
	return errors.Join(err, unknown)
}

// start adds the job that enqueues a network's batch. A network has one such job at a time.
func (w *Worker) start(ctx context.Context, client *river.Client[pgx.Tx], tx pgx.Tx, network string) error {
	inserted, err := client.InsertTx(ctx, tx, scheduledArgs{network}, &river.InsertOpts{
		Queue: scheduleQueue(network), MaxAttempts: maxAttempts, UniqueOpts: uniqueUntilEnded(),
	})
	switch {
	case err != nil || !inserted.UniqueSkippedAsDuplicate:
	case inserted.Job.State == rivertype.JobStateRunning:
		w.Log.Warn("skipped a scheduled batch, as the last one is still being read; schedule less often", "network", network)
	default:
		// The last one failed and is backing off, for up to an hour. It must not hold up this one.
		_, err = client.JobRetryTx(ctx, tx, inserted.Job.ID)
	}
	return err
}
