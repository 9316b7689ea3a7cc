package testenv

import (
	"context"
	"net/url"
	"testing"

	"github.com/jackc/pgx/v5"
)

// Postgres is a part of the test server that belongs to one test, and goes when the test ends.
type Postgres struct {
	// URL connects as a superuser. Unqualified names resolve in Schema.
	URL    string
	Schema string
	Conn   *pgx.Conn
}

// PostgresURL is the address of the test server.
func PostgresURL(t testing.TB) string {
	t.Helper()
	return required(t, "DATABASE_URL")
}

// NewSchema makes an empty schema. It is much cheaper than [NewDatabase].
func NewSchema(t testing.TB) *Postgres {
	t.Helper()
	name := Unique("test")
	address := create(t, "CREATE SCHEMA "+name, "DROP SCHEMA "+name+" CASCADE")
	query := address.Query()
	query.Set("options", "-csearch_path="+name)
	address.RawQuery = query.Encode()
	return ConnectPostgres(t, address.String(), name)
}

// NewDatabase makes an empty database, for tests that need fixed schema names such as the history's.
func NewDatabase(t testing.TB) *Postgres {
	t.Helper()
	name := Unique("test")
	address := create(t, "CREATE DATABASE "+name, "DROP DATABASE "+name+" WITH (FORCE)")
	address.Path = "/" + name
	db := ConnectPostgres(t, address.String(), "public")
	// The role is named graphlearn, and migrate keeps its schema off the path of later sessions only.
	db.Exec(t, "SET search_path = public")
	return db
}

// ConnectPostgres opens a connection that closes when the test ends.
func ConnectPostgres(t testing.TB, address, schema string) *Postgres {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), address)
	if err != nil {
		t.Fatalf("PostgreSQL does not answer; run `make up`: %v", err)
	}
	t.Cleanup(func() { _ = conn.Close(context.Background()) })
	return &Postgres{URL: address, Schema: schema, Conn: conn}
}

// Exec runs SQL, which may be several statements where there are no arguments.
func (p *Postgres) Exec(t testing.TB, sql string, args ...any) {
	t.Helper()
	// Not the test's context, which has ended by the time that clean-ups run.
	if _, err := p.Conn.Exec(context.Background(), sql, args...); err != nil {
		t.Fatalf("%s: %v", sql, err)
	}
}

// Env points the binary at this schema or database.
func (p *Postgres) Env() string { return "DATABASE_URL=" + p.URL }

func create(t testing.TB, createSQL, dropSQL string) *url.URL {
	t.Helper()
	admin := ConnectPostgres(t, PostgresURL(t), "public")
	admin.Exec(t, createSQL)
	t.Cleanup(func() { admin.Exec(t, dropSQL) })
	address, err := url.Parse(admin.URL)
	if err != nil {
		t.Fatal("DATABASE_URL is not a URL")
	}
	return address
}
