package postgres

import (
	"context"
	"crypto/tls"
	"encoding/json"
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
	// EstimatedRows is the planner's guess, or -1 where it makes none.
	EstimatedRows int64
}

// Check tests the connection, the user's rights and the source's columns. It reads no row.
func (s Source) Check(ctx context.Context) (*Inspection, error) {
	found := &Inspection{EstimatedRows: -1}
	err := s.inSession(ctx, func(ctx context.Context, session *session) error {
		conn := session.conn.PgConn()
		found.ServerVersion, found.User = conn.ParameterStatus("server_version"), session.conn.Config().User
		_, found.Encrypted = conn.Conn().(*tls.Conn)
		selection, err := s.prepare(ctx, session, "")
		if err != nil {
			return err
		}
		for _, column := range selection.columns {
			found.Columns = append(found.Columns, column.Name)
		}
		// EXPLAIN checks the rights too. The statement has parsed on its own, so it cannot add an option such as ANALYZE.
		result := conn.ExecParams(ctx, "EXPLAIN (FORMAT JSON) "+selection.sql, nil, nil, nil, nil).Read()
		if pgErr, ok := errors.AsType[*pgconn.PgError](result.Err); ok && pgErr.Code == "42601" {
			return nil // a statement that has no plan, such as SHOW
		} else if result.Err != nil {
			return explain(result.Err)
		}
		var plans []struct {
			Plan struct {
				Rows float64 `json:"Plan Rows"`
			}
		}
		if len(result.Rows) == 1 && json.Unmarshal(result.Rows[0][0], &plans) == nil && len(plans) == 1 {
			found.EstimatedRows = int64(min(plans[0].Plan.Rows, 1e18))
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return found, nil
}
