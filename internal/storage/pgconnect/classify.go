package pgconnect

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"regexp"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/failure/redact"
	"github.com/graphlearn/graphlearn/schema"
)

// Classify marks an error of pgx as [schema.ErrInvalid] or [schema.ErrTemporary]
// where it is one, and says what to do. The server's *pgconn.PgError stays
// reachable with errors.As. Nil and errors that have a kind pass unchanged.
func Classify(err error) error {
	if err == nil || errors.Is(err, schema.ErrInvalid) || errors.Is(err, schema.ErrTemporary) || errors.Is(err, context.Canceled) {
		return err
	}
	if connectErr, ok := errors.AsType[*pgconn.ConnectError](err); ok {
		return classifyConnect(connectErr)
	}
	if pgErr, ok := errors.AsType[*pgconn.PgError](err); ok {
		return classifyServer("PostgreSQL says", pgErr)
	}
	_, network := errors.AsType[net.Error](err)
	if network || pgconn.Timeout(err) || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, pgconn.ErrConnClosed) {
		return fault.Temporary("lost the connection to PostgreSQL (%w): try again", err)
	}
	return err
}

// ClassifyWrite is [Classify] for work that writes. A server that is read-only is
// then most likely a primary that a failover has demoted, so a retry may find the new one.
func ClassifyWrite(err error) error {
	if pgErr, ok := errors.AsType[*pgconn.PgError](err); ok && IsReadOnly(err) {
		return fault.Temporary("PostgreSQL says: %w. %s", serverError{pgErr}, ReadOnlyAdvice)
	}
	return Classify(err)
}

// ReadOnlyAdvice is what to do about a server that takes no writes.
const ReadOnlyAdvice = "Try again after a failover; otherwise point the URL at the primary, or turn default_transaction_read_only off for this user"

// IsReadOnly reports whether the server refused a write as a standby does.
func IsReadOnly(err error) bool {
	pgErr, ok := errors.AsType[*pgconn.PgError](err)
	return ok && pgErr.Code == "25006"
}

// attemptPrefix is how pgx repeats the address before the cause.
var attemptPrefix = regexp.MustCompile(`^\S+ \(\S*\): (dial error: dial \w+ \S+: (connect: )?|failed to write startup message: write failed: )?`)

func classifyConnect(err *pgconn.ConnectError) error {
	config := err.Config
	failed := fmt.Sprintf("cannot connect to PostgreSQL at %s as %q", net.JoinHostPort(config.Host, strconv.Itoa(int(config.Port))), config.User)
	if pgErr, ok := errors.AsType[*pgconn.PgError](err); ok && pgErr.Code == "42704" {
		return fault.Invalid("%s: %w. Remove that key from the URL: libpq does not know it, and it is no setting of the server", failed, serverError{pgErr})
	} else if ok {
		return classifyServer(failed, pgErr)
	}
	// There is a line for each address, with and without TLS. The last is the most telling.
	text := redact.Passwords(err.Unwrap().Error())
	text = strings.TrimSpace(text[strings.LastIndexByte(text, '\n')+1:])
	text = attemptPrefix.ReplaceAllString(text, "")
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	switch {
	case errors.Is(err, errRevocation):
		return fault.Invalid("%s: %s", failed, text)
	case strings.Contains(text, "protocol version"), strings.Contains(text, "no supported versions"):
		return fault.Invalid("%s: %s. Check ssl_min_protocol_version and ssl_max_protocol_version in the URL", failed, text)
	case untrusted || strings.Contains(text, "x509:"):
		return fault.Invalid("%s: %s. Give the server's CA as sslrootcert=FILE in the URL, and use the host name in its certificate", failed, text)
	case strings.Contains(text, "server refused TLS"):
		return fault.Invalid("%s: the server has no TLS. Turn it on there, or change sslmode in the URL", failed)
	case strings.Contains(text, "remote error: tls:"):
		return fault.Invalid("%s: %s. Check sslcert and sslkey in the URL", failed, text)
	}
	return fault.Temporary("%s: %s. Check that the server is running and that the address is right, then try again", failed, text)
}

// serverError words a PgError for a user.
type serverError struct{ *pgconn.PgError }

func (e serverError) Unwrap() error { return e.PgError }

func (e serverError) Error() string {
	text := e.Message
	if e.Position > 0 {
		text += fmt.Sprintf(", at character %d", e.Position)
	}
	text += " (SQLSTATE " + e.Code + ")"
	if e.Hint != "" {
		text += ". " + strings.TrimSuffix(e.Hint, ".")
	}
	return text
}

func classifyServer(intro string, pgErr *pgconn.PgError) error {
	err, code := serverError{pgErr}, pgErr.Code
	class := code[:min(2, len(code))]
	// PgBouncer gives all of its own errors the code of a protocol violation.
	says := func(text string) bool { return code == "08P01" && strings.Contains(pgErr.Message, text) }
	switch {
	case class == "28", says("authentication failed"), says("no such user"), says("login rejected"):
		return fault.Invalid("%s: %w. Check the user and the password (in the URL, PGPASSWORD or .pgpass), and the server's pg_hba.conf", intro, err)
	case class == "3D", says("no such database"):
		return fault.Invalid("%s: %w. Check the database's name in the URL", intro, err)
	case says("unsupported startup parameter"), says("SSL required"):
		return fault.Invalid("%s: %w. Change the options in the URL", intro, err)
	case code == "42501":
		return fault.Invalid("%s: %w. Grant the right to this user, or connect as another", intro, err)
	case code == "57014":
		return fault.Temporary("%s: %w. Try again, or raise statement_timeout for this user", intro, err)
	}
	switch class {
	case "08", "40", "53", "57", "58": // connection, rollback, resources, shutdown, system
		return fault.Temporary("%s: %w. Try again", intro, err)
	case "25", "55":
		// A lock, an object in use, or a session that timed out.
		if code == "55P03" || code == "55006" || code == "25P03" || code == "25P04" {
			return fault.Temporary("%s: %w. Try again", intro, err)
		}
	case "XX":
		return fmt.Errorf("%s: %w", intro, err)
	}
	return fault.Invalid("%s: %w", intro, err)
}
