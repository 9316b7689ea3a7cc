package postgres

import (
	"cmp"
	"context"
	"net"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/storage/pgconnect"
)

const defaultStallTimeout = 30 * time.Second

// session is a connection with a watchdog. Silence alone proves no stall, since a
// view may think for an hour before its first row. So after a silence the watchdog
// asks the server, on a second connection, whether it is still at work.
type session struct {
	conn    *pgx.Conn
	cancel  context.CancelCauseFunc
	reads   atomic.Int64 // that brought bytes
	backend atomic.Int32 // the server's process; a pooler gives another in its greeting
}

// openSession returns a context that ends if the connection stalls.
func openSession(ctx context.Context, address string, patience time.Duration) (*session, context.Context, error) {
	config, err := pgconnect.Config(address)
	if err != nil {
		return nil, nil, err
	}
	s, watched := new(session), config.Copy()
	watched.DialFunc = func(ctx context.Context, network, address string) (net.Conn, error) {
		conn, err := config.DialFunc(ctx, network, address)
		if err != nil {
			return nil, err
		}
		return &countingConn{conn, &s.reads}, nil
	}
	if s.conn, err = pgx.ConnectConfig(ctx, watched); err != nil {
		return nil, nil, cmp.Or(context.Cause(ctx), pgconnect.Classify(err))
	}
	ctx, s.cancel = context.WithCancelCause(ctx)
	go s.watch(ctx, config, cmp.Or(patience, defaultStallTimeout))
	return s, ctx, nil
}

// begin starts the transaction. The rows come from one statement, and so from one
// snapshot. READ COMMITTED takes that snapshot after the locks: REPEATABLE READ
// would take it before, and see a table as empty if TRUNCATE and a reload came between.
func (s *session) begin(ctx context.Context) error {
	if _, err := s.conn.Exec(ctx, "BEGIN ISOLATION LEVEL READ COMMITTED, READ ONLY"); err != nil {
		return err
	}
	var pid int32
	err := s.conn.QueryRow(ctx, "SELECT pg_catalog.pg_backend_pid()").Scan(&pid)
	s.backend.Store(pid)
	return err
}

func (s *session) close() {
	s.cancel(nil)
	pgconnect.Close(s.conn)
}

func (s *session) watch(ctx context.Context, config *pgx.ConnConfig, patience time.Duration) {
	const looks = 8 // in each span of patience
	ticker := time.NewTicker(max(patience/looks, time.Millisecond))
	defer ticker.Stop()
	for last, silent := s.reads.Load(), 0; ; {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		if reads := s.reads.Load(); reads != last {
			last, silent = reads, 0
		} else if silent++; silent == looks {
			if !s.serverAtWork(ctx, config, patience) && s.reads.Load() == last {
				s.cancel(fault.Temporary("the connection to PostgreSQL has stalled: nothing came for %v, and the server could not be seen at work. Try again, or raise --stall-timeout", patience))
			}
			silent = 0
		}
	}
}

func (s *session) serverAtWork(ctx context.Context, config *pgx.ConnConfig, patience time.Duration) bool {
	ctx, cancel := context.WithTimeout(ctx, min(max(patience, 2*time.Second), 10*time.Second))
	defer cancel()
	probe, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return false
	}
	defer pgconnect.Close(probe)
	var working bool
	err = probe.QueryRow(ctx, `
		SELECT state IN ('active', 'disabled') AND wait_event_type IS DISTINCT FROM 'Client'
		FROM pg_catalog.pg_stat_activity WHERE pid = $1`, pgx.QueryExecModeExec, s.backend.Load()).Scan(&working)
	return err == nil && working
}

type countingConn struct {
	net.Conn
	reads *atomic.Int64
}

func (c *countingConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	if n > 0 {
		c.reads.Add(1)
	}
	return n, err
}
