package store

import (
	"context"
	"io/fs"
	"log/slog"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivermigrate"

	"github.com/graphlearn/graphlearn/migrations"
)

// latestMigration relies on the files being numbered from 1 without a hole.
func latestMigration() int {
	files, _ := fs.Glob(migrations.FS, "*.sql")
	return len(files)
}

// Migrate creates the store or brings it up to date, and returns the number of
// migrations it applied. Any number of processes may call it at once.
func Migrate(ctx context.Context, url string) (int, error) {
	pool, err := connect(ctx, url)
	if err != nil {
		return 0, err
	}
	defer pool.Close()
	lock, err := lockMigration(ctx, pool)
	if err != nil {
		return 0, Explain(err)
	}
	defer func() { _ = lock.Rollback(ctx) }()
	if _, err := appliedMigration(ctx, pool); err != nil {
		return 0, err
	}
	applied, err := applyMigrations(ctx, pool)
	return applied, Explain(err)
}

// lockMigration returns a transaction that holds the lock, as a session lock
// would be lost behind PgBouncer. It polls, because processes that waited
// inside the server could use up the pooler's connections and starve the holder.
func lockMigration(ctx context.Context, pool *pgxpool.Pool) (pgx.Tx, error) {
	for {
		tx, err := pool.Begin(ctx)
		if err != nil {
			return nil, err
		}
		var locked bool
		err = tx.QueryRow(ctx, `
			SELECT pg_try_advisory_xact_lock(hashtextextended('graphlearn migrate', 0))
			FROM set_config('idle_in_transaction_session_timeout', '0', true)`).Scan(&locked)
		if locked {
			return tx, nil
		}
		_ = tx.Rollback(ctx)
		if err != nil {
			return nil, err
		}
		time.Sleep(100 * time.Millisecond)
	}
}

func applyMigrations(ctx context.Context, pool *pgxpool.Pool) (int, error) {
	// IF NOT EXISTS would demand the right to create schemas even of a role that was given one.
	var exists bool
	if err := pool.QueryRow(ctx, `SELECT to_regnamespace($1) IS NOT NULL`, Schema).Scan(&exists); err != nil {
		return 0, err
	}
	if !exists {
		if err := pgx.BeginFunc(ctx, pool, func(tx pgx.Tx) error { return createSchema(ctx, tx) }); err != nil {
			return 0, err
		}
	}

	// River's tables come first, because Open looks only at ours.
	river, err := rivermigrate.New(riverpgxv5.New(pool), &rivermigrate.Config{Schema: Schema, Logger: slog.New(slog.DiscardHandler)})
	if err != nil {
		return 0, err
	}
	theirs, err := river.Migrate(ctx, rivermigrate.DirectionUp, nil)
	if err != nil {
		return 0, err
	}

	db := stdlib.OpenDBFromPool(pool)
	defer db.Close()
	provider, err := goose.NewProvider(goose.DialectPostgres, db, migrations.FS,
		goose.WithTableName(Schema+".migrations"), goose.WithDisableGlobalRegistry(true))
	if err != nil {
		return 0, err
	}
	ours, err := provider.Up(ctx)
	return len(theirs.Versions) + len(ours), err
}
