package store

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/graphlearn/graphlearn/schema"
)

// Begin records that a run has started, so that even one that is killed leaves a trace.
// The settings are stored as JSON.
func (s *Store) Begin(ctx context.Context, run *schema.Run, settings any) error {
	started := *run
	started.Status = schema.Running
	return s.Exec(ctx, `
		INSERT INTO graphlearn.runs (run_id, network, status, batch_id, settings, summary)
		VALUES ($1, $2, 'running', nullif($3, ''), $4, $5)`,
		run.ID, Name(run.Network), run.Batch, settings, storable(&started))
}

// SaveResult copies in the network of a run that has begun. It comes before
// publishing, so that a run that fails there can be published later.
func (s *Store) SaveResult(ctx context.Context, run *schema.Run, network *schema.Network) error {
	return s.Write(ctx, func(tx pgx.Tx) error {
		result, err := insertResult(ctx, tx, network, storable(run).Warnings)
		if err != nil {
			return err
		}
		saved, err := tx.Exec(ctx, `
			UPDATE graphlearn.runs SET result_id = $2, read_at = $3, fingerprint = $4, summary = $5 WHERE run_id = $1`,
			run.ID, result, run.ReadAt, run.Fingerprint, storable(run))
		if err == nil && saved.RowsAffected() == 0 {
			// Later runs with a small --keep have pruned this one: leave no orphan.
			return deleteResults(ctx, tx, []int64{result})
		}
		return err
	})
}

// End records how a run ended. Earlier runs of its network that are still
// running are marked as failed; one that does end after all corrects that itself.
//
// A reading from the future is dated now. Or else one run on a machine with a
// wrong clock would stay in the views, while the graph moves on.
func (s *Store) End(ctx context.Context, run *schema.Run) error {
	return s.Write(ctx, func(tx pgx.Tx) error {
		if err := Lock(ctx, tx, "runs "+Text(run.Network)); err != nil {
			return err
		}
		_, err := tx.Exec(ctx, `
			WITH ended AS (
				UPDATE graphlearn.runs
				SET status = $2, error = nullif($3, ''), fingerprint = nullif($5, ''), summary = $6, ended_at = clock_timestamp(),
				    read_at = CASE WHEN $4::timestamptz > now() + interval '5 minutes' THEN now() ELSE $4 END,
				    result_id = coalesce(result_id, (SELECT result_id FROM graphlearn.runs WHERE run_id = $7))
				WHERE run_id = $1
				RETURNING network, started_at
			)
			UPDATE graphlearn.runs r SET status = 'failed', error = 'had not ended when a later run did: it was probably killed'
			FROM ended
			WHERE r.network = ended.network AND r.started_at < ended.started_at AND r.status = 'running'`,
			run.ID, run.Status, Text(run.Error), nullIfZero(run.ReadAt), run.Fingerprint, storable(run), run.Reused)
		return err
	})
}

// MarkDropped takes a network out of the views. Its runs stay, and can be published again.
func (s *Store) MarkDropped(ctx context.Context, network string) error {
	return s.Exec(ctx, `UPDATE graphlearn.runs SET dropped = true WHERE network = $1`, network)
}

// Prune keeps a network's newest runs: keep of those that changed it, keep of
// those whose result was not published, and keep of the rest. So idle and failed
// runs never push out a network that one may want back. The run that the views
// show always stays.
func (s *Store) Prune(ctx context.Context, network string, keep int) error {
	return s.Write(ctx, func(tx pgx.Tx) error {
		if err := Lock(ctx, tx, "runs "+Text(network)); err != nil {
			return err
		}
		var results []int64
		err := tx.QueryRow(ctx, `
			WITH kinds AS (
				SELECT run_id, started_at,
				       CASE WHEN result_id IS NULL THEN 'idle'
				            WHEN status <> 'done' THEN 'unpublished'
				            WHEN fingerprint = lag(fingerprint) OVER (PARTITION BY status ORDER BY started_at) THEN 'idle'
				            ELSE 'changed' END AS kind
				FROM graphlearn.runs WHERE network = $1 AND status <> 'running'
			), ranked AS (
				SELECT run_id, row_number() OVER (PARTITION BY kind ORDER BY started_at DESC) AS age FROM kinds
			), pruned AS (
				DELETE FROM graphlearn.runs
				WHERE run_id IN (SELECT run_id FROM ranked WHERE age > $2)
				  AND run_id NOT IN (SELECT run_id FROM graphlearn.latest_runs WHERE network = $1)
				RETURNING result_id
			)
			SELECT array_agg(result_id) FROM pruned WHERE result_id IS NOT NULL`, Text(network), keep).Scan(&results)
		if err != nil || len(results) == 0 {
			return err
		}
		return deleteResults(ctx, tx, results)
	})
}

// deleteResults deletes those of the results that no run has.
func deleteResults(ctx context.Context, tx pgx.Tx, results []int64) error {
	_, err := tx.Exec(ctx, `
		WITH unused AS (
			DELETE FROM graphlearn.results r
			WHERE result_id = ANY($1) AND NOT EXISTS (SELECT FROM graphlearn.runs WHERE result_id = r.result_id)
			RETURNING result_id
		), players AS (
			DELETE FROM graphlearn.players WHERE result_id = ANY(ARRAY(SELECT result_id FROM unused))
		)
		DELETE FROM graphlearn.edges WHERE result_id = ANY(ARRAY(SELECT result_id FROM unused))`, results)
	return err
}

// Text replaces what PostgreSQL cannot store, and a message about a broken file may quote.
func Text(text string) string {
	return strings.ReplaceAll(strings.ToValidUTF8(text, "\uFFFD"), "\x00", "\uFFFD")
}

// Name is [Text] for the name of a network, cut to fit an index. Only a name that
// has been refused is that long, but its failure must still be recorded.
func Name(network string) string {
	const maxBytes = 1500
	name := Text(network)
	return Text(name[:min(len(name), maxBytes)])
}

func storable(run *schema.Run) *schema.Run {
	clean := *run
	clean.Network, clean.Partition, clean.Error = Text(run.Network), Text(run.Partition), Text(run.Error)
	clean.Warnings = make([]string, len(run.Warnings))
	for i, warning := range run.Warnings {
		clean.Warnings[i] = Text(warning)
	}
	// A treatment's description names players and games.
	clean.Treatments = slices.Clone(run.Treatments)
	for i, treatment := range run.Treatments {
		clean.Treatments[i].Description = Text(treatment.Description)
	}
	return &clean
}

func nullIfZero[T interface{ IsZero() bool }](value T) *T {
	if value.IsZero() {
		return nil
	}
	return &value
}

// Finishing returns a context for recording an outcome: it survives the end of
// ctx, but not for long, so that a stop never hangs on a store that is down.
func Finishing(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
}
