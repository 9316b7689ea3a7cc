// Package postgres reads tables of actions from PostgreSQL.
//
// A [Source] streams a table, a view or a query in one read-only transaction. It
// needs only the right to SELECT, and leaves nothing in the session, so it works
// behind PgBouncer in transaction mode. [Ties] streams pairs of players in the same
// way. [WriteTable] loads a table, for experiments.
package postgres

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/roles"
	"github.com/graphlearn/graphlearn/internal/reading/tabulate"
	"github.com/graphlearn/graphlearn/schema"
)

// Source is a table of actions in PostgreSQL.
type Source struct {
	// URL is anything that libpq takes. The PG* variables and .pgpass fill in what it leaves out.
	URL string
	// Table names a table or a view, as name or schema.name. Quotes are needed only around a part with a dot.
	Table string
	// Query is one statement that returns rows. Give it or Table.
	Query string
	Shape schema.Shape
	// StallTimeout is how long the server may be silent, unless a second connection
	// finds it still at work on the query. The default is 30 seconds.
	StallTimeout time.Duration
}

// String names the source. It holds nothing of the URL.
func (s Source) String() string {
	if s.Table != "" {
		return "table " + s.Table
	}
	return "the query"
}

// Read returns the table.
func (s Source) Read(ctx context.Context) (*schema.Table, error) {
	whole, err := s.ReadPartitions(ctx, "")
	if err != nil {
		return nil, err
	}
	return whole[0].Table, nil
}

// ReadPartitions returns a table for each value of a column, from one pass over
// the source. Rows that make no table fail only their own partition.
func (s Source) ReadPartitions(ctx context.Context, column string) ([]schema.Partition, error) {
	var builder *tabulate.Builder
	var seen visibility
	err := s.inSession(ctx, func(ctx context.Context, session *session) error {
		selection, err := s.prepare(ctx, session, column)
		if err != nil {
			return err
		}
		if seen, err = inspectVisibility(ctx, session.conn, selection.sql); err != nil {
			return err
		}
		if builder, err = selection.stream(ctx, session); err != nil {
			return err
		}
		return seen.afterRead(ctx, session.conn)
	})
	if err != nil {
		return nil, err
	}
	warnings := seen.warnings()
	partitions, err := builder.Finish(warnings)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s, withWarnings(err, warnings))
	}
	for i, partition := range partitions {
		if partition.Err != nil {
			partitions[i].Err = withWarnings(partition.Err, warnings)
		} else if seen.standby != nil && !seen.standby.replayed.IsZero() {
			// Of two runs the later reading wins, and a standby's rows are only as late as its replay.
			partition.Table.ReadAt = seen.standby.replayed
		}
	}
	return partitions, nil
}

// withWarnings adds to an error about the rows, such as a gap, what may have hidden some.
func withWarnings(err error, warnings []string) error {
	if len(warnings) == 0 {
		return err
	}
	return fmt.Errorf("%w. Note that %s", err, strings.Join(warnings, "; "))
}

func (s Source) inSession(ctx context.Context, work func(context.Context, *session) error) error {
	switch {
	case s.Table == "" && s.Query == "":
		return fault.Invalid("name the source with --table or --query")
	case s.Table != "" && s.Query != "":
		return fault.Invalid("give either --table or --query, not both")
	}
	if err := roles.CheckShape(s.Shape); err != nil {
		return err
	}
	return readOnly(ctx, s, s.URL, s.StallTimeout, work)
}
