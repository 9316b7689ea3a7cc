package postgres

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/longform"
	"github.com/graphlearn/graphlearn/internal/storage/pgconnect"
	"github.com/graphlearn/graphlearn/schema"
)

// ownComment marks the tables that [WriteTable] may replace.
const ownComment = "Written by graphlearn, which may replace it."

// WriteTable creates a long table with the columns player, game, action and any controls, in
// one transaction. A gap is NULL, and an event log has rows for its events alone. The name is taken as it is spelled.
//
// A table that exists is an error. With replace, one that WriteTable made is
// filled anew; any other is still an error.
func WriteTable(ctx context.Context, url, name string, table *schema.Table, replace bool) error {
	var identifier pgx.Identifier
	for _, part := range splitName(name) {
		identifier = append(identifier, part.text)
	}
	if len(identifier) > 2 || slices.ContainsFunc(identifier, func(part string) bool { return part == "" || len(part) > 63 }) {
		return fault.Invalid("the table's name is %q: write it as name or schema.name, each of at most 63 bytes", name)
	}
	rows, err := longform.Of(table)
	if err != nil {
		return err
	}
	conn, err := pgconnect.Connect(ctx, url)
	if err != nil {
		return err
	}
	defer pgconnect.Close(conn)
	err = pgx.BeginFunc(ctx, conn, func(tx pgx.Tx) error {
		if err := makeEmptyTable(ctx, tx, identifier.Sanitize(), table, replace); err != nil {
			return err
		}
		return copyRows(ctx, tx, identifier, table, rows)
	})
	if err != nil {
		return fmt.Errorf("table %s: %w", name, pgconnect.ClassifyWrite(err))
	}
	return nil
}

func makeEmptyTable(ctx context.Context, tx pgx.Tx, name string, table *schema.Table, replace bool) error {
	var exists, ours bool
	err := tx.QueryRow(ctx, `
		SELECT oid IS NOT NULL, pg_catalog.obj_description(oid, 'pg_class') IS NOT DISTINCT FROM $2
		FROM (SELECT pg_catalog.to_regclass($1)::oid) AS found (oid)`, name, ownComment).Scan(&exists, &ours)
	switch {
	case err != nil:
		return err
	case exists && !ours:
		return fault.Invalid("it exists, and graphlearn did not make it: choose another name, or drop it yourself")
	case exists && !replace:
		return fault.Invalid("it exists: choose another name, or add --force")
	}
	player, game := columnType(table.Players), columnType(table.Games)
	sql := fmt.Sprintf("CREATE TABLE %[1]s (player %[2]s NOT NULL, game %[3]s NOT NULL, action double precision); COMMENT ON TABLE %[1]s IS '%[4]s'", name, player, game, ownComment)
	if exists {
		// Emptied and not dropped, so that its grants and views stay.
		var same bool
		err = tx.QueryRow(ctx, `
			SELECT count(*) = 2 FROM pg_catalog.pg_attribute WHERE attrelid = pg_catalog.to_regclass($1)
			AND (attname::text, atttypid::regtype::text) IN (('player', $2), ('game', $3))`, name, player, game).Scan(&same)
		if err != nil {
			return err
		}
		if sql = "TRUNCATE " + name; !same {
			sql += fmt.Sprintf("; ALTER TABLE %s ALTER player TYPE %s USING NULL, ALTER game TYPE %s USING NULL", name, player, game)
		}
	}
	for _, control := range table.Controls {
		sqlType := "double precision"
		if control.Categories != nil {
			sqlType = "text"
		}
		sql += fmt.Sprintf("; ALTER TABLE %s ADD COLUMN IF NOT EXISTS %s %s", name, pgx.Identifier{control.Name}.Sanitize(), sqlType)
	}
	_, err = tx.Exec(ctx, sql)
	return err
}

func columnType(ids schema.IDs) string {
	if ids.Integer {
		return "bigint"
	}
	return "text"
}

func copyRows(ctx context.Context, tx pgx.Tx, name pgx.Identifier, table *schema.Table, rows longform.Rows) error {
	values := func(ids schema.IDs) []any {
		all := make([]any, ids.Len())
		for i := range all {
			all[i] = ids.Value(i)
		}
		return all
	}
	columns := []string{"player", "game", "action"}
	for _, control := range table.Controls {
		columns = append(columns, control.Name)
	}
	players, games, row := values(table.Players), values(table.Games), make([]any, len(columns))
	var cell longform.Cell
	_, err := tx.CopyFrom(ctx, name, columns, pgx.CopyFromSlice(len(rows.Values), func(at int) ([]any, error) {
		cell = rows.At(at, cell)
		row[0], row[1], row[2] = players[cell.Player], games[cell.Game], nil
		if action := rows.Values[at]; !math.IsNaN(action) {
			row[2] = action
		}
		for c, control := range table.Controls {
			row[3+c] = cell.Control(control)
		}
		return row, nil
	}))
	return err
}
