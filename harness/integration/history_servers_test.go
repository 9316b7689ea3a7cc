//go:build integration

package integration

import (
	"fmt"
	"strings"
	"testing"

	"github.com/graphlearn/graphlearn/harness/testenv"
	"github.com/graphlearn/graphlearn/simulate"
)

// The store on servers that are not set up as PostgreSQL ships.

func TestKeepPrunesUnderAPublicationOfAllTables(t *testing.T) {
	s := newSceneWithStore(t)
	s.pg.Exec(t, `CREATE PUBLICATION everything FOR ALL TABLES`)
	s.play("", 0, simulate.Settings{})
	s.sync("--beta", "0.1")
	last := s.sync("--beta", "0.2", "--keep", "1")
	s.wantSQL(last.Edges, `SELECT count(*) FROM graphlearn.edges`)
	s.wantSQL("<nil>", `SELECT string_agg(relname, ' ') FROM pg_class c WHERE relnamespace = 'graphlearn'::regnamespace AND relkind = 'r'
		AND NOT EXISTS (SELECT FROM pg_index WHERE indrelid = c.oid AND indisprimary)`)
}

func TestStoreIgnoresTheDefaultIsolation(t *testing.T) {
	for level, pooled := range map[string]bool{"serializable": false, "repeatable read": true} {
		t.Run(level, func(t *testing.T) {
			s := sceneOn(t, testenv.NewDatabase(t))
			s.pg.Exec(t, fmt.Sprintf(`ALTER DATABASE %s SET default_transaction_isolation = '%s'`, s.sql(`SELECT current_database()`), level))
			address := s.pg.URL
			if pooled {
				address = testenv.PgBouncer(t, address)
			}
			s = s.with("GRAPHLEARN_STORE=" + address)
			s.must("migrate")
			for part := range 12 {
				s.play(fmt.Sprint(part), 0, simulate.Settings{Players: 6, Games: 12, Degree: 2, Seed: uint64(part)})
			}
			flags := []string{"--partition-by", "part", "--learner", "independent", "--keep", "1"}
			s.batch("learn", 0, append(flags, "--threads", "8")...)

			// Both begin their transactions before either may go on.
			const lock = `hashtextextended('graphlearn enqueue ' || $1, 0)`
			s.pg.Exec(t, `SELECT pg_advisory_lock(`+lock+`)`, s.network)
			one, two := testenv.Start(t, s.env, s.on("enqueue", flags...)...), testenv.Start(t, s.env, s.on("enqueue", flags...)...)
			s.await(`SELECT count(*) = 2 FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'`)
			s.pg.Exec(t, `SELECT pg_advisory_unlock(`+lock+`)`, s.network)
			s.wantCleanEnd(one)
			s.wantCleanEnd(two)
			s.must("worker", "--until-empty", "--concurrency", "4")
			s.wantSQL("12 12", `SELECT count(*) || ' ' || count(*) FILTER (WHERE status = 'done') FROM graphlearn.tasks`)

			other := s.with()
			other.pg = testenv.ConnectPostgres(t, address+"&default_query_exec_mode=simple_protocol", "public")
			other.wantSQL(level, `SHOW default_transaction_isolation`)
		})
	}
}

// The test servers' role is named graphlearn.
func TestARoleNamedAsTheSchemaKeepsItsOwnTables(t *testing.T) {
	s := sceneOn(t, testenv.NewDatabase(t))
	s.pg.Exec(t, `CREATE TABLE players (name text)`)
	wantOwnTables := func(table string) {
		later := s.with()
		later.pg = testenv.ConnectPostgres(t, s.pg.URL, "public")
		later.pg.Exec(t, `SELECT name FROM players; CREATE TABLE `+table+` ()`)
		later.wantSQL("public", `SELECT schemaname FROM pg_tables WHERE tablename = $1`, table)
	}
	migrate := []string{"migrate", "--store", s.pg.URL}
	if log := s.must(migrate...).Stderr; strings.Contains(log, "warning") || !strings.Contains(log, "searchPath=public") {
		t.Error(log)
	}
	wantOwnTables("orders")

	// A store that an earlier release made gets advice, which must work.
	s.pg.Exec(t, `ALTER ROLE graphlearn IN DATABASE `+s.sql(`SELECT current_database()`)+` RESET search_path`)
	_, advice, _ := strings.Cut(s.expect(0, migrate, "land in the store").Stderr, "run: ")
	s.pg.Exec(t, advice)
	wantOwnTables("refunds")
}
