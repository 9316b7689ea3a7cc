package queue

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"
	"github.com/robfig/cron/v3"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/failure/redact"
	"github.com/graphlearn/graphlearn/internal/storage/store"
)

const announceEvery = 5 * time.Second

// Schedule makes a worker enqueue a network's batch at set times. Of all the
// workers with a schedule for that network, one does so each time.
type Schedule struct {
	Network string
	// Times is what [ParseTimes] accepts.
	Times   string
	Enqueue func(context.Context) error
}

// ParseTimes reads five cron fields, or a word such as @daily or @every 6h. Times
// are in UTC, whichever machine leads, unless the text begins with CRON_TZ=Zone.
func ParseTimes(times string) (cron.Schedule, error) {
	zoned := times
	if !strings.HasPrefix(times, "CRON_TZ=") && !strings.HasPrefix(times, "TZ=") {
		zoned = "CRON_TZ=UTC " + times
	} else if !strings.Contains(times, " ") {
		zoned += " " // the parser panics on a zone alone
	}
	parsed, err := cron.ParseStandard(zoned)
	if err != nil {
		return nil, fault.Invalid(`--schedule %q: %w; give five cron fields such as "0 3 * * *", or @hourly, @daily or "@every 30m"`, times, err)
	}
	if parsed.Next(time.Now()).IsZero() {
		return nil, fault.Invalid("--schedule %q names a day that never comes", times)
	}
	return parsed, nil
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

// follower keeps a client's periodic jobs equal to the schedules that living
// workers announce, as any client may be elected to run them.
type follower struct {
	worker   *Worker
	periodic *river.PeriodicJobBundle
	handles  map[announcement]rivertype.PeriodicJobHandle
}

type announcement struct{ Network, Times string }

func (f *follower) follow(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(announceEvery):
		}
		if err := f.refresh(ctx); err != nil && ctx.Err() == nil {
			f.worker.Log.Warn("cannot read the schedules", "cause", err)
		}
	}
}

func (f *follower) refresh(ctx context.Context) error {
	pool := f.worker.Store.Pool()
	if own := f.worker.Schedule; own != nil {
		_, err := pool.Exec(ctx, `
			INSERT INTO graphlearn.schedules VALUES ($1, $2, now())
			ON CONFLICT (network) DO UPDATE SET schedule = $2, seen_at = now()`, own.Network, own.Times)
		if err != nil {
			return store.Explain(err)
		}
	}
	rows, _ := pool.Query(ctx, `SELECT network, schedule FROM graphlearn.schedules WHERE seen_at > now() - interval '1 minute'`)
	announced, err := pgx.CollectRows(rows, pgx.RowToStructByPos[announcement])
	if err != nil {
		return store.Explain(err)
	}

	handles := map[announcement]rivertype.PeriodicJobHandle{}
	for _, schedule := range announced {
		if handle, known := f.handles[schedule]; known {
			handles[schedule] = handle
			delete(f.handles, schedule)
			continue
		}
		times, err := ParseTimes(schedule.Times)
		if err != nil {
			f.worker.Log.Warn("cannot follow another worker's schedule", "network", schedule.Network, "cause", err)
			continue
		}
		handles[schedule] = f.periodic.Add(river.NewPeriodicJob(times, func() (river.JobArgs, *river.InsertOpts) {
			return scheduledArgs{schedule.Network}, &river.InsertOpts{
				Queue: scheduleQueue(schedule.Network), MaxAttempts: maxAttempts, UniqueOpts: uniqueUntilEnded(),
			}
		}, nil))
	}
	for _, lapsed := range f.handles {
		f.periodic.Remove(lapsed)
	}
	f.handles = handles
	return nil
}
