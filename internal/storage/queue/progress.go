package queue

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/graphlearn/graphlearn/internal/storage/store"
)

// Progress counts the jobs of a batch by their state.
type Progress struct {
	ID         string    `json:"batchId"`
	Network    string    `json:"network"`
	EnqueuedAt time.Time `json:"enqueuedAt"`
	Jobs       int       `json:"jobs"`
	Queued     int       `json:"queued"`
	Running    int       `json:"running"`
	Retrying   int       `json:"retrying"`
	Done       int       `json:"done"`
	// Unchanged also counts the jobs that a later reading superseded.
	Unchanged int `json:"unchanged"`
	Failed    int `json:"failed"`
	// Errors has the last error of each job that failed or is retrying, by network.
	Errors map[string]string `json:"errors"`
}

// Left is the number of jobs that have not ended.
func (p Progress) Left() int { return p.Queued + p.Running + p.Retrying }

// Batches returns the progress of batches, the newest first.
func Batches(ctx context.Context, s *store.Store, filter store.Filter) ([]Progress, error) {
	rows, _ := s.Pool().Query(ctx, `
		SELECT batch_id, network, enqueued_at, counts.*
		FROM (
			SELECT * FROM graphlearn.batches
			WHERE ($1 = '' OR network = $1) AND starts_with(batch_id, $2)
			ORDER BY enqueued_at DESC LIMIT nullif($3, 0)
		) b, LATERAL (
			SELECT count(*),
			       count(*) FILTER (WHERE state = 'queued'),
			       count(*) FILTER (WHERE state = 'running'),
			       count(*) FILTER (WHERE state = 'retrying'),
			       count(*) FILTER (WHERE state = 'done'),
			       count(*) FILTER (WHERE state IN ('unchanged', 'superseded')),
			       count(*) FILTER (WHERE state = 'failed'),
			       coalesce(jsonb_object_agg(network, coalesce(error, '')) FILTER (WHERE state IN ('failed', 'retrying')), '{}')
			FROM (
				SELECT t.network, coalesce(t.error, j.errors[cardinality(j.errors)] ->> 'error') AS error,
				       CASE WHEN t.status IS NOT NULL THEN t.status
				            WHEN j.id IS NULL OR j.finalized_at IS NOT NULL THEN 'failed'
				            WHEN j.state = 'running' THEN 'running'
				            WHEN j.attempt > 0 THEN 'retrying'
				            ELSE 'queued' END AS state
				FROM unnest(b.task_ids) AS member (task_id)
				JOIN graphlearn.tasks t USING (task_id)
				LEFT JOIN graphlearn.river_job j ON j.id = t.job_id
			) tasks
		) counts
		ORDER BY enqueued_at DESC`, store.Text(filter.Network), store.Text(filter.Batch), filter.Limit)
	batches, err := pgx.CollectRows(rows, pgx.RowToStructByPos[Progress])
	for i := range batches {
		batches[i].EnqueuedAt = batches[i].EnqueuedAt.UTC()
	}
	return batches, store.Explain(err)
}
