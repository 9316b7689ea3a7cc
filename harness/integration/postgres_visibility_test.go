//go:build integration

package integration

import (
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/graphlearn/graphlearn/connectors/postgres"
	"github.com/graphlearn/graphlearn/harness/testenv"
	"github.com/graphlearn/graphlearn/schema"
	"github.com/graphlearn/graphlearn/simulate"
)

func TestRowLevelSecurityIsToldOf(t *testing.T) {
	role, login := newRole(t)
	s := sceneOn(t, testenv.NewDatabase(t))
	s.play("", 0, simulate.Settings{})
	s.pg.Exec(t, `ALTER TABLE actions ENABLE ROW LEVEL SECURITY;
		CREATE VIEW as_owner AS SELECT * FROM actions;
		CREATE VIEW as_reader WITH (security_invoker) AS SELECT * FROM actions;
		CREATE FUNCTION rows_of_actions() RETURNS SETOF actions LANGUAGE plpgsql AS $$ BEGIN RETURN QUERY SELECT * FROM actions; END $$;
		CREATE VIEW ties WITH (security_invoker) AS SELECT player AS source, player AS target FROM actions;
		GRANT SELECT ON ALL TABLES IN SCHEMA public TO `+role)
	const warning = "row-level security on actions"
	reader := s.postgresURL(login)
	s = s.with("DATABASE_URL=" + reader)
	s.expect(2, s.on("sync"), "empty", warning)

	s.pg.Exec(t, `CREATE POLICY some_rows ON actions USING (player::integer < 15)`)
	s.expect(0, s.on("sync"), warning)
	if checked := s.must(s.on("check")...); !strings.Contains(checked.Stdout+checked.Stderr, warning) {
		t.Errorf("check says %+v", checked)
	}
	if warnings, err := (postgres.Ties{URL: reader, Table: "ties"}).Inspect(t.Context()); err != nil || len(warnings) != 1 {
		t.Errorf("the ties have the warnings %q (%v)", warnings, err)
	}
	wantWarningIfFiltered := func(query string, filtered bool) {
		table := sourceRead(t, postgres.Source{URL: reader, Query: query})
		if warned := strings.Contains(strings.Join(table.Warnings, ""), warning); warned != filtered || (table.Players.Len() < 20) != filtered {
			t.Errorf("%s has %d players, and the warnings %q", query, table.Players.Len(), table.Warnings)
		}
	}
	wantWarningIfFiltered("TABLE as_reader", true)
	wantWarningIfFiltered("SELECT * FROM rows_of_actions()", true)
	wantWarningIfFiltered("TABLE as_owner", false)
	s.pg.Exec(t, `ALTER ROLE `+role+` BYPASSRLS`)
	wantWarningIfFiltered("TABLE actions", false)
}

func TestAStandbyIsDatedByItsReplayAndIsNoStore(t *testing.T) {
	testenv.NeedLocalRuntime(t)
	s := sceneOn(t, testenv.NewServers(t, "DEV_RUNTIME=local").Postgres(t))
	s.play("", 0, simulate.Settings{})
	s.must("migrate", "--store", s.pg.URL)
	standby := s.with()
	standby.pg = testenv.Standby(t, s.pg)
	standby.env = append(standby.env, standby.pg.Env())
	if run := standby.sync(); run.Status != schema.Done || run.ReadAt.Before(time.Now().Add(-time.Hour)) || strings.Contains(strings.Join(run.Warnings, ""), "standby") {
		t.Errorf("from a standby that has replayed no commit yet: %+v", run)
	}

	standby.pg.Exec(t, `SELECT pg_wal_replay_pause()`)
	standby.await(`SELECT pg_get_wal_replay_pause_state() = 'paused'`)
	s.play("", 50, simulate.Settings{Seed: 1})
	newer := s.sync()
	if run := standby.sync(); run.Status != schema.Superseded || s.publishedRun() != newer.ID || !strings.Contains(strings.Join(run.Warnings, ""), "replay is paused") {
		t.Errorf("from a paused standby: %+v", run)
	}
	if found, err := (postgres.Source{URL: standby.pg.URL, Table: "actions"}).Check(t.Context()); err != nil || !strings.Contains(found.Standby, "paused") {
		t.Errorf("the check found %+v (%v)", found, err)
	}

	s.play("", 100, simulate.Settings{Seed: 2})
	standby.pg.Exec(t, `SELECT pg_wal_replay_resume()`)
	standby.await(`SELECT max(game) = 149 FROM actions`)
	// Both have the same last commit, so the second must not give way to the first.
	for _, beta := range []string{"0.2", "0.3"} {
		if run := standby.sync("--beta", beta); run.Status != schema.Done || run.Games != 150 {
			t.Errorf("from a standby that has caught up: %+v", run)
		}
	}

	// To a client, a demoted primary is a standby.
	demoted := s.with("GRAPHLEARN_STORE=" + standby.pg.URL)
	demoted.expect(75, s.on("sync"), "25006", "primary")
	demoted.expect(75, s.on("enqueue"), "25006")
	demoted.expect(75, s.on("check"), "read-only")
	demoted.must("runs")
	standby.expect(75, []string{"simulate", "--table", "simulated"}, "25006")
	s.expect(2, []string{"learn", "--query", "DELETE FROM actions RETURNING *"}, "take the write out")
}

func TestWatchdogSparesAQueryThatItCannotPlainlySee(t *testing.T) {
	for name, setting := range map[string]string{"another role": "SET role = pg_read_all_settings", "one connection": "CONNECTION LIMIT 1"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			role, login := newRole(t)
			server := testenv.NewSchema(t)
			server.Exec(t, `GRANT pg_read_all_settings TO `+role+`; ALTER ROLE `+role+` `+setting)
			address := sourceURL(t, server.URL, func(u *url.URL, _ url.Values) { login(u) })
			sourceRead(t, postgres.Source{URL: address, Query: sourceRows + ", pg_sleep(3)", StallTimeout: time.Second})
		})
	}
}
