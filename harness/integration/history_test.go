//go:build integration

package integration

import (
	"encoding/json"
	"math"
	"net/url"
	"reflect"
	"strings"
	"testing"

	"github.com/graphlearn/graphlearn/harness/testenv"
	"github.com/graphlearn/graphlearn/internal/storage/store"
	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/pipeline"
	"github.com/graphlearn/graphlearn/schema"
	"github.com/graphlearn/graphlearn/simulate"
)

func TestStoreGivesBackWhatItWasGiven(t *testing.T) {
	s, ctx := newSceneWithStore(t), t.Context()
	table, _, err := simulate.Play(ctx, simulate.Settings{Players: 6, Games: 9, Degree: 2})
	if err != nil {
		t.Fatal(err)
	}
	table.Players = schema.IDs{Text: []string{`'; DROP TABLE runs; --`, "007", "NULL", `\N`, "a\tb\nc", `{"😀"}`}}
	table.Properties = []schema.Property{{Name: `it's "mixed"`, Values: []any{"2", int64(math.MaxInt64), 2.0, 1e300, true, nil}}}
	// The default would publish no edge from so few games.
	job := pipeline.Job{Source: pipeline.FromTable(table), Settings: learner.Settings{Learner: learner.Independent}}
	job.Target.Network = "it's 100% `odd`"
	p := pipeline.New(pipeline.Config{Store: s.pg.URL})
	defer p.Close()
	result, err := p.Sync(ctx, job)
	if err != nil {
		t.Fatal(err)
	}

	history, err := store.Open(ctx, s.pg.URL)
	if err != nil {
		t.Fatal(err)
	}
	defer history.Close()
	entry, err := history.Find(ctx, result.Run.ID[:8])
	if err != nil {
		t.Fatal(err)
	}
	got, _ := json.Marshal(entry.Run)
	if want, _ := json.Marshal(result.Run); string(got) != string(want) {
		t.Errorf("the run came back as\n%s, want\n%s", got, want)
	}
	if network, err := history.Network(ctx, entry); err != nil || !reflect.DeepEqual(network, result.Network) {
		t.Errorf("the network came back as\n%+v (%v), want\n%+v", network, err, result.Network)
	}
}

// wantViewsToEqualGraph compares the latest_ views with what Cypher reads.
func (s *scene) wantViewsToEqualGraph() {
	s.t.Helper()
	var views numbers
	err := s.pg.Conn.QueryRow(s.t.Context(), `
		SELECT json_object_agg(name, value) FROM (
			SELECT source || ' ' || target || ' ' || name, value FROM graphlearn.latest_edges,
				LATERAL (VALUES ('weight', weight), ('probability', probability)) AS m (name, value)
			WHERE network = $1 AND value IS NOT NULL
			UNION ALL SELECT player || ' marginalBenefits ' || game, benefit FROM graphlearn.latest_benefits WHERE network = $1
			UNION ALL SELECT player || ' ' || name, value FROM graphlearn.latest_players, LATERAL (VALUES
				('marginalBenefit', marginal_benefit), ('strength', strength), ('community', community),
				('katzBonacich', katz_bonacich), ('payoff', payoff), ('keyPlayer', key_player)) AS m (name, value)
			WHERE network = $1 AND value IS NOT NULL
		) AS numbers (name, value)`, s.network).Scan(&views)
	if err != nil {
		s.t.Fatal(err)
	}
	views.mustEqual(s.t, s.numbers(s.network))
}

func TestHistoryRecordsComparesAndRollsBack(t *testing.T) {
	s := newSceneWithStore(t)
	s.play("", 0, simulate.Settings{Seed: 3})
	first, firstGraph := s.sync(), s.numbers(s.network)
	s.wantViewsToEqualGraph()
	s.sync()
	s.sync("--dry-run", "--beta", "0.1")
	s.with("NEO4J_PASSWORD=wrong").expect(2, s.on("sync"))

	s.pg.Exec(t, `DELETE FROM actions WHERE player = '5'`)
	second := s.sync("--learner", "independent")
	s.wantViewsToEqualGraph()
	s.wantSQL("done unchanged failed done", `SELECT string_agg(status, ' ' ORDER BY started_at) FROM graphlearn.runs`)

	listed := s.must("runs", "--network", s.network).Stdout
	if strings.Count(listed, "\n") != 5 || !strings.Contains(listed, "refused the login") || strings.Index(listed, second.ID) > strings.Index(listed, first.ID) {
		t.Errorf("runs printed:\n%s", listed)
	}
	compared := printed[store.Comparison](t, s.must("runs", "--run", first.ID, "--compare", second.ID[:8], "--json"))
	if edges := compared.Changes.Edges; compared.Changes.Players.Removed != 1 || edges.Added != second.Changes.Edges.Added ||
		edges.Removed != second.Changes.Edges.Removed || len(compared.Settings) != 1 || compared.Settings[0].To != "independent" {
		t.Errorf("the sync did %+v, and the comparison says %+v", second.Changes, compared)
	}

	s.must("publish", "--run", first.ID[:8])
	s.numbers(s.network).mustEqual(t, firstGraph)
	s.wantViewsToEqualGraph()
	if s.publishedRun() != first.ID {
		t.Error("the graph does not name the run that it was rolled back to")
	}
	s.wantSQL(true, `SELECT (expected_precision, expected_recall) = ($1::float8, $2::float8) FROM graphlearn.latest_runs`, first.ExpectedPrecision, first.ExpectedRecall)
	if run := s.sync(); run.Status != schema.Done || run.Players != 19 {
		t.Errorf("the sync after a rollback did not publish the table: %+v", run)
	}
	s.expect(2, []string{"publish", "--run", "0000-none"}, "no run")
	s.expect(2, []string{"publish", "--run", s.sql(`SELECT run_id FROM graphlearn.runs WHERE status = 'failed'`)}, "no network")
}

func TestANamedLearnerStartsFromTheLastRun(t *testing.T) {
	s := newSceneWithStore(t)
	s.play("", 0, simulate.Settings{Seed: 3})
	first := s.sync("--learner", "independent")
	s.pg.Exec(t, `DELETE FROM actions WHERE player = '5'`)
	if second := s.sync("--learner", "independent"); second.WarmStart != first.ID {
		t.Errorf("the second solve started from %q, want %s", second.WarmStart, first.ID)
	}
	s.with("GRAPHLEARN_STORE=").must("sync", "--table", "actions", "--learner", "independent", "--network", s.network+"-cold")
	s.numbers(s.network).mustMatchWeights(t, s.numbers(s.network+"-cold"))
}

func TestPublishRetriesARunThatWasRefused(t *testing.T) {
	s := newSceneWithStore(t)
	s.play("", 0, simulate.Settings{})
	first := s.sync()
	s.pg.Exec(t, `UPDATE actions SET player = 'new' || player`)
	refused := printed[schema.Run](t, s.expect(2, s.on("sync", "--json"), "half"))
	s.wantSQL(first.ID, `SELECT run_id FROM graphlearn.latest_runs`)
	s.expect(2, []string{"publish", "--run", refused.ID}, "half")
	s.must("publish", "--run", refused.ID, "--force")
	s.wantViewsToEqualGraph()
	if run := s.sync(); run.Status != schema.Unchanged {
		t.Errorf("the sync after the retry: %+v", run)
	}

	// A graph that has lost the network gets it back from the store, without a solve.
	published := s.numbers(s.network)
	s.neo.Cypher(t, `MATCH (n:Network {name: $name}) DETACH DELETE n`, map[string]any{"name": s.network})
	if run := s.sync(); run.Status != schema.Done || run.Reused == "" || run.Seconds["learn"] != 0 {
		t.Errorf("the sync of a lost network: %+v", run)
	}
	s.numbers(s.network).mustEqual(t, published)

	s.must("drop", "--network", s.network)
	s.wantSQL(0, `SELECT count(*) FROM graphlearn.latest_edges`)
	s.must("publish", "--run", refused.ID)
	s.wantViewsToEqualGraph()
}

func TestKeepPrunesButSparesResults(t *testing.T) {
	s := newSceneWithStore(t)
	s.play("", 0, simulate.Settings{})
	s.must("learn", "--table", "actions", "--network", "other")
	var last schema.Run
	for _, beta := range []string{"0.1", "0.2", "0.3", "0.3", "0.3", "0.3"} {
		last = printed[schema.Run](t, s.must(s.on("learn", "--beta", beta, "--keep", "2", "--json")...))
	}
	s.wantSQL("0.2 done, 0.3 done, 0.3 unchanged, 0.3 unchanged",
		`SELECT string_agg(summary ->> 'beta' || ' ' || status, ', ' ORDER BY started_at) FROM graphlearn.runs WHERE network = $1`, s.network)
	s.wantSQL("3 3 3", `SELECT concat_ws(' ', (SELECT count(*) FROM graphlearn.results),
		(SELECT count(DISTINCT result_id) FROM graphlearn.edges), (SELECT count(DISTINCT result_id) FROM graphlearn.players))`)

	s.expect(2, s.on("learn", "--learner", "independent", "--max-iterations", "1", "--keep", "1"), "converge")
	s.wantSQL(last.Edges, `SELECT count(*) FROM graphlearn.latest_edges WHERE network = $1`, s.network)
}

func TestKilledRunIsMarkedByTheNext(t *testing.T) {
	s := newSceneWithStore(t)
	s.play("", 0, simulate.Settings{})
	process := testenv.Start(t, s.env, "learn", "--network", s.network, "--query", `SELECT * FROM actions, pg_sleep(600)`)
	s.await(`SELECT EXISTS (SELECT FROM graphlearn.runs)`)
	_ = process.Kill()
	process.Wait()
	s.must(s.on("learn")...)
	s.wantSQL("failed done", `SELECT string_agg(status, ' ' ORDER BY started_at) FROM graphlearn.runs`)
}

// migrateAtOnce runs several migrations of an empty database side by side.
func (s *scene) migrateAtOnce() {
	s.t.Helper()
	var processes []*testenv.Process
	for range 4 {
		processes = append(processes, testenv.Start(s.t, s.env, "migrate"))
	}
	idle := 0
	for _, process := range processes {
		result := process.Wait()
		if result.Exit != 0 {
			s.t.Fatalf("exit %d\n%s", result.Exit, result.Stderr)
		}
		idle += strings.Count(result.Stderr, "applied=0")
	}
	if idle != len(processes)-1 {
		s.t.Errorf("%d of %d migrations had nothing to do", idle, len(processes))
	}
}

func TestStoreIsByChoiceAndVersioned(t *testing.T) {
	bare := sceneOn(t, testenv.NewDatabase(t))
	bare.play("", 0, simulate.Settings{})
	bare.sync()
	s := bare.with("GRAPHLEARN_STORE=" + bare.pg.URL)
	s.expect(2, s.on("sync"), "graphlearn migrate")
	s.wantSQL(true, `SELECT to_regnamespace('graphlearn') IS NULL`)

	s.migrateAtOnce()
	s.wantSQL("actions", `SELECT string_agg(tablename, ' ') FROM pg_tables WHERE schemaname = 'public'`)
	published := s.publishedRun()
	if run := s.sync(); run.Status != schema.Done || s.publishedRun() != published {
		t.Errorf("a new store should be filled, and the graph left alone: %+v", run)
	}
	s.wantViewsToEqualGraph()

	s.pg.Exec(t, `UPDATE graphlearn.format SET version = 99`)
	for _, args := range [][]string{s.on("sync"), {"migrate"}, {"runs"}} {
		s.expect(2, args, "format version 99", "upgrade graphlearn")
	}
}

// newRole makes a role that may log in. Call it before making the database in which it gets rights, so that it is dropped after.
func newRole(t *testing.T) (name string, login func(*url.URL)) {
	name, server := testenv.Unique("role"), testenv.NewSchema(t)
	server.Exec(t, `CREATE ROLE `+name+` LOGIN PASSWORD 'role-password'`)
	t.Cleanup(func() { server.Exec(t, `DROP ROLE `+name) })
	return name, func(u *url.URL) { u.User = url.UserPassword(name, "role-password") }
}

func TestStoreNeedsOnlyTheDocumentedRights(t *testing.T) {
	role, login := newRole(t)
	s := newSceneWithStore(t)
	s.play("", 0, simulate.Settings{})
	s = s.with("GRAPHLEARN_STORE=" + s.postgresURL(login))

	s.pg.Exec(t, `GRANT USAGE ON SCHEMA graphlearn TO `+role+`; GRANT SELECT ON ALL TABLES IN SCHEMA graphlearn TO `+role)
	s.must("runs")
	s.expect(2, s.on("check"), "lacks")
	s.expect(2, s.on("sync"), "permission denied")

	s.pg.Exec(t, `GRANT INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA graphlearn TO `+role)
	s.must(s.on("check")...)
	_, advice, _ := strings.Cut(s.expect(2, []string{"worker", "--until-empty"}, "lacks USAGE on graphlearn.river_job_id_seq").Stderr, "run: ")
	s.pg.Exec(t, advice)
	s.must(s.on("enqueue", "--keep", "1")...)
	s.must("worker", "--until-empty")
	s.wantViewsToEqualGraph()
}

func TestStoreAndQueueWorkBehindPgBouncer(t *testing.T) {
	s := sceneOn(t, testenv.NewDatabase(t))
	s = s.with("GRAPHLEARN_STORE=" + testenv.PgBouncer(t, s.pg.URL))
	s.migrateAtOnce()
	s.play("", 0, simulate.Settings{})
	first := s.sync()
	s.must(s.on("enqueue", "--beta", "0.2", "--keep", "2")...)
	s.must("worker", "--until-empty", "--concurrency", "2")
	s.must("runs", "--wait")
	s.must("publish", "--run", first.ID)
	s.wantSQL("done done done", `SELECT string_agg(status, ' ') FROM graphlearn.runs`)
	s.wantViewsToEqualGraph()
}

// whenStoring runs PL/pgSQL each time a result's edges have been copied in, but not
// committed. It can count with the sequence tries, which outlives a rollback.
func (s *scene) whenStoring(statement string) {
	s.pg.Exec(s.t, `CREATE SEQUENCE public.tries;
		CREATE FUNCTION public.fault() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN `+statement+`; RETURN NULL; END $$;
		CREATE TRIGGER fault AFTER INSERT ON graphlearn.edges EXECUTE FUNCTION public.fault()`)
}

func TestStoreCutInMidWriteLosesNothing(t *testing.T) {
	s := newSceneWithStore(t)
	s.play("", 0, simulate.Settings{})
	first := s.sync()
	s.whenStoring(`IF nextval('public.tries') = 1 THEN PERFORM pg_terminate_backend(pg_backend_pid()), pg_sleep(60); END IF`)
	s.expect(75, s.on("sync", "--beta", "0.2"), "the store")
	s.wantSQL(first.Edges, `SELECT count(*) FROM graphlearn.edges`)
	s.wantViewsToEqualGraph()
	s.sync("--beta", "0.2")
	s.wantSQL("done failed done", `SELECT string_agg(status, ' ' ORDER BY started_at) FROM graphlearn.runs`)
	s.wantViewsToEqualGraph()
}

func TestOlderReadingIsSupersededInGraphAndViews(t *testing.T) {
	s := newSceneWithStore(t)
	s.play("", 0, simulate.Settings{})
	s.pg.Exec(t, `SELECT pg_advisory_lock(1)`)
	slow := testenv.Start(t, s.env, "sync", "--network", s.network, "--json", "--keep", "1", "--query",
		`SELECT player, game, action * action AS action FROM actions, pg_advisory_xact_lock_shared(1)`)
	s.await(`SELECT EXISTS (SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory')`)
	newer := s.sync()
	s.pg.Exec(t, `SELECT pg_advisory_unlock(1)`)
	result := slow.Wait()
	if run := printed[schema.Run](t, result); result.Exit != 0 || run.Status != schema.Superseded || s.publishedRun() != newer.ID {
		t.Errorf("exit %d\n%s", result.Exit, result.Stderr)
	}
	s.wantViewsToEqualGraph()
}
