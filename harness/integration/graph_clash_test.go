//go:build integration

package integration

import (
	"slices"
	"strings"
	"testing"

	"github.com/graphlearn/graphlearn/harness/testenv"
	"github.com/graphlearn/graphlearn/simulate"
)

// labelPrefix gives a scene labels that no other test has, and so a database that looks new to it.
func (s *scene) labelPrefix() string {
	prefix := testenv.Unique("Own")
	s.t.Cleanup(func() {
		s.cypher("MATCH (n:" + prefix + "Player|" + prefix + "Network) DETACH DELETE n")
		for _, row := range s.cypher("SHOW CONSTRAINTS YIELD name, labelsOrTypes WHERE labelsOrTypes[0] STARTS WITH '" + prefix + "' RETURN name") {
			s.cypher("DROP CONSTRAINT " + row["name"].(string))
		}
	})
	return prefix
}

func (s *scene) cypher(query string) []map[string]any {
	s.t.Helper()
	return s.neo.Cypher(s.t, query, map[string]any{"network": s.network})
}

// bothRefuse wants check and sync to fail alike, on a quick learner.
func (s *scene) bothRefuse(flags []string, phrases ...string) {
	s.t.Helper()
	for _, command := range []string{"check", "sync"} {
		s.expect(2, s.on(command, append(flags, "--learner", "correlation")...), phrases...)
	}
}

func TestCheckFindsAClashWithTheUsersOwnLabels(t *testing.T) {
	s := newScene(t)
	s.play("a", 1, simulate.Settings{Players: 8, Games: 12})
	taken, free := s.labelPrefix(), s.labelPrefix()
	clashing, advised := []string{"--label-prefix", taken}, []string{"--label-prefix", free, "--learner", "independent", "--beta", "0.2"}

	s.cypher("CREATE (:" + taken + "Network {name: 'default'}), (:" + taken + "Network {name: 'default', twin: true})")
	s.bothRefuse(clashing, `unique by name, but several have "default"`, "--label-prefix")
	s.cypher("MATCH (n:" + taken + "Network {twin: true}) DELETE n")

	s.cypher("CREATE CONSTRAINT " + taken + " FOR (p:" + taken + "Player) REQUIRE p.id IS UNIQUE")
	s.cypher("CREATE (:" + taken + "Player {id: '" + s.sql("SELECT max(player) FROM actions") + "'})")
	s.bothRefuse(clashing, "a constraint", "--label-prefix")
	s.cypher("MATCH (n:" + taken + "Player) DELETE n")
	s.expect(2, s.on("check", append(clashing, "--window", "6")...), "allows one "+taken+"Player node for each id")

	const warning = "nodes that are not graphlearn's"
	graphWantWords(t, s.must(s.on("check", clashing...)...).Stdout, warning)
	dry := s.must(s.on("sync", append(clashing, "--partition-by", "part", "--learner", "correlation", "--dry-run")...)...).Stderr
	graphWantWords(t, dry, "warning: the database has "+taken+"Network "+warning)
	log := s.must(s.on("sync", append(clashing, "--learner", "correlation")...)...).Stderr
	if at := strings.Index(log, warning); at < 0 || at > strings.Index(log, "learned") || strings.Count(log, warning) != 1 {
		t.Errorf("want one warning, before the solve:\n%s", log)
	}

	if run := s.sync(advised...); slices.ContainsFunc(run.Warnings, func(w string) bool { return strings.Contains(w, warning) }) {
		t.Errorf("labels of its own still give %q", run.Warnings)
	}
	if run := s.sync(advised...); run.Status != "unchanged" {
		t.Errorf("the second sync is %s", run.Status)
	}
	if bare := s.cypher("MATCH (n:Player|Network) WHERE n.network = $network OR n.name = $network RETURN n"); len(bare) > 0 {
		t.Errorf("%d nodes have a label without the prefix", len(bare))
	}
	s.expect(2, []string{"whatif", "--network", s.network}, "published with --label-prefix")
	s.must("whatif", "--network", s.network, "--label-prefix", free)
	s.must("drop", "--network", s.network, "--label-prefix", free)
	if left, kept := s.cypher("MATCH (n:"+free+"Player|"+free+"Network) RETURN n"), s.cypher("MATCH (n:"+taken+"Player) RETURN n"); len(left) > 0 || len(kept) != 8 {
		t.Errorf("the drop left %d nodes under its prefix, and %d players under the other", len(left), len(kept))
	}
}

func TestADropUnderAnotherLabelPrefixLeavesTheHistory(t *testing.T) {
	s := newSceneWithStore(t)
	s.play("a", 1, simulate.Settings{Players: 8, Games: 12})
	prefix := s.labelPrefix()
	const shown = "SELECT count(*) FROM graphlearn.latest_runs"
	s.sync("--label-prefix", prefix, "--learner", "correlation")
	s.batch("sync", 0, "--label-prefix", prefix, "--learner", "correlation", "--window", "6")

	s.expect(0, []string{"drop", "--network", s.network, "--all"}, "nothing to drop")
	s.wantSQL(3, shown)
	if batch := s.batch("sync", 0, "--learner", "correlation", "--window", "12", "--drop-absent", "--dry-run"); len(batch.Absent) > 0 {
		t.Errorf("a batch without the prefix takes %q for its own", batch.Absent)
	}
	s.must("drop", "--network", s.network, "--all", "--label-prefix", prefix)
	s.wantSQL(0, shown)
}

func TestCheckFindsWhatStopsEnriching(t *testing.T) {
	s := newScene(t)
	s.pg.Exec(t, `CREATE VIEW numbered AS SELECT part, player, game, sin(player * game) AS action
		FROM unnest('{a,b}'::text[]) part, generate_series(1, 6) player, generate_series(1, 12) game`)
	label := s.neo.Label(t)
	run := func(exit int, command string, phrase string, more ...string) {
		t.Helper()
		s.expect(exit, append([]string{command, "--table", "numbered", "--network", s.network, "--node-label", label, "--node-key", "id", "--learner", "correlation"}, more...), phrase)
	}
	s.cypher("UNWIND range(1, 6) AS i CREATE (:" + label + " {id: toString(i), strength: 'mine'})")
	for _, command := range []string{"check", "sync"} {
		run(2, command, "wrong type", "--aggregate", "sum")
	}
	s.cypher("MATCH (n:" + label + ") SET n.id = toInteger(n.id)")
	run(2, "check", `a property "strength" that this network did not write`, "--aggregate", "sum")
	run(0, "check", "", "--aggregate", "sum", "--property-prefix", "x_")
	run(2, "check", "cannot carry both", "--partition-by", "part", "--property-prefix", "x_")
}

func TestRoutingSchemeWorks(t *testing.T) {
	s := newScene(t)
	s.play("a", 1, simulate.Settings{Players: 8, Games: 12})
	_, host, _ := strings.Cut(s.neo.URI, "://")
	routed := s.with("NEO4J_URI=neo4j://" + host)
	routed.must(s.on("check")...)
	if run := routed.sync("--learner", "correlation"); s.publishedRun() != run.ID {
		t.Error("the run is not in the graph")
	}
	routed.must("drop", "--network", s.network)
	routed.with("NEO4J_PASSWORD=wrong").expect(2, s.on("sync"), "NEO4J_PASSWORD")
}

func TestAWrongPasswordIsNoTemporaryFailureUnderLockout(t *testing.T) {
	testenv.NeedLocalRuntime(t)
	server := testenv.NewServers(t, "NEO4J_FAILED_LOGINS=1", "NEO4J_HEAP=256m").Neo4j(t, nil)
	_, host, _ := strings.Cut(server.URI, "://")
	drop := func(exit int, words string, env ...string) {
		t.Helper()
		result := testenv.Run(t, append(server.Env(), env...), "drop", "--network", "none")
		if result.Exit != exit || !strings.Contains(result.Stderr, words) {
			t.Errorf("%v: exit %d, want %d and %q:\n%s", env, result.Exit, exit, words, result.Stderr)
		}
	}
	// The first failure locks the user out, so each later command begins under the lockout.
	drop(2, "refused the login", "NEO4J_PASSWORD=wrong")
	drop(2, "NEO4J_PASSWORD", "NEO4J_PASSWORD=wrong", "NEO4J_URI=neo4j://"+host)
	drop(0, "nothing to drop")
}
