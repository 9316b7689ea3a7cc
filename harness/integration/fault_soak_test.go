//go:build integration && soak

package integration

import (
	"fmt"
	"strings"
	"testing"

	"github.com/graphlearn/graphlearn/harness/testenv"
)

func init() { faultEffort.kills, faultEffort.races = 50, 5 }

// TestFaultNeo4jRestarts takes the server away in the middle of the batches, gently and then not.
func TestFaultNeo4jRestarts(t *testing.T) {
	testenv.NeedLocalRuntime(t)
	servers := testenv.NewServers(t, "DEV_RUNTIME=local", "NEO4J_HEAP=512m", "NEO4J_TRANSACTION_MEMORY=32m")
	rig := newFaultRig(t, servers.Neo4j(t, nil), testenv.NewSchema(t), 500)
	rig.sync(0)

	process, resume := rig.pause(1, faultAt(boltCreateEdges, boltCommit))
	servers.Script(t, "stop", "neo4j")
	resume()
	if result := rig.start(1).Wait(); result.Exit != 75 {
		t.Errorf("with the server down: exit %d, want 75:\n%s", result.Exit, result.Stderr)
	}
	servers.Script(t, "up", "neo4j")
	rig.finish(process)
	rig.wantState(1)

	process, resume = rig.pause(0, faultAt(boltCreateEdges, boltCommit))
	servers.KillNeo4j(t)
	resume()
	servers.Script(t, "up", "neo4j")
	rig.finish(process)
	rig.wantState(0)
}

func TestFaultSmallHeap(t *testing.T) {
	f := graphFixtureOn(t, testenv.NewServers(t, "NEO4J_HEAP=256m").Neo4j(t, nil))
	rig := &faultRig{graphFixture: f, db: testenv.NewSchema(t)}
	rig.db.Exec(t, `SELECT setseed(0); CREATE TABLE v0 AS SELECT player, game, random() AS action
		FROM generate_series(1, 20000) AS player, generate_series(1, 10) AS game`)
	const edges = "MATCH (:Player)-[r:INTERACTS_WITH]->() RETURN count(r) AS x"
	noWaste := func(log string) {
		t.Helper()
		graphWantWords(t, log, "in batches")
		if strings.Contains(log, "trying Neo4j again") || strings.Contains(log, "short of memory") {
			t.Errorf("a transaction was tried in vain:\n%s", log)
		}
	}

	process := rig.start(0, "--degree", "61")
	run := rig.finish(process)
	if run.Edges < 500_000 {
		t.Fatalf("only %d edges", run.Edges)
	}
	noWaste(process.Wait().Stderr)
	f.want(edges, fmt.Sprint(run.Edges))

	process = rig.start(0, "--degree", "7")
	run = rig.finish(process)
	if run.Changes.Edges.Removed < 500_000 {
		t.Fatalf("only %d edges removed", run.Changes.Edges.Removed)
	}
	noWaste(process.Wait().Stderr)
	f.want(edges, fmt.Sprint(run.Edges))

	noWaste(testenv.MustRun(t, f.Env(), "drop", "--network", f.target.Network).Stderr)
	f.want("MATCH (n) RETURN count(*) AS x", "0")
}
