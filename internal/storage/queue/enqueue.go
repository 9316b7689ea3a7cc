// Package queue spreads tasks over workers, on River, in the store's database.
// Uniqueness, retries and rescue are River's. This package adds the tasks'
// inputs, which are too large for a job's arguments, batches and schedules.
package queue

import (
	"cmp"
	"context"
	"log/slog"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivertype"

	"github.com/graphlearn/graphlearn/internal/storage/store"
)

// maxAttempts spans about two and a half hours of River's back-off, which is attempt⁴ seconds.
const maxAttempts = 9

// Task is the work for one network, or for the windows of one table.
type Task struct {
	Network string
	// Fingerprint is equal for tasks that would have the same effect.
	Fingerprint string
	// Input makes what a worker is given. It is called only for a task that is not already waiting.
	Input func() ([]byte, error)
	// Err, if set, records the task as failed without a job.
	Err error
}

// taskArgs is all that a job carries.
type taskArgs struct {
	Network string `json:"network"`
	// Since stands in for the fingerprint. Were jobs unique by that, a table that went
	// from A to B and back to A would lose its last job to its first, and end at B.
	Since string `json:"since"`
}

func (taskArgs) Kind() string { return "graphlearn_sync" }

func (taskArgs) InsertOpts() river.InsertOpts {
	return river.InsertOpts{MaxAttempts: maxAttempts, UniqueOpts: uniqueUntilEnded()}
}

func uniqueUntilEnded() river.UniqueOpts {
	return river.UniqueOpts{ByArgs: true, ByState: []rivertype.JobState{
		rivertype.JobStateAvailable, rivertype.JobStatePending, rivertype.JobStateRunning,
		rivertype.JobStateRetryable, rivertype.JobStateScheduled,
	}}
}

// Enqueue adds a batch, whole or not at all. It returns how many of the tasks were already waiting.
func Enqueue(ctx context.Context, s *store.Store, batch, network string, tasks []Task) (waiting int, err error) {
	client, err := river.NewClient(riverpgxv5.New(s.Pool()), &river.Config{Schema: store.Schema, Logger: slog.New(slog.DiscardHandler)})
	if err != nil {
		return 0, err
	}
	err = s.Write(ctx, func(tx pgx.Tx) error {
		if err := store.Lock(ctx, tx, "enqueue "+network); err != nil {
			return err
		}
		if err := forgetOldBatches(ctx, tx, network); err != nil {
			return err
		}
		ids := make([]int64, 0, len(tasks))
		for chunk := range slices.Chunk(tasks, 100) {
			added, duplicates, err := insertTasks(ctx, client, tx, batch, chunk)
			if err != nil {
				return err
			}
			ids, waiting = append(ids, added...), waiting+duplicates
		}
		_, err := tx.Exec(ctx, `INSERT INTO graphlearn.batches (batch_id, network, task_ids) VALUES ($1, $2, $3)`, batch, network, ids)
		return err
	})
	return waiting, err
}

func insertTasks(ctx context.Context, client *river.Client[pgx.Tx], tx pgx.Tx, batch string, tasks []Task) (ids []int64, waiting int, err error) {
	var statements pgx.Batch
	add := func(sql string, args ...any) {
		statements.Queue(sql, args...).QueryRow(func(row pgx.Row) error {
			ids = append(ids, 0)
			return row.Scan(&ids[len(ids)-1])
		})
	}
	var sound []Task
	for _, task := range tasks {
		if task.Err == nil {
			sound = append(sound, task)
			continue
		}
		add(`INSERT INTO graphlearn.tasks (network, fingerprint, since, status, error, ended_at)
			VALUES ($1, '', $2, 'failed', $3, now()) RETURNING task_id`, store.Name(task.Network), batch, store.Text(task.Err.Error()))
	}
	jobs, err := jobsFor(ctx, tx, batch, sound)
	if err != nil {
		return nil, 0, err
	}
	var inserted []*rivertype.JobInsertResult
	if len(jobs) > 0 {
		if inserted, err = client.InsertManyTx(ctx, tx, jobs); err != nil {
			return nil, 0, err
		}
	}
	for i, result := range inserted {
		if result.UniqueSkippedAsDuplicate {
			waiting++
			add(`SELECT task_id FROM graphlearn.tasks WHERE job_id = $1`, result.Job.ID)
			continue
		}
		input, err := sound[i].Input()
		if err != nil {
			return nil, 0, err
		}
		add(`INSERT INTO graphlearn.tasks (network, fingerprint, since, job_id, input) VALUES ($1, $2, $3, $4, $5) RETURNING task_id`,
			sound[i].Network, sound[i].Fingerprint, jobs[i].Args.(taskArgs).Since, result.Job.ID, input)
	}
	err = tx.SendBatch(ctx, &statements).Close()
	return ids, waiting, err
}

// jobsFor gives a task that equals its network's last one, if that has not ended, the same job arguments.
func jobsFor(ctx context.Context, tx pgx.Tx, batch string, tasks []Task) ([]river.InsertManyParams, error) {
	networks, fingerprints := make([]string, len(tasks)), make([]string, len(tasks))
	for i, task := range tasks {
		networks[i], fingerprints[i] = task.Network, task.Fingerprint
	}
	rows, _ := tx.Query(ctx, `
		SELECT wanted.network, coalesce(last.since, '')
		FROM unnest($1::text[], $2::text[]) WITH ORDINALITY AS wanted (network, fingerprint, position)
		LEFT JOIN LATERAL (
			SELECT fingerprint, since, status FROM graphlearn.tasks WHERE network = wanted.network ORDER BY task_id DESC LIMIT 1
		) last ON last.fingerprint = wanted.fingerprint AND last.status IS NULL
		ORDER BY position`, networks, fingerprints)
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (river.InsertManyParams, error) {
		var args taskArgs
		err := row.Scan(&args.Network, &args.Since)
		args.Since = cmp.Or(args.Since, batch)
		return river.InsertManyParams{Args: args}, err
	})
}

// forgetOldBatches frees the inputs of tasks that River gave up on without a worker's
// knowing, and deletes the network's batches of more than 30 days ago that have ended.
func forgetOldBatches(ctx context.Context, tx pgx.Tx, network string) error {
	_, err := tx.Exec(ctx, `
		UPDATE graphlearn.tasks t SET status = 'failed', input = NULL, ended_at = now(),
			error = 'its job was cancelled, or its worker died at every attempt'
		WHERE task_id IN (
			SELECT task_id FROM graphlearn.tasks
			WHERE status IS NULL AND NOT EXISTS (SELECT FROM graphlearn.river_job WHERE id = job_id AND finalized_at IS NULL)
			FOR UPDATE SKIP LOCKED)`)
	if err != nil {
		return err
	}
	_, err = tx.Exec(ctx, `
		WITH old AS (
			DELETE FROM graphlearn.batches
			WHERE network = $1 AND enqueued_at < now() - interval '30 days'
			  AND NOT EXISTS (SELECT FROM graphlearn.tasks WHERE task_id = ANY(task_ids) AND status IS NULL)
			RETURNING batch_id, task_ids
		)
		DELETE FROM graphlearn.tasks WHERE task_id IN (
			SELECT unnest(task_ids) FROM old
			EXCEPT
			SELECT unnest(task_ids) FROM graphlearn.batches
			WHERE network = $1 AND batch_id NOT IN (SELECT batch_id FROM old) AND EXISTS (SELECT FROM old))`, network)
	return err
}
