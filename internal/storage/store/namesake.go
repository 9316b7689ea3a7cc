package store

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
)

// namesake is a role that has the name of the store's schema, and "$user" on its search
// path, as is the default. Its new tables would land in the store, and the store's players,
// edges and runs would hide its own tables of those names.
type namesake struct {
	database string // quoted
	// path is its search path without "$user".
	path     string
	mayAlter bool
}

type querier interface {
	QueryRow(ctx context.Context, sql string, args ...any) pgx.Row
}

// findNamesake returns nil if there is none.
func findNamesake(ctx context.Context, db querier) (*namesake, error) {
	var role namesake
	// The most specific of the settings for the role and the database holds, and else the server's.
	err := db.QueryRow(ctx, `
		SELECT quote_ident(current_database()), r.rolname = current_user OR current_setting('is_superuser')::boolean, coalesce(
			(SELECT substr(setting, length('search_path=') + 1) FROM pg_db_role_setting, unnest(setconfig) AS setting
			 WHERE starts_with(setting, 'search_path=') AND setrole IN (0, r.oid)
			   AND setdatabase IN (0, (SELECT oid FROM pg_database WHERE datname = current_database()))
			 ORDER BY setrole DESC, setdatabase DESC LIMIT 1),
			(SELECT CASE source WHEN 'configuration file' THEN reset_val ELSE boot_val END FROM pg_settings WHERE name = 'search_path'))
		FROM pg_roles r WHERE rolname = $1 AND rolcanlogin`, Schema).Scan(&role.database, &role.mayAlter, &role.path)
	if errors.Is(err, pgx.ErrNoRows) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	all := strings.Split(role.path, ",")
	others := slices.DeleteFunc(slices.Clone(all), func(name string) bool { return strings.Trim(name, ` "`) == "$user" })
	if len(others) == len(all) {
		return nil, nil
	}
	role.path = strings.TrimSpace(strings.Join(others, ","))
	return &role, nil
}

func (role *namesake) alter() string {
	return fmt.Sprintf("ALTER ROLE %s IN DATABASE %s SET search_path", Schema, role.database)
}

func (role *namesake) warning() string {
	path := role.path
	if path == "" {
		path = "''"
	}
	return fmt.Sprintf("the role %s has the name of the store's schema, so tables that it creates without a schema land in the store; "+
		"move any that have, and run: %s = %s", Schema, role.alter(), path)
}

// createSchema leaves the meaning of a namesake's SQL as it was. Until now its "$user"
// named no schema, so to take that off its path changes nothing else. Where the schema
// exists, the role may have tables in it, and [Store.Warnings] leaves the choice to the user.
func createSchema(ctx context.Context, tx pgx.Tx) error {
	if _, err := tx.Exec(ctx, `CREATE SCHEMA `+Schema); err != nil {
		return err
	}
	role, err := findNamesake(ctx, tx)
	if role == nil || !role.mayAlter {
		return err
	}
	if _, err := tx.Exec(ctx, `SELECT set_config('search_path', $1, true)`, role.path); err != nil {
		return err
	}
	_, err = tx.Exec(ctx, role.alter()+" FROM CURRENT")
	return err
}

// NamesakeSearchPath returns the search path that is set for that role in this database, if any, so that migrate can tell of it.
func (s *Store) NamesakeSearchPath(ctx context.Context) (path string, err error) {
	err = s.pool.QueryRow(ctx, `
		SELECT coalesce(min(substr(setting, length('search_path=') + 1)), '')
		FROM pg_db_role_setting JOIN pg_roles r ON r.oid = setrole JOIN pg_database d ON d.oid = setdatabase, unnest(setconfig) AS setting
		WHERE rolname = $1 AND datname = current_database() AND starts_with(setting, 'search_path=')`, Schema).Scan(&path)
	return path, Explain(err)
}
