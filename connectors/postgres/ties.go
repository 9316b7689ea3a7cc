package postgres

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
)

// Ties is a table or a view whose columns source and target hold pairs of
// players. Other columns are passed over, and so is a row with a NULL at either end.
type Ties struct {
	// URL, Table and StallTimeout are as in a [Source].
	URL, Table   string
	StallTimeout time.Duration
}

// String names the table. It holds nothing of the URL.
func (t Ties) String() string { return "table " + t.Table }

// ReadTies streams the pairs in one read-only transaction. Ids are spelled as a
// [Source] spells its players. An error from yield ends the read, and is wrapped in the result.
func (t Ties) ReadTies(ctx context.Context, yield func(source, target string) error) error {
	return t.inSession(ctx, func(ctx context.Context, conn *pgx.Conn, sql string) error {
		ctx, abandon := context.WithCancel(ctx)
		defer abandon()
		result := conn.PgConn().ExecParams(ctx, sql, nil, nil, nil, nil)
		for result.NextRow() {
			row := result.Values()
			if row[0] == nil || row[1] == nil {
				continue
			}
			if err := yield(string(row[0]), string(row[1])); err != nil {
				abandon() // or Close would wait for the rest of the rows
				_, _ = result.Close()
				return err
			}
		}
		_, err := result.Close()
		return err
	})
}

// Inspect tests the connection, the user's rights and the columns, and reads no row.
// It warns of rows that a read may not see.
func (t Ties) Inspect(ctx context.Context) (warnings []string, err error) {
	err = t.inSession(ctx, func(ctx context.Context, conn *pgx.Conn, sql string) error {
		if err := conn.PgConn().ExecParams(ctx, sql+" LIMIT 0", nil, nil, nil, nil).Read().Err; err != nil {
			return err
		}
		seen, err := inspectVisibility(ctx, conn, sql)
		warnings = seen.warnings()
		return err
	})
	return warnings, err
}

func (t Ties) inSession(ctx context.Context, work func(context.Context, *pgx.Conn, string) error) error {
	return readOnly(ctx, t, t.URL, t.StallTimeout, func(ctx context.Context, session *session) error {
		relation, err := lookUpRelation(ctx, session.conn, t.Table, "table:NAME")
		if err != nil {
			return err
		}
		if err := refuseOwnEdges(ctx, session.conn, relation); err != nil {
			return err
		}
		sql, err := selectPairs(ctx, session.conn, relation)
		if err != nil {
			return err
		}
		return work(ctx, session.conn, sql)
	})
}

// refuseOwnEdges follows views, materialised ones too, down to the tables that they read.
func refuseOwnEdges(ctx context.Context, conn *pgx.Conn, relation pgx.Identifier) error {
	var own bool
	err := conn.QueryRow(ctx, `
		WITH RECURSIVE used (oid) AS (
			SELECT pg_catalog.to_regclass($1)::oid
			UNION
			SELECT d.refobjid FROM used
			JOIN pg_catalog.pg_rewrite r ON r.ev_class = used.oid AND r.ev_type = '1'
			JOIN pg_catalog.pg_depend d ON d.classid = 'pg_catalog.pg_rewrite'::regclass AND d.objid = r.oid
			 AND d.refclassid = 'pg_catalog.pg_class'::regclass
		)
		SELECT EXISTS (
			SELECT FROM used JOIN pg_catalog.pg_class c USING (oid)
			JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
			JOIN pg_catalog.pg_attribute a ON a.attrelid = c.oid
			WHERE n.nspname = 'graphlearn' AND c.relname = 'edges' AND a.attname = 'result_id')`, relation.Sanitize()).Scan(&own)
	if err == nil && own {
		return fault.Invalid("its rows come from the edges that graphlearn learned, and a network cannot be evidence for itself; name a table of ties that you observed")
	}
	return err
}

// selectPairs returns the statement that gives the two ends of each tie as text.
func selectPairs(ctx context.Context, conn *pgx.Conn, relation pgx.Identifier) (string, error) {
	from := " FROM " + relation.Sanitize()
	described, err := conn.PgConn().Prepare(ctx, "", "SELECT *"+from, nil)
	if err != nil {
		return "", err
	}
	var ends []string
	for _, name := range []string{"source", "target"} {
		column, err := findEnd(described.Fields, name)
		if err != nil {
			return "", err
		}
		ends = append(ends, fmt.Sprintf(idSpelling(column.DataTypeOID), pgx.Identifier{column.Name}.Sanitize()))
	}
	return "SELECT " + strings.Join(ends, ", ") + from, nil
}

func findEnd(fields []pgconn.FieldDescription, name string) (*pgconn.FieldDescription, error) {
	var names []string
	for _, f := range fields {
		names = append(names, f.Name)
	}
	at := slices.Index(names, name)
	if at < 0 {
		at = slices.IndexFunc(names, func(other string) bool { return raw.SameName(other, name) })
	}
	if at < 0 {
		return nil, fault.Invalid("ties need the columns source and target, and it has %s; name a view that renames two of them, "+
			"as in CREATE VIEW ties AS SELECT a AS source, b AS target FROM ...", phrase.List(names, 30))
	}
	return &fields[at], nil
}

// idSpelling returns the SQL, with a %s for the column, that spells a value of the
// type as a player's id is spelled: 7.0 as 7, and dates whatever the DateStyle.
func idSpelling(oid uint32) string {
	switch oid {
	case pgtype.NumericOID, pgtype.Float4OID, pgtype.Float8OID:
		return `pg_catalog.regexp_replace(%s::text::numeric::text, '[.]0*$|([.][0-9]*[1-9])0+$', E'\\1')`
	case pgtype.DateOID, pgtype.TimestampOID:
		return "pg_catalog.to_jsonb(%s) #>> '{}'"
	case pgtype.TimestamptzOID:
		return "(pg_catalog.to_jsonb(%s AT TIME ZONE 'UTC') #>> '{}') || 'Z'"
	case pgtype.BPCharOID, pgtype.BoolOID:
		return "%s::text"
	}
	return "%s"
}
