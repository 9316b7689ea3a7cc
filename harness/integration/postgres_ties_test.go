//go:build integration

package integration

import (
	"errors"
	"fmt"
	"net/url"
	"slices"
	"testing"

	"github.com/graphlearn/graphlearn/connectors/postgres"
	"github.com/graphlearn/graphlearn/harness/testenv"
	"github.com/graphlearn/graphlearn/schema"
)

func tableOfTies(t *testing.T, address, table string) (ends []string, err error) {
	err = postgres.Ties{URL: address, Table: table}.ReadTies(t.Context(), func(source, target string) error {
		ends = append(ends, source, target)
		return nil
	})
	return ends, err
}

func TestTiesSpellIDsAsTheActionsDo(t *testing.T) {
	db := testenv.NewSchema(t)
	odd := sourceURL(t, db.URL, func(_ *url.URL, q url.Values) {
		q.Set("TimeZone", "Pacific/Chatham")
		q.Set("DateStyle", "German")
	})
	const name = `"Ties; DROP %s 'x'"`
	for _, c := range []struct{ sqlType, a, b string }{
		{"bigint", "-7", "9007199254740993"},
		{"numeric(8, 2)", "7.5", "100"},
		{"double precision", "0.1", "1e15"},
		{"text", "007", "42"},
		{"char(6)", "a", "b c"},
		{"uuid", "00000000-0000-0000-0000-00000000000A", "00000000-0000-0000-0000-00000000000b"},
		{"date", "2024-02-01", "2024-02-03"},
		{"timestamptz", "2024-02-01 10:00:00.5Z", "2024-02-03 00:00Z"},
	} {
		db.Exec(t, fmt.Sprintf(`DROP TABLE IF EXISTS %[1]s; CREATE TABLE %[1]s (since integer, "Target" %[2]s, source %[2]s);
			INSERT INTO %[1]s VALUES (1, '%[4]s', '%[3]s'), (2, NULL, '%[3]s')`, name, c.sqlType, c.a, c.b))
		players := sourceRead(t, postgres.Source{URL: odd, Query: `SELECT unnest(ARRAY[source, "Target"]) AS player, 1 AS game, 1 AS action FROM ` + name + ` WHERE since = 1`}).Players.Text
		if ends, err := tableOfTies(t, odd, name); err != nil || len(ends) != 2 || !slices.Contains(players, ends[0]) || !slices.Contains(players, ends[1]) {
			t.Errorf("%s: the ties have %q (%v), and the actions %q", c.sqlType, ends, err, players)
		}
	}
}

func TestTiesThatCannotServeAreRefused(t *testing.T) {
	s := newSceneWithStore(t)
	s.pg.Exec(t, `CREATE VIEW strong AS SELECT * FROM graphlearn.latest_edges WHERE weight > 1;
		CREATE MATERIALIZED VIEW kept AS TABLE strong;
		CREATE VIEW broken AS SELECT i AS source, 1 / (5000 - i) AS target FROM generate_series(1, 5000) i;
		CREATE VIEW writing AS SELECT nextval('graphlearn.river_job_id_seq') AS source, 1 AS target`)
	for table, words := range map[string]string{
		"graphlearn.latest_edges": "evidence for itself", "graphlearn.edges": "evidence for itself", "kept": "evidence for itself",
		"actions": "need the columns source and target", "absent": "table:NAME", "broken": "division by zero", "writing": "read-only",
	} {
		_, err := tableOfTies(t, s.pg.URL, table)
		sourceWantError(t, err, schema.ErrInvalid, words)
	}
	enough := errors.New("enough")
	if err := (postgres.Ties{URL: s.pg.URL, Table: "broken"}).ReadTies(t.Context(), func(_, _ string) error { return enough }); !errors.Is(err, enough) {
		t.Errorf("the caller's error became %v", err)
	}
}

func TestLibpqClientKeysStayFromTheServer(t *testing.T) {
	address := testenv.PostgresURL(t)
	const nameSQL = `SELECT p AS player, current_setting('application_name') AS game, p AS action FROM generate_series(1, 2) p`
	// Only hostaddr can lead to the server, as .invalid never resolves.
	byAddress := sourceURL(t, address, func(u *url.URL, q url.Values) {
		q.Set("hostaddr", u.Hostname())
		u.Host = "server.invalid:" + u.Port()
	})
	table := sourceRead(t, postgres.Source{Query: nameSQL, URL: byAddress + "&gssencmode=disable&keepalives=1&keepalives_idle=30&keepalives_interval=5" +
		"&keepalives_count=3&tcp_user_timeout=9000&sslcompression=0&load_balance_hosts=random&fallback_application_name=nightly"})
	if table.Games.Text[0] != "nightly" {
		t.Errorf("the application's name is %v", table.Games.Text)
	}
	_, err := postgres.Source{URL: address + "&schema=public", Query: nameSQL}.Read(t.Context())
	sourceWantError(t, err, schema.ErrInvalid, `"schema"`, "Remove that key")
}
