//go:build integration

package integration

import (
	"context"
	"io"
	"net"
	"net/url"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/graphlearn/graphlearn/connectors/postgres"
	"github.com/graphlearn/graphlearn/harness/testenv"
	"github.com/graphlearn/graphlearn/schema"
)

const sourceRows = `SELECT player, game, 1::float8 AS action FROM generate_series(1, 2000) player, generate_series(1, 10) game`

// sourceProxy relays to the test server. When the first connection has brought
// so many bytes it calls midway, which says whether to go on or to cut.
func sourceProxy(t *testing.T, address string, bytes int64, midway func() (goOn bool)) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	var target string
	proxied := sourceURL(t, address, func(u *url.URL, _ url.Values) { target, u.Host = u.Host, listener.Addr().String() })
	relay := func(client net.Conn, first bool) {
		defer client.Close()
		server, err := net.Dial("tcp", target)
		if err != nil {
			return
		}
		defer server.Close()
		go func() {
			_, _ = io.Copy(server, client)
			_ = server.Close()
		}()
		if first {
			if _, err := io.CopyN(client, server, bytes); err != nil || !midway() {
				return
			}
		}
		_, _ = io.Copy(client, server)
	}
	go func() {
		for first := true; ; first = false {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			go relay(client, first)
		}
	}()
	return proxied
}

func TestSourceCutConnectionIsTemporary(t *testing.T) {
	// Zeros would hide a short table. A row takes 35 bytes, so one of the last cuts falls between two.
	cuts := []int64{0, 30, 600, 900, 1100}
	for offset := range int64(35) {
		cuts = append(cuts, 50_000+offset)
	}
	for _, cut := range cuts {
		address := sourceProxy(t, testenv.PostgresURL(t), cut, func() bool { return false })
		_, err := postgres.Source{URL: address, Query: sourceRows, Shape: schema.Shape{Missing: schema.MissingZero}}.Read(t.Context())
		sourceWantError(t, err, schema.ErrTemporary, "try again")
	}
}

func TestSourceStalledConnectionIsTemporary(t *testing.T) {
	t.Parallel()
	address := sourceProxy(t, testenv.PostgresURL(t), 50_000, func() bool {
		<-t.Context().Done()
		return false
	})
	_, err := postgres.Source{URL: address, Query: sourceRows, StallTimeout: 300 * time.Millisecond}.Read(t.Context())
	sourceWantError(t, err, schema.ErrTemporary, "stalled", "--stall-timeout")
}

func TestSourceSlowQueryIsNoStall(t *testing.T) {
	t.Parallel()
	sourceRead(t, postgres.Source{URL: testenv.PostgresURL(t), Query: sourceRows + ", pg_sleep(4)", StallTimeout: 2 * time.Second})
}

func TestSourceEndedByTheServerIsTemporary(t *testing.T) {
	for query, want := range map[string]string{
		sourceRows + " UNION ALL SELECT 0, 0, pg_terminate_backend(pg_backend_pid())::int UNION ALL SELECT 0, 1, 0 FROM pg_sleep(60)": "57P01",
		sourceRows + " UNION ALL SELECT 0, 0, pg_cancel_backend(pg_backend_pid())::int UNION ALL SELECT 0, 1, 0 FROM pg_sleep(60)":    "57014",
	} {
		_, err := postgres.Source{URL: testenv.PostgresURL(t), Query: query}.Read(t.Context())
		sourceWantError(t, err, schema.ErrTemporary, want)
	}
}

// sourceAwait polls until a condition in SQL holds.
func sourceAwait(t *testing.T, db *testenv.Postgres, condition string) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		var holds bool
		if err := db.Conn.QueryRow(t.Context(), "SELECT "+condition).Scan(&holds); err != nil {
			t.Fatal(err)
		} else if holds {
			return
		}
	}
	t.Fatalf("never true: %s", condition)
}

func TestSourceStopsItsQueryWithTheContext(t *testing.T) {
	db := testenv.NewSchema(t)
	running := "EXISTS (SELECT FROM pg_stat_activity WHERE wait_event = 'PgSleep' AND query LIKE '%" + db.Schema + "')"
	ctx, cancel := context.WithCancel(t.Context())
	result := make(chan error, 1)
	go func() {
		_, err := postgres.Source{URL: db.URL, Query: sourceRows + ", pg_sleep(600) AS " + db.Schema}.Read(ctx)
		result <- err
	}()
	sourceAwait(t, db, running)
	cancel()
	sourceWantError(t, <-result, context.Canceled, "")
	sourceAwait(t, db, "NOT "+running)
}

// The view stops at a lock halfway through the table, while every row changes.
func TestSourceChangingDuringTheReadGivesOneSnapshot(t *testing.T) {
	db := testenv.NewSchema(t)
	const key = "'actions'::regclass::oid::bigint"
	db.Exec(t, "CREATE TABLE actions AS "+sourceRows+`;
		CREATE VIEW pausing AS SELECT *, CASE WHEN player = 1000 THEN pg_advisory_xact_lock_shared(`+key+`)::text END AS pause FROM actions;
		SELECT pg_advisory_lock(`+key+")")
	var table *schema.Table
	var err error
	var reader sync.WaitGroup
	reader.Go(func() { table, err = postgres.Source{URL: db.URL, Query: "TABLE pausing"}.Read(t.Context()) })
	sourceAwait(t, db, "EXISTS (SELECT FROM pg_locks WHERE NOT granted AND objid = 'actions'::regclass)")
	db.Exec(t, "UPDATE actions SET action = 2; DELETE FROM actions WHERE player > 1500; INSERT INTO actions VALUES (0, 1, 2)")
	db.Exec(t, "SELECT pg_advisory_unlock("+key+")")
	reader.Wait()
	if err != nil || len(table.Actions) != 20_000 || slices.Max(table.Actions) != 1 {
		t.Fatalf("the read saw the change: %v", err)
	}
}

func TestSourceWaitsForATruncateAndReload(t *testing.T) {
	db := testenv.NewSchema(t)
	db.Exec(t, "CREATE TABLE actions AS "+sourceRows)
	db.Exec(t, "BEGIN; TRUNCATE actions; INSERT INTO actions VALUES (1, 1, 2)")
	var table *schema.Table
	var err error
	var reader sync.WaitGroup
	reader.Go(func() { table, err = postgres.Source{URL: db.URL, Table: "actions"}.Read(t.Context()) })
	sourceAwait(t, db, "EXISTS (SELECT FROM pg_locks WHERE NOT granted AND relation = 'actions'::regclass)")
	var committed time.Time
	if err := db.Conn.QueryRow(t.Context(), "SELECT clock_timestamp()").Scan(&committed); err != nil {
		t.Fatal(err)
	}
	db.Exec(t, "COMMIT")
	reader.Wait()
	if err != nil || !slices.Equal(table.Actions, []float64{2}) || table.ReadAt.Before(committed) {
		t.Fatalf("got %+v, %v", table, err)
	}
}

func TestSourceNeedsOnlySelect(t *testing.T) {
	db, role := testenv.NewSchema(t), testenv.Unique("reader")
	db.Exec(t, "CREATE TABLE actions AS SELECT *, 'x' AS secret FROM ("+sourceRows+") rows; ANALYZE actions; CREATE TABLE hidden AS TABLE actions")
	db.Exec(t, strings.NewReplacer("ROLE_", role, "SCHEMA_", db.Schema).Replace(`
		CREATE ROLE ROLE_ LOGIN PASSWORD 'p@ss/w#rd' CONNECTION LIMIT 3; ALTER ROLE ROLE_ SET default_transaction_read_only = on;
		GRANT USAGE ON SCHEMA SCHEMA_ TO ROLE_; GRANT SELECT (player, game, action) ON actions TO ROLE_`))
	t.Cleanup(func() { db.Exec(t, "DROP OWNED BY "+role+"; DROP ROLE "+role) })
	s := postgres.Source{Table: "actions", URL: sourceURL(t, db.URL, func(u *url.URL, _ url.Values) { u.User = url.UserPassword(role, "p@ss/w#rd") })}
	sourceRead(t, s)
	if found, err := s.Check(t.Context()); err != nil || found.User != role || found.ServerVersion == "" || len(found.Columns) != 4 {
		t.Errorf("got %+v, %v", found, err)
	}
	s.Table = "hidden"
	_, err := s.Read(t.Context())
	sourceWantError(t, err, schema.ErrInvalid, "permission denied", "Grant")
	_, err = s.Check(t.Context())
	sourceWantError(t, err, schema.ErrInvalid, "permission denied")

	_, err = postgres.Source{URL: db.URL, Query: "DELETE FROM actions RETURNING *"}.Read(t.Context())
	sourceWantError(t, err, schema.ErrInvalid, "read-only")
	sourceRead(t, postgres.Source{URL: db.URL, Table: "actions"})
}

func TestSourceConnectionErrorsHoldNoPassword(t *testing.T) {
	const password = "hunter2"
	direct := testenv.NewDatabase(t).URL
	pooled := testenv.PgBouncer(t, direct)
	wrongPassword := func(u *url.URL, _ url.Values) { u.User = url.UserPassword(u.User.Username(), password) }
	wrongDatabase := func(u *url.URL, _ url.Values) { u.Path = "/absent" }
	for _, c := range []struct {
		address string
		kind    error
		want    string
	}{
		{sourceURL(t, direct, wrongPassword), schema.ErrInvalid, "password"},
		{sourceURL(t, pooled, wrongPassword), schema.ErrInvalid, "password"},
		{sourceURL(t, direct, wrongDatabase), schema.ErrInvalid, "absent"},
		{sourceURL(t, pooled, wrongDatabase), schema.ErrInvalid, "absent"},
		{sourceURL(t, pooled, func(_ *url.URL, q url.Values) { q.Set("sslmode", "require") }), schema.ErrInvalid, "sslmode"},
		{"host=" + t.TempDir() + " password=" + password, schema.ErrTemporary, "server is running"},
	} {
		_, err := postgres.Source{URL: c.address, Table: "actions"}.Read(t.Context())
		if sourceWantError(t, err, c.kind, c.want); err != nil && (strings.Contains(err.Error(), password) || strings.Contains(err.Error(), "\n")) {
			t.Errorf("got %q", err)
		}
	}
}

func TestSourceBehindPgBouncer(t *testing.T) {
	db := testenv.NewDatabase(t)
	pooled := testenv.PgBouncer(t, db.URL)
	want := sourceRead(t, postgres.Source{URL: db.URL, Query: sourceRows})
	if err := postgres.WriteTable(t.Context(), pooled, "actions", want, false); err != nil {
		t.Fatal(err)
	}
	var readers sync.WaitGroup
	var reads atomic.Int32
	for range 4 {
		readers.Go(func() {
			for _, s := range []postgres.Source{{URL: pooled, Table: "actions"}, {URL: pooled, Query: "TABLE actions;"}, {URL: pooled, Table: "actions"}} {
				if got, err := s.Read(t.Context()); err != nil {
					t.Error(err)
				} else if slices.Equal(got.Actions, want.Actions) {
					reads.Add(1)
				}
			}
		})
	}
	if readers.Wait(); reads.Load() != 12 {
		t.Errorf("%d of 12 reads were right", reads.Load())
	}
	sourceRead(t, postgres.Source{URL: pooled, Query: sourceRows + ", pg_sleep(3)", StallTimeout: 2 * time.Second})
}
