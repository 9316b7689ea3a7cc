package postgres

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/graphlearn/graphlearn/internal/failure/crash"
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

// readOnly does work in a read-only transaction on a connection of its own. Its errors begin with the name of what is read.
func readOnly(ctx context.Context, name fmt.Stringer, address string, patience time.Duration, work func(context.Context, *session) error) error {
	if patience < 0 {
		return fault.Invalid("--stall-timeout is %v, but must be positive", patience)
	}
	session, ctx, err := openSession(ctx, address, patience)
	if err != nil {
		return err
	}
	defer session.close()
	if err = session.begin(ctx); err == nil {
		err = work(ctx, session)
	}
	if err == nil {
		// Ending the transaction lets a pooler keep its connection. Every row has arrived, so a failure loses nothing.
		_, _ = session.conn.Exec(ctx, "ROLLBACK")
		return nil
	}
	if cause := context.Cause(ctx); cause != nil {
		return cause
	}
	return fmt.Errorf("%s: %w", name, pgconnect.Classify(err))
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
	// Of several hosts, or of one name's addresses, only the server that has the query can tell of it.
	probe, server := config.Copy(), s.conn.PgConn().Conn().RemoteAddr()
	if server.Network() == "tcp" {
		probe.DialFunc = func(ctx context.Context, _, _ string) (net.Conn, error) {
			return config.DialFunc(ctx, "tcp", server.String())
		}
	}
	go func() {
		s.cancel(crash.Guard(func() error { return s.watch(ctx, probe, cmp.Or(patience, defaultStallTimeout)) }))
	}()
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

// watch returns an error once the connection has stalled, or nil once ctx has ended.
func (s *session) watch(ctx context.Context, config *pgx.ConnConfig, patience time.Duration) error {
	const looks = 8 // in each span of patience
	ticker := time.NewTicker(max(patience/looks, time.Millisecond))
	defer ticker.Stop()
	for last, silent := s.reads.Load(), 0; ; {
		select {
		case <-ctx.Done():
			return nil
		case <-ticker.C:
		}
		if reads := s.reads.Load(); reads != last {
			last, silent = reads, 0
		} else if silent++; silent == looks {
			if !s.serverMayBeAtWork(ctx, config, patience) && s.reads.Load() == last {
				return fault.Temporary("the connection to PostgreSQL has stalled: nothing came for %v, and the server could not be seen at work. Try again, or raise --stall-timeout", patience)
			}
			silent = 0
		}
	}
}

// serverMayBeAtWork gives the benefit of the doubt to a server that answers but will not
// tell. Otherwise a role with one connection could never finish a slow query.
func (s *session) serverMayBeAtWork(ctx context.Context, config *pgx.ConnConfig, patience time.Duration) bool {
	ctx, cancel := context.WithTimeout(ctx, min(max(patience, 2*time.Second), 10*time.Second))
	defer cancel()
	working, err := askIfAtWork(ctx, config, s.backend.Load())
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		// Too many connections, insufficient privilege, or a password that has expired since.
		return refusal.Code == "53300" || refusal.Code == "42501" || refusal.Code == "28P01"
	}
	return err == nil && working
}

func askIfAtWork(ctx context.Context, config *pgx.ConnConfig, backend int32) (working bool, err error) {
	probe, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return false, err
	}
	defer pgconnect.Close(probe)
	err = pgx.BeginFunc(ctx, probe, func(tx pgx.Tx) error {
		// A session's state is shown to the role that logged in, and not to one that ALTER ROLE ... SET role switches to.
		if _, err := tx.Exec(ctx, "SET LOCAL ROLE NONE"); err != nil {
			return err
		}
		return tx.QueryRow(ctx, `
			SELECT state IS NULL OR state IN ('active', 'disabled') AND wait_event_type IS DISTINCT FROM 'Client'
			FROM pg_catalog.pg_stat_activity WHERE pid = $1`, pgx.QueryExecModeExec, backend).Scan(&working)
	})
	return working, err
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
