package store

import (
	"context"
	"encoding/json"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

// Entry is a run as the history has it.
type Entry struct {
	schema.Run
	StartedAt time.Time       `json:"startedAt"`
	Settings  json.RawMessage `json:"settings"`
	// HasResult says that the run's network is stored, and can be published again.
	HasResult bool `json:"hasResult"`
	// ResultWarnings are the warnings that hold of that network wherever it is published.
	ResultWarnings []string `json:"-"`
}

func (e *Entry) noResult() error {
	return fault.Invalid("run %s (%s) has no network of its own in the store; choose one that graphlearn runs --network %q shows as done", e.ID, e.Status, e.Network)
}

func (s *Store) entries(ctx context.Context, condition string, args ...any) ([]*Entry, error) {
	rows, _ := s.pool.Query(ctx, `
		SELECT summary, status, coalesce(error, ''), started_at, settings, result_id IS NOT NULL,
		       (SELECT warnings FROM graphlearn.results WHERE result_id = runs.result_id)
		FROM graphlearn.runs WHERE `+condition, args...)
	entries, err := pgx.CollectRows(rows, func(row pgx.CollectableRow) (*Entry, error) {
		e := &Entry{}
		// The columns come after the summary, as only they know of a run that was killed.
		err := row.Scan(&e.Run, &e.Status, &e.Error, &e.StartedAt, &e.Settings, &e.HasResult, &e.ResultWarnings)
		e.StartedAt = e.StartedAt.UTC()
		return e, err
	})
	return entries, Explain(err)
}

// Find returns the run whose id is, or begins with, the given text.
func (s *Store) Find(ctx context.Context, id string) (*Entry, error) {
	found, err := s.entries(ctx, `run_id >= $1 AND run_id < $1 || '~' LIMIT 2`, Text(strings.ToLower(id)))
	switch {
	case err != nil:
		return nil, err
	case len(found) == 0 || id == "":
		return nil, fault.Invalid("the store has no run %q; graphlearn runs lists them", id)
	case len(found) > 1:
		return nil, fault.Invalid("several runs begin with %q, such as %s and %s; give more of the id", id, found[0].ID, found[1].ID)
	}
	return found[0], nil
}

// Latest returns the run of a network that the views show, or nil if there is none.
func (s *Store) Latest(ctx context.Context, network string) (*Entry, error) {
	found, err := s.entries(ctx, `run_id = (SELECT run_id FROM graphlearn.latest_runs WHERE network = $1)`, Text(network))
	if len(found) == 0 {
		return nil, err
	}
	return found[0], nil
}

// LatestWithPrefix is Latest for each network whose name begins with prefix.
func (s *Store) LatestWithPrefix(ctx context.Context, prefix string) ([]*Entry, error) {
	return s.entries(ctx, `run_id IN (SELECT run_id FROM graphlearn.latest_runs WHERE starts_with(network, $1))`, Text(prefix))
}

// Filter narrows a list of runs. An empty field allows all.
type Filter struct {
	// Network also selects its partitions and windows.
	Network string
	// Batch is a batch's id, or the beginning of it.
	Batch string
	Limit int
}

// List returns runs, the newest first.
func (s *Store) List(ctx context.Context, filter Filter) ([]*Entry, error) {
	return s.entries(ctx, `
		($1 = '' OR network = $1 OR starts_with(network, $1 || '/') OR starts_with(network, $1 || '@'))
		AND ($2 = '' OR starts_with(batch_id, $2))
		ORDER BY started_at DESC LIMIT nullif($3, 0)`, Text(filter.Network), Text(filter.Batch), filter.Limit)
}
