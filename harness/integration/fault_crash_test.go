//go:build integration

package integration

import (
	"bytes"
	"math/rand/v2"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/graphlearn/graphlearn/connectors/neo4j"
	"github.com/graphlearn/graphlearn/harness/testenv"
	"github.com/graphlearn/graphlearn/harness/testenv/faultproxy"
	"github.com/graphlearn/graphlearn/schema"
)

func faultUnchanged(r *faultRig) {
	r.sync(0)
	const lastRun = "MATCH (n:Network {name: $network}) RETURN [n.runId, toString(n.readAt)] AS x"
	before := r.query(lastRun)[0]["x"].([]any)
	var wrote atomic.Bool
	run := r.sync(0, "--neo4j", faultproxy.Start(r.t, r.URI, func(data []byte, fromClient bool) faultproxy.Fate {
		for _, verb := range []string{"SET ", "CREATE ", "MERGE ", "DELETE "} {
			wrote.CompareAndSwap(false, fromClient && bytes.Contains(data, []byte(verb)))
		}
		return faultproxy.Pass
	}))
	if _, solved := run.Seconds["learn"]; solved || wrote.Load() || run.Status != schema.Unchanged {
		r.t.Errorf("solved: %v, wrote: %v, status: %s", solved, wrote.Load(), run.Status)
	}
	r.want(lastRun, "["+before[0].(string)+" "+before[1].(string)+"]")
}

// killAfter kills a sync a moment after its nth message to Neo4j, counted from
// the landmark on. It returns how many it counted.
func (r *faultRig) killAfter(version int, landmark []byte, nth int, delay time.Duration) int {
	var sent atomic.Int64
	reached, killed := make(chan struct{}), make(chan struct{})
	process := r.start(version, "--neo4j", faultproxy.Start(r.t, r.URI, func(data []byte, fromClient bool) faultproxy.Fate {
		// Holding back the rest keeps a slow machine from letting the sync run on.
		if nth > 0 && sent.Load() == int64(nth) {
			<-killed
		}
		if fromClient && (sent.Load() > 0 || bytes.Contains(data, landmark)) && sent.Add(1) == int64(nth) {
			close(reached)
		}
		return faultproxy.Pass
	}))
	select {
	case <-reached:
		time.Sleep(delay)
		_ = process.Kill() // It may just have ended.
	case <-process.Done:
	}
	close(killed)
	if result := process.Wait(); result.Exit > 0 {
		r.t.Fatalf("exit %d before the kill:\n%s", result.Exit, result.Stderr)
	}
	return int(sent.Load())
}

// faultKills counts moments in messages, not in time, so that they fall in the publication on any machine.
func faultKills(r *faultRig) {
	random := rand.New(rand.NewPCG(1, 2))
	r.sync(1)
	messages, version := r.killAfter(0, boltLock, 0, 0), 0
	left := map[string]int{}
	for range faultEffort.kills {
		r.killAfter(1-version, boltLock, 1+random.IntN(messages), time.Duration(random.IntN(3000))*time.Microsecond)
		left[map[int]string{version: "old", 1 - version: "new", faultPublishing: "publishing", faultAbsent: "absent"}[r.state()]]++
		// Going back must work as well as going on.
		version = random.IntN(2)
		r.mend(version)
	}
	r.t.Logf("the kills left: %v", left)
	if left["absent"] > 0 || left["new"] == faultEffort.kills {
		r.t.Errorf("the kills lost the network, or all came too late: %v", left)
	}
}

func faultSignal(r *faultRig) {
	r.sync(0)
	process, resume := r.pause(1, faultAt(boltCreateEdges))
	if err := process.Signal(syscall.SIGTERM); err != nil {
		r.t.Fatal(err)
	}
	result := process.Wait()
	resume()
	if result.Exit != 75 {
		r.t.Errorf("exit %d, want 75:\n%s", result.Exit, result.Stderr)
	}
	r.wantState(0)
	r.mend(1)
}

func faultBetweenBatches(r *faultRig) {
	kill := func(version int) {
		process, resume := r.pause(version, faultAt(boltCreateEdges, boltCommit))
		_ = process.Kill()
		process.Wait()
		resume()
		r.wantState(faultPublishing)
	}
	// The first load ever is cut short, with a property that the next run does not have.
	kill(1)
	_, _, err := r.graph.Read(r.t.Context(), r.target.Network)
	graphWantError(r.t, err, schema.ErrTemporary, "being published")
	r.mend(0)

	// The fingerprint of the last whole run must not pass for current.
	kill(1)
	r.mend(0)

	// The answer to a batch's commit is lost, so the sync must not repeat that batch.
	r.sync(1, "--neo4j", faultproxy.Start(r.t, r.URI, faultAfter(boltCreateEdges, boltCommit).strike(r.t, func() faultproxy.Fate { return faultproxy.Cut })))
	r.wantState(1)

	kill(0)
	testenv.MustRun(r.t, r.Env(), "drop", "--network", r.target.Network)
	r.wantState(faultAbsent)
}

func faultConstraints(r *faultRig) {
	const constraints = "SHOW CONSTRAINTS YIELD name RETURN name AS x ORDER BY x"
	reset := func() {
		r.query("DROP CONSTRAINT graphlearn_player IF EXISTS")
		r.query("DROP CONSTRAINT graphlearn_network IF EXISTS")
	}
	random := rand.New(rand.NewPCG(3, 4))
	for range (faultEffort.kills + 4) / 5 {
		reset()
		r := r.on(r.t)
		r.killAfter(0, boltConstraint, 1+random.IntN(12), time.Duration(random.IntN(20))*time.Millisecond)
		r.mend(1)
		r.want(constraints, "graphlearn_network; graphlearn_player")
	}

	small := r.sibling("-small")
	try := func() error {
		small.graph = graphOpen(r.t, graphConfig(r.Neo4j))
		_, err := small.try(graphChain(false, "a", "b"))
		return err
	}
	reset()
	r.query("CREATE INDEX theirs FOR (n:Network) ON (n.name)")
	graphWantError(r.t, try(), schema.ErrInvalid, "DROP INDEX `theirs`")
	r.query("DROP INDEX theirs")

	r.query("CREATE (:Network {name: 'twin'}), (:Network {name: 'twin'})")
	graphWantError(r.t, try(), schema.ErrInvalid, "unique", "twin")
	r.query("MATCH (n:Network {name: 'twin'}) DELETE n")

	// What a kill between an index and its constraint leaves.
	r.query("CREATE INDEX graphlearn_player FOR (n:Player) ON (n.network, n.id)")
	if err := try(); err != nil {
		r.t.Fatal(err)
	}
	r.want(constraints, "graphlearn_network; graphlearn_player")

	// A dry run on a database that has never seen graphlearn leaves it so.
	reset()
	if _, err := r.graph.Diff(r.t.Context(), r.target, graphChain(false, "a", "b"), nil, neo4j.PublishOptions{}); err != nil {
		r.t.Fatal(err)
	}
	r.want(constraints, "")
	faultFirstSyncsRace(r)
	r.want(constraints, "graphlearn_network; graphlearn_player")
}
