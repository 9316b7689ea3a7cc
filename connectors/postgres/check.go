package postgres

import (
	"context"
	"crypto/tls"
	"errors"

	"github.com/jackc/pgx/v5/pgconn"
)

// Inspection is what [Source.Check] finds.
type Inspection struct {
	ServerVersion string
	User          string
	// Encrypted says that the connection uses TLS.
	Encrypted bool
	// Columns are all the source's, in order.
	Columns []string
	// Standby is empty on a primary. Otherwise it says in words how far the standby has replayed.
	Standby string
}

// Check tests the connection, the user's rights and the source's columns. It reads no row.
func (s Source) Check(ctx context.Context) (*Inspection, error) {
	found := new(Inspection)
	err := s.inSession(ctx, func(ctx context.Context, session *session) error {
		conn := session.conn.PgConn()
		found.ServerVersion, found.User = conn.ParameterStatus("server_version"), session.conn.Config().User
		_, found.Encrypted = conn.Conn().(*tls.Conn)
		standby, err := inspectStandby(ctx, session.conn)
		if err != nil {
			return err
		}
		if standby != nil {
			found.Standby = standby.String()
		}
		selection, err := s.prepare(ctx, session, "")
		if err != nil {
			return err
		}
		for _, column := range selection.columns {
			found.Columns = append(found.Columns, column.Name)
		}
		// EXPLAIN checks the rights too. The statement has parsed on its own, so it cannot add an option such as ANALYZE.
		result := conn.ExecParams(ctx, "EXPLAIN (COSTS OFF) "+selection.sql, nil, nil, nil, nil).Read()
		if pgErr, ok := errors.AsType[*pgconn.PgError](result.Err); ok && pgErr.Code == "42601" {
			return nil // a statement that has no plan, such as SHOW
		}
		return explain(result.Err)
	})
	if err != nil {
		return nil, err
	}
	return found, nil
}
