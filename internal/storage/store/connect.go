package store

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/storage/pgconnect"
)

const (
	// maxConnections is kept low, as a hundred workers share one server. None is held during a solve.
	maxConnections = 4
	// statementLimit is far above what the largest network needs. It ends a run whose store has gone silent.
	statementLimit = 10 * time.Minute
	pingLimit      = 15 * time.Second
)

func connect(ctx context.Context, url string) (*pgxpool.Pool, error) {
	if url == "" {
		return nil, ErrNotGiven
	}
	connection, err := pgconnect.Config(url)
	if err != nil {
		return nil, Explain(err)
	}
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		// The rest of the address has just been parsed, and this error would quote it.
		return nil, fault.Invalid("the store's URL has a pool_ option: take it out, as graphlearn sizes its own pool")
	}
	hooks := new(limiter)
	connection.Tracer, config.AfterConnect = hooks, readCommittedSession
	config.ConnConfig, config.MaxConns, config.PingTimeout = connection, maxConnections, pingLimit
	hooks.pool, err = pgxpool.NewWithConfig(ctx, config)
	return hooks.pool, Explain(err)
}

// readCommittedSession is for River's statements, which take the session's level; ours go
// through [Store.Write]. It leaves a pooler's sessions alone, as other programs share them.
func readCommittedSession(ctx context.Context, conn *pgx.Conn) error {
	// A pooler greets its client with a made-up process id.
	_, err := conn.Exec(ctx, `SELECT set_config('default_transaction_isolation', 'read committed', false) WHERE pg_backend_pid() = $1::bigint`,
		int64(conn.PgConn().PID()))
	return err
}

// Explain gives an error of pgx its kind, and says that it is the store's and not the source's.
func Explain(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("the store: %w", pgconnect.ClassifyWrite(err))
}

// limiter gives each statement a deadline, through the one hook that sees them all.
type limiter struct{ pool *pgxpool.Pool }

type cancelKey struct{}

func (limiter) start(ctx context.Context) context.Context {
	ctx, cancel := context.WithTimeout(ctx, statementLimit)
	return context.WithValue(ctx, cancelKey{}, cancel)
}

func (l limiter) end(ctx context.Context, err error) {
	ctx.Value(cancelKey{}).(context.CancelFunc)()
	// After a failover, only a new connection can find the new primary.
	if pgconnect.IsReadOnly(err) {
		l.pool.Reset()
	}
}

func (l limiter) TraceQueryStart(ctx context.Context, _ *pgx.Conn, _ pgx.TraceQueryStartData) context.Context {
	return l.start(ctx)
}

func (l limiter) TraceQueryEnd(ctx context.Context, _ *pgx.Conn, data pgx.TraceQueryEndData) {
	l.end(ctx, data.Err)
}

func (l limiter) TraceCopyFromStart(ctx context.Context, _ *pgx.Conn, _ pgx.TraceCopyFromStartData) context.Context {
	return l.start(ctx)
}

func (l limiter) TraceCopyFromEnd(ctx context.Context, _ *pgx.Conn, data pgx.TraceCopyFromEndData) {
	l.end(ctx, data.Err)
}

func (l limiter) TraceBatchStart(ctx context.Context, _ *pgx.Conn, _ pgx.TraceBatchStartData) context.Context {
	return l.start(ctx)
}

func (limiter) TraceBatchQuery(context.Context, *pgx.Conn, pgx.TraceBatchQueryData) {}

func (l limiter) TraceBatchEnd(ctx context.Context, _ *pgx.Conn, data pgx.TraceBatchEndData) {
	l.end(ctx, data.Err)
}
