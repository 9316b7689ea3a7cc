package postgres

import (
	"context"
	"fmt"
)

// Sample returns the source's columns, and up to rows of its rows as text. A date is in ISO form, and NULL is empty.
func (s Source) Sample(ctx context.Context, rows int) (header []string, cells [][]string, err error) {
	err = s.inSession(ctx, func(ctx context.Context, session *session) error {
		query := s.Query
		if s.Table != "" {
			relation, err := findRelation(ctx, session.conn, s.Table)
			if err != nil {
				return err
			}
			query = "SELECT * FROM " + relation.Sanitize()
		}
		// Unlike LIMIT, a cursor takes a query as it is, with any comment or semicolon at its end.
		conn := session.conn.PgConn()
		for _, statement := range []string{"SET LOCAL DateStyle = ISO", "DECLARE sample NO SCROLL CURSOR FOR " + query} {
			if err := conn.ExecParams(ctx, statement, nil, nil, nil, nil).Read().Err; err != nil {
				return err
			}
		}
		result := conn.ExecParams(ctx, fmt.Sprintf("FETCH %d FROM sample", max(rows, 0)), nil, nil, nil, nil)
		for _, field := range result.FieldDescriptions() {
			header = append(header, field.Name)
		}
		for result.NextRow() {
			row := make([]string, len(header))
			for at, value := range result.Values() {
				row[at] = string(value)
			}
			cells = append(cells, row)
		}
		_, err := result.Close()
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	return header, cells, nil
}
