// Package pgconnect opens connections to PostgreSQL, and sorts its errors into
// those worth a retry and those that are not. No error of it holds a password.
package pgconnect

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
)

// connectTimeout applies unless connect_timeout or PGCONNECT_TIMEOUT gives another.
const connectTimeout = 15 * time.Second

// Config parses a URL or a keyword/value string as libpq does, with the PG*
// variables, .pgpass and the TLS options. The result is safe behind PgBouncer in
// transaction mode: it keeps no prepared statement from one query to the next.
func Config(address string) (*pgx.ConnConfig, error) {
	if scheme, rest, isURL := strings.Cut(address, "://"); isURL && !strings.Contains(scheme, "=") {
		if scheme != "postgres" && scheme != "postgresql" {
			return nil, fault.Invalid("a PostgreSQL URL must start with postgres:// or postgresql://")
		}
		// Parsed as it stands, a part of such a password would turn up in errors as the host or the database.
		authority, path, _ := strings.Cut(rest, "/")
		if path, _, _ = strings.Cut(path, "?"); strings.Count(authority, "@") > 1 || strings.Contains(path, "@") {
			return nil, fault.Invalid("the PostgreSQL URL has a stray @ or /: %s", escapeAdvice)
		}
	}
	config, err := pgx.ParseConfig(address)
	if err != nil {
		return nil, fault.Invalid("cannot use the PostgreSQL address (%s): write it as postgres://user:password@host:5432/database, and %s", parseProblem(err), escapeAdvice)
	}
	config.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = connectTimeout
	}
	if err := applyClientKeys(&config.Config); err != nil {
		return nil, err
	}
	config.RuntimeParams["client_encoding"] = "UTF8"
	return config, nil
}

const escapeAdvice = "percent-encode a password's special characters (@ as %40, / as %2F, # as %23), or give it in PGPASSWORD"

// parseProblem keeps only the parts of a parse error that cannot quote the address.
func parseProblem(err error) string {
	if parseErr, ok := errors.AsType[*pgconn.ParseConfigError](err); ok {
		bare := *parseErr
		bare.ConnString = ""
		_, problem, _ := strings.Cut(bare.Error(), ": ")
		if strings.HasPrefix(problem, "failed to configure TLS") || strings.HasPrefix(problem, "failed to read service") {
			return problem
		}
		problem, _, _ = strings.Cut(problem, " (")
		problem, _, _ = strings.Cut(problem, ":")
		return problem
	}
	return "an option has a bad value"
}

// Connect opens one connection. Its error is already classified.
func Connect(ctx context.Context, address string) (*pgx.Conn, error) {
	config, err := Config(address)
	if err != nil {
		return nil, err
	}
	conn, err := pgx.ConnectConfig(ctx, config)
	return conn, Classify(err)
}

// Close ends a connection, even one that has stalled or whose context has ended.
func Close(conn *pgx.Conn) {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	_ = conn.Close(ctx)
	// After an interrupted query, pgx asks the server to cancel it in the background.
	select {
	case <-conn.PgConn().CleanupDone():
	case <-ctx.Done():
	}
}
