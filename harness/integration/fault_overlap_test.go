//go:build integration

package integration

import (
	"context"
	"fmt"
	"log/slog"
	"strings"

	bolt "github.com/neo4j/neo4j-go-driver/v5/neo4j"

	"github.com/graphlearn/graphlearn/connectors/neo4j"
	"github.com/graphlearn/graphlearn/harness/testenv"
	"github.com/graphlearn/graphlearn/schema"
)

// overtake holds a sync at a moment while one with a later reading runs through.
func (r *faultRig) overtake(moment faultMoment) {
	older, resume := r.pause(1, moment)
	r.sync(0)
	resume()
	if run := r.finish(older); run.Status != schema.Superseded {
		r.t.Errorf("the older run ended as %s", run.Status)
	}
	r.wantState(0)
}

func faultOlderComesLate(r *faultRig) { r.overtake(faultAt(boltLock)) }

// faultOlderIsOvertaken holds it where it has no lock: before its first batch of nodes, and of edges.
func faultOlderIsOvertaken(r *faultRig) {
	r.on(r.t).overtake(faultAt(boltCreateNodes))
	r.on(r.t).overtake(faultAt(boltCreateEdges))
}

// awaitBlocked returns once a sync of the network waits for a lock.
func (r *faultRig) awaitBlocked() {
	faultAwait(r.t, "a sync to wait for a lock", func() bool {
		return len(r.query(`SHOW TRANSACTIONS YIELD status, parameters
			WHERE status STARTS WITH 'Blocked' AND parameters.network = $network RETURN status`)) > 0
	})
}

// faultNewerWaits has the first sync ever stand just before its commit when the second arrives.
func faultNewerWaits(r *faultRig) {
	older, resume := r.pause(1, faultAt(boltWriteHeader, boltCommit))
	newer := r.start(0)
	r.awaitBlocked()
	resume()
	r.finish(older)
	r.finish(newer)
	r.wantState(0)
}

func faultFirstSyncsRace(r *faultRig) {
	for range faultEffort.races {
		r := r.on(r.t)
		// Versions are told apart only by their tables, so --force keeps a late one from finding nothing to do.
		processes := []*testenv.Process{r.start(0, "--force"), r.start(1, "--force"), r.start(0, "--force")}
		var latest *schema.Run
		var version int
		for i, process := range processes {
			if run := r.finish(process); latest == nil || run.ReadAt.After(latest.ReadAt) {
				latest, version = run, i%2
			}
		}
		r.wantState(version)
		r.want("MATCH (n:Network {name: $network}) RETURN n.runId AS x", latest.ID)
	}
}

func faultPollingReader(r *faultRig) {
	r.sync(0)
	polls := 0
	for round := range 2 * faultEffort.races {
		process := r.start(1 - round%2)
		for running := true; running; polls++ {
			select {
			case <-process.Done:
				running = false
			default:
			}
			row := r.query(`MATCH (a:Player {network: $network})-[:INTERACTS_WITH]-(b) WHERE a.id IS NOT NULL AND a.id < b.id
				RETURN count(*) AS ties, count(DISTINCT [a.id, b.id]) AS pairs`)[0]
			if row["ties"] == int64(0) || row["ties"] != row["pairs"] {
				r.t.Fatalf("a reader saw %v ties between %v pairs", row["ties"], row["pairs"])
			}
		}
		r.finish(process)
	}
	r.t.Logf("%d polls", polls)
}

// bystander opens someone else's transaction, and returns how to run a statement in it and how to roll it back.
func (r *faultRig) bystander() (run func(cypher string) error, end func()) {
	session := r.Driver.NewSession(r.t.Context(), bolt.SessionConfig{DatabaseName: r.Database})
	end = func() { _ = session.Close(context.Background()) }
	r.t.Cleanup(end)
	tx, err := session.BeginTransaction(r.t.Context())
	if err != nil {
		r.t.Fatal(err)
	}
	return func(cypher string) error {
		result, err := tx.Run(r.t.Context(), strings.ReplaceAll(cypher, "<label>", r.target.NodeLabel), nil)
		if err == nil {
			_, err = result.Consume(r.t.Context())
		}
		return err
	}, end
}

// enrich makes a node for each player, and returns the flags that put a network on them.
func (r *faultRig) enrich() []string {
	r.target.NodeLabel, r.target.NodeKey = r.Label(r.t), "id"
	r.query("UNWIND range(1, 110) AS id CREATE (:<label> {id: id})")
	return []string{"--node-label", r.target.NodeLabel, "--node-key", "id"}
}

// faultDeadlock closes a cycle on purpose. Neo4j ends the side with fewer locks, so the bystander takes many.
func faultDeadlock(r *faultRig) {
	flags := r.enrich()
	run, end := r.bystander()
	if err := run("MATCH (n:<label> {id: 50}) SET n.x = 1 WITH n UNWIND range(1, 2000) AS i CREATE (:<label>)"); err != nil {
		r.t.Fatal(err)
	}
	process := r.start(0, flags...)
	r.awaitBlocked()
	if err := run("MATCH (n:<label> {id: 1}) SET n.x = 1"); err != nil {
		r.t.Fatal(err)
	}
	end()
	summary := r.finish(process)
	graphWantWords(r.t, process.Wait().Stderr, "DeadlockDetected")
	r.want("MATCH (:<label>)-[r {network: $network}]->() RETURN count(*) AS x", fmt.Sprint(summary.Edges))
}

func faultSharedHubs(r *faultRig) {
	flags := r.enrich()
	plain := r.on(r.t)
	plain.target = neo4j.Target{Network: plain.target.Network}
	rigs := []*faultRig{r.on(r.t), r.on(r.t), r.on(r.t), r.on(r.t)}
	for round := range 2 * faultEffort.races {
		var processes []*testenv.Process
		for i, rig := range rigs {
			processes = append(processes, rig.start((i+round)%2, append([]string{"--property-prefix", fmt.Sprint("n", i, "_")}, flags...)...))
		}
		var want [2]*schema.Network
		for version := range want {
			plain.sync(version)
			var err error
			if want[version], _, err = plain.graph.Read(r.t.Context(), plain.target.Network); err != nil {
				r.t.Fatal(err)
			}
		}
		for i, rig := range rigs {
			rig.finish(processes[i])
			rig.holds(want[(i+round)%2])
		}
	}
}

// faultMemoryTaken has a publication that should fit find the memory in use. It must shrink, not repeat.
func faultMemoryTaken(r *faultRig) {
	network := testenv.RandomNetwork(1, 200, 2, 3000)
	if r.sibling("-alone").publish(network).Batched {
		r.t.Fatal("the network is too large for one transaction even on an idle server")
	}
	run, _ := r.bystander()
	for held := int64(0); held < 26<<20; {
		if err := run("UNWIND range(1, 1000) AS i CREATE (:Ballast {i: i})"); err != nil {
			r.t.Fatal(err)
		}
		held = r.Value(r.t, "SHOW TRANSACTIONS YIELD estimatedUsedHeapMemory AS bytes RETURN max(bytes)", nil).(int64)
	}
	var log strings.Builder
	config := graphConfig(r.Neo4j)
	config.Logger = slog.New(slog.NewTextHandler(&log, nil))
	r.graph = graphOpen(r.t, config)
	if outcome := r.publish(network); !outcome.Batched || strings.Contains(log.String(), "trying Neo4j again") {
		r.t.Errorf("got %+v, want batches and no plain retry:\n%s", outcome, log.String())
	}
	r.holds(network)
}
