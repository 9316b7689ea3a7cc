package postgres

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
	"github.com/graphlearn/graphlearn/internal/reading/roles"
	"github.com/graphlearn/graphlearn/internal/reading/tabulate"
	"github.com/graphlearn/graphlearn/internal/storage/pgconnect"
)

// selection is the statement that reads a source, and what its values mean.
type selection struct {
	sql     string
	plan    *roles.Plan
	columns []raw.Column
	fields  []field // of the statement's result
}

// field is one column of a result.
type field struct {
	column int // in the plan
	format int16
	decode decoder // nil if the plan has no use for it
}

// prepare matches the source's columns to the shape. Of a table it selects only
// those in use. A query goes to the server as it is, so a comment or a semicolon
// at its end does no harm.
func (s Source) prepare(ctx context.Context, session *session, partition string) (*selection, error) {
	sel, from := &selection{sql: s.Query}, ""
	if s.Table != "" {
		relation, err := findRelation(ctx, session.conn, s.Table)
		if err != nil {
			return nil, err
		}
		from = " FROM " + relation.Sanitize()
		sel.sql = "SELECT *" + from
	}
	// This also locks the tables until the transaction ends, so their columns stay as described.
	described, err := session.conn.PgConn().Prepare(ctx, "", sel.sql, nil)
	switch {
	case err != nil:
		return nil, explain(err)
	case len(described.ParamOIDs) > 0:
		return nil, fault.Invalid("it has a parameter such as $1: write the value in its place")
	case len(described.Fields) == 0:
		return nil, fault.Invalid("it has no columns: give --query a SELECT, or --table a table with rows of actions")
	}
	types, err := loadTypes(ctx, session.conn, described.Fields)
	if err != nil {
		return nil, err
	}
	sel.columns = make([]raw.Column, len(described.Fields))
	all := make([]field, len(described.Fields))
	for i, f := range described.Fields {
		sel.columns[i], all[i] = types.describe(f)
		all[i].column = i
	}
	if sel.plan, err = roles.NewPlan(s.Shape, sel.columns, partition); err != nil {
		return nil, err
	}

	if s.Table == "" {
		sel.fields = make([]field, len(all))
		for _, at := range sel.plan.Used() {
			sel.fields[at] = all[at]
		}
		return sel, nil
	}
	var names []string
	for _, at := range sel.plan.Used() {
		sel.fields = append(sel.fields, all[at])
		names = append(names, pgx.Identifier{sel.columns[at].Name}.Sanitize())
	}
	sel.sql = "SELECT " + strings.Join(names, ", ") + from
	return sel, nil
}

// stream passes every row to a builder. The rows count only if the server then reports success.
func (sel *selection) stream(ctx context.Context, session *session) (*tabulate.Builder, error) {
	var now time.Time
	if err := session.conn.QueryRow(ctx, "SELECT pg_catalog.clock_timestamp()").Scan(&now); err != nil {
		return nil, err
	}
	builder := tabulate.NewBuilder(sel.plan, tabulate.Options{RowNoun: "row", ReadAt: now.UTC()})
	formats := make([]int16, len(sel.fields))
	for i, f := range sel.fields {
		formats[i] = f.format
	}
	ctx, abandon := context.WithCancel(ctx)
	defer abandon()
	result := session.conn.PgConn().ExecParams(ctx, sel.sql, nil, nil, nil, formats)
	cells := make([]raw.Cell, len(sel.columns))
	for row := 1; result.NextRow(); row++ {
		for i, value := range result.Values() {
			switch f := &sel.fields[i]; {
			case f.decode == nil:
			case value == nil:
				cells[f.column].Kind = raw.Null
			default:
				f.decode(value, &cells[f.column])
			}
		}
		if err := builder.Add(cells, row); err != nil {
			abandon() // or Close would wait for the rest of the rows
			_, _ = result.Close()
			return nil, err
		}
	}
	if _, err := result.Close(); err != nil {
		return nil, explain(err)
	}
	return builder, nil
}

// explain adds the fix to errors that come from our way of reading.
func explain(err error) error {
	pgErr, ok := errors.AsType[*pgconn.PgError](err)
	switch {
	case ok && pgErr.Code == "25006":
		return fault.Invalid("%w. The source is read in a read-only transaction: take the write out of the query", pgconnect.Classify(err))
	case ok && pgErr.Code == "42601" && pgErr.Routine == "exec_parse_message":
		return fault.Invalid("it has several statements: give --query just one")
	}
	return err
}
