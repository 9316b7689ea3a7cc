// Package store keeps the history of runs, and their networks, in the
// graphlearn schema of a PostgreSQL database.
//
// It holds no state in a session (no named statement, no session lock), so it
// works behind PgBouncer in transaction mode.
package store

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

// Schema holds all that graphlearn writes to PostgreSQL, the queue included.
const Schema = "graphlearn"

const undefinedTable = "42P01"

// ErrNotGiven is the error of work that needs a store and has no URL for one.
var ErrNotGiven = fault.Invalid("no store is given: set --store or GRAPHLEARN_STORE to a PostgreSQL URL")

// Store is a connection to the history. It is safe for concurrent use.
type Store struct {
	pool *pgxpool.Pool
}

// Open connects to a store that [Migrate] has prepared.
func Open(ctx context.Context, url string) (*Store, error) {
	pool, err := connect(ctx, url)
	if err != nil {
		return nil, err
	}
	applied, err := appliedMigration(ctx, pool)
	if err == nil && applied == 0 {
		err = fault.Invalid("the store's database has no %s schema; create it with graphlearn migrate", Schema)
	} else if err == nil && applied < latestMigration() {
		err = fault.Invalid("the store is at migration %d, and this graphlearn needs %d; run graphlearn migrate", applied, latestMigration())
	}
	if err != nil {
		pool.Close()
		return nil, err
	}
	return &Store{pool}, nil
}

// Close ends the store's connections.
func (s *Store) Close() { s.pool.Close() }

// Pool gives the queue, which lives in the same schema, the store's connections.
func (s *Store) Pool() *pgxpool.Pool { return s.pool }

// appliedMigration returns 0 for a database without a store, and refuses a newer format.
func appliedMigration(ctx context.Context, pool *pgxpool.Pool) (int, error) {
	var format, applied int
	err := pool.QueryRow(ctx, `SELECT version, (SELECT max(version_id) FROM graphlearn.migrations) FROM graphlearn.format`).Scan(&format, &applied)
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok && failure.Code == undefinedTable {
		return 0, nil
	}
	if err != nil {
		return 0, Explain(err)
	}
	if format > schema.FormatVersion {
		return 0, fault.Invalid("the store has format version %d, and this graphlearn reads up to %d; upgrade graphlearn", format, schema.FormatVersion)
	}
	return applied, nil
}

// Write runs a transaction at READ COMMITTED, whatever the server's default. The store relies
// on each statement seeing what was committed while it waited for a [Lock] or a row.
func (s *Store) Write(ctx context.Context, work func(pgx.Tx) error) error {
	return Explain(pgx.BeginTxFunc(ctx, s.pool, pgx.TxOptions{IsoLevel: pgx.ReadCommitted}, work))
}

// Exec is [Store.Write] for one statement.
func (s *Store) Exec(ctx context.Context, sql string, args ...any) error {
	return s.Write(ctx, func(tx pgx.Tx) error {
		_, err := tx.Exec(ctx, sql, args...)
		return err
	})
}

// Lock makes transactions on one name take turns.
func Lock(ctx context.Context, tx pgx.Tx, name string) error {
	_, err := tx.Exec(ctx, `SELECT pg_advisory_xact_lock(hashtextextended('graphlearn ' || $1, 0))`, name)
	return err
}
