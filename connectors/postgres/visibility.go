package postgres

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// visibility is why a read may show less than the database holds, with no error:
// row-level security hides rows, and a standby lags behind its primary.
type visibility struct {
	// standby is nil on a primary.
	standby *standby
	// secured are the tables with row-level security that the statement names, directly or through views.
	secured []securedTable
	// filtered names the tables whose policies apply to the read.
	filtered []string
}

// inspectVisibility comes after the statement has been prepared, and before it runs.
func inspectVisibility(ctx context.Context, conn *pgx.Conn, sql string) (v visibility, err error) {
	if v.standby, err = inspectStandby(ctx, conn); err != nil {
		return v, err
	}
	if v.secured, err = securedTables(ctx, conn); err != nil || len(v.secured) == 0 {
		return v, err
	}
	// row_security_active would miss that a view reads with its owner's rights. With
	// row_security off, the server refuses exactly the statements that a policy would filter.
	refusal, err := tentatively(ctx, conn, func() error {
		if _, err := conn.Exec(ctx, "SET LOCAL row_security = off"); err != nil {
			return err
		}
		_, err := conn.PgConn().Prepare(ctx, "", sql, nil)
		return err
	})
	if refusal != nil {
		for _, table := range v.secured {
			v.filtered = append(v.filtered, table.Name)
		}
	}
	return v, err
}

// afterRead adds the tables that functions read, which show only once the statement has run.
func (v *visibility) afterRead(ctx context.Context, conn *pgx.Conn) error {
	tables, err := securedTables(ctx, conn)
	for _, table := range tables {
		if table.Active && !slices.Contains(v.secured, table) {
			v.filtered = append(v.filtered, table.Name)
		}
	}
	return err
}

func (v *visibility) warnings() (warnings []string) {
	for _, table := range v.filtered {
		warnings = append(warnings, fmt.Sprintf("row-level security on %s may hide rows from this user, and what is hidden counts as absent; "+
			"to read them all, connect as a role that has BYPASSRLS", table))
	}
	if s := v.standby; s != nil && s.problem != "" {
		warnings = append(warnings, "the server is "+s.String()+"; the reading may be out of date, so read from the primary or let the standby catch up")
	}
	return warnings
}

type securedTable struct {
	Name string
	// Active says that its policies apply to this user.
	Active bool
}

// securedTables finds the tables that the transaction has used by the locks that it holds on them.
func securedTables(ctx context.Context, conn *pgx.Conn) (tables []securedTable, err error) {
	// A server that hides pg_locks is still worth reading.
	_, err = tentatively(ctx, conn, func() (err error) {
		rows, _ := conn.Query(ctx, `
			SELECT oid::regclass::text, pg_catalog.row_security_active(oid) FROM pg_catalog.pg_class
			WHERE relrowsecurity AND oid IN (SELECT relation FROM pg_catalog.pg_locks WHERE pid = pg_catalog.pg_backend_pid())
			ORDER BY 1`)
		tables, err = pgx.CollectRows(rows, pgx.RowToStructByPos[securedTable])
		return err
	})
	return tables, err
}

// noticeableLag is far above the lag of a healthy standby, which is under a second.
const noticeableLag = time.Minute

type standby struct {
	// replayed is a time on the primary's clock, up to which the standby has every commit. It is zero if unknown.
	replayed time.Time
	// problem, if not empty, says why the standby is known to be behind.
	problem string
}

func (s *standby) String() string {
	text := "a standby"
	if !s.replayed.IsZero() {
		text += " with the commits up to " + s.replayed.Format(time.RFC3339)
	}
	if s.problem != "" {
		text += ", and " + s.problem
	}
	return text
}

func inspectStandby(ctx context.Context, conn *pgx.Conn) (*standby, error) {
	var recovering bool
	if err := conn.QueryRow(ctx, "SELECT pg_catalog.pg_is_in_recovery()").Scan(&recovering); err != nil || !recovering {
		return nil, err
	}
	var replayed, now time.Time
	var paused, backlog, receiving bool
	// Until a standby has replayed its first commit, only its last checkpoint dates it.
	refusal, err := tentatively(ctx, conn, func() error {
		return conn.QueryRow(ctx, `
			SELECT greatest(pg_catalog.pg_last_xact_replay_timestamp(), (pg_catalog.pg_control_checkpoint()).checkpoint_time),
			       pg_catalog.clock_timestamp(), pg_catalog.pg_is_wal_replay_paused(),
			       coalesce(pg_catalog.pg_last_wal_receive_lsn() > pg_catalog.pg_last_wal_replay_lsn(), false),
			       EXISTS (SELECT FROM pg_catalog.pg_stat_wal_receiver)`).Scan(&replayed, &now, &paused, &backlog, &receiving)
	})
	s := &standby{replayed: replayed.UTC()}
	// An old last commit alone shows no lag, as the primary may be idle.
	switch old := now.Sub(replayed) > noticeableLag; {
	case refusal != nil:
		s.problem = "it does not tell its lag (" + refusal.Message + ")"
	case paused:
		s.problem = "its replay is paused"
	case old && backlog:
		s.problem = "it has later changes still to replay"
	case old && !receiving:
		s.problem = "it is not connected to its primary"
	}
	return s, err
}

// tentatively runs work in a savepoint and undoes it, so that the transaction
// survives if the server refuses. Any other failure is err.
func tentatively(ctx context.Context, conn *pgx.Conn, work func() error) (refusal *pgconn.PgError, err error) {
	if _, err := conn.Exec(ctx, "SAVEPOINT tentative"); err != nil {
		return nil, err
	}
	if err := work(); err != nil {
		var ok bool
		// Insufficient privilege, feature not supported, and undefined function.
		if refusal, ok = errors.AsType[*pgconn.PgError](err); !ok || !slices.Contains([]string{"42501", "0A000", "42883"}, refusal.Code) {
			return nil, err
		}
	}
	_, err = conn.Exec(ctx, "ROLLBACK TO tentative; RELEASE tentative")
	return refusal, err
}
