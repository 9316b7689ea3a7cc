package postgres

import (
	"context"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
)

// relationsSQL selects all that has rows: tables, partitioned and foreign ones too, and both kinds of view.
const relationsSQL = `
	SELECT n.nspname::text, c.relname::text, pg_catalog.pg_table_is_visible(c.oid)
	FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
	WHERE c.relkind IN ('r', 'p', 'f', 'v', 'm') AND `

type relation struct {
	Schema, Name string
	Visible      bool // on the search path
}

// namePart is one part of a dotted name.
type namePart struct {
	text   string
	quoted bool
}

// splitName splits at the dots that are outside double quotes.
func splitName(name string) (parts []namePart) {
	for {
		var part namePart
		if trimmed := strings.TrimLeft(name, " "); strings.HasPrefix(trimmed, `"`) {
			for end := 1; end < len(trimmed) && !part.quoted; end++ {
				switch rest := strings.TrimLeft(trimmed[end+1:], " "); {
				case trimmed[end] != '"':
				case strings.HasPrefix(trimmed[end+1:], `"`):
					end++
				case rest == "" || rest[0] == '.':
					part, name = namePart{strings.ReplaceAll(trimmed[1:end], `""`, `"`), true}, rest
				}
			}
		}
		before, after, more := strings.Cut(name, ".")
		if !part.quoted {
			part.text = strings.TrimSpace(before)
		}
		if parts, name = append(parts, part), after; !more {
			return parts
		}
	}
}

// findRelation looks up the name that --table gives.
func findRelation(ctx context.Context, conn *pgx.Conn, name string) (pgx.Identifier, error) {
	return lookUpRelation(ctx, conn, name, "--table")
}

// lookUpRelation looks a name up in the catalogue, so the user's text never becomes SQL.
// It prefers the name as it is spelled, then as SQL folds it, then in any case.
// Its errors send the user to flag.
func lookUpRelation(ctx context.Context, conn *pgx.Conn, name, flag string) (pgx.Identifier, error) {
	if problem := raw.TextProblem(name); problem != "" {
		return nil, fault.Invalid("its name %s", problem)
	}
	parts := splitName(name)
	candidates, err := queryRelations(ctx, conn, "lower(c.relname::text) IN (lower($1::text), lower($2::text)) OR c.relname::text IN ($1, $2)", parts[len(parts)-1].text, name)
	if err != nil {
		return nil, err
	}
	for _, parts := range [][]namePart{parts, {{name, false}}} {
		for _, same := range []func(given, actual string) bool{
			func(given, actual string) bool { return given == actual },
			func(given, actual string) bool { return strings.ToLower(given) == actual },
			strings.EqualFold,
		} {
			fits := func(p namePart, actual string) bool { return p.text == actual || !p.quoted && same(p.text, actual) }
			found := slices.DeleteFunc(slices.Clone(candidates), func(r relation) bool {
				inSchema := len(parts) == 1 && r.Visible || len(parts) == 2 && fits(parts[0], r.Schema)
				return !inSchema || !fits(parts[len(parts)-1], r.Name)
			})
			if len(found) == 1 {
				return pgx.Identifier{found[0].Schema, found[0].Name}, nil
			} else if len(found) > 1 {
				return nil, fault.Invalid("the name fits %s: spell one exactly in %s", listRelations(found), flag)
			}
		}
	}
	return nil, noSuchRelation(ctx, conn, candidates, flag)
}

func noSuchRelation(ctx context.Context, conn *pgx.Conn, namesakes []relation, flag string) error {
	if len(namesakes) > 0 {
		return fault.Invalid("it does not exist under that name, but there is %s: give %s the schema too", listRelations(namesakes), flag)
	}
	all, err := queryRelations(ctx, conn, `n.nspname <> 'information_schema' AND n.nspname !~ '^pg_' AND NOT c.relispartition
		AND pg_catalog.has_schema_privilege(n.oid, 'USAGE') AND pg_catalog.has_any_column_privilege(c.oid, 'SELECT')`)
	if err != nil {
		return err
	}
	if len(all) == 0 {
		return fault.Invalid("it does not exist, and the database %s has no table that this user may read: check the database in the URL", phrase.Quote(conn.Config().Database))
	}
	return fault.Invalid("it does not exist; the tables and views are %s. Name one with %s", listRelations(all), flag)
}

func queryRelations(ctx context.Context, conn *pgx.Conn, condition string, args ...any) ([]relation, error) {
	rows, err := conn.Query(ctx, relationsSQL+"("+condition+") ORDER BY 3 DESC, 1, 2", args...)
	if err != nil {
		return nil, err
	}
	return pgx.CollectRows(rows, pgx.RowToStructByPos[relation])
}

func listRelations(relations []relation) string {
	names := make([]string, len(relations))
	for i, r := range relations {
		names[i] = r.Schema + "." + r.Name
	}
	return phrase.List(names, 30)
}
