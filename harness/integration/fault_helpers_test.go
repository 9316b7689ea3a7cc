//go:build integration

package integration

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/graphlearn/graphlearn/harness/testenv"
	"github.com/graphlearn/graphlearn/harness/testenv/faultproxy"
	"github.com/graphlearn/graphlearn/schema"
)

// Landmarks in what the connector sends. A fault is placed by these and not by a delay, so it falls at the
// same point on a fast machine and on a busy one. Rewording a statement in connectors/neo4j may change one.
var (
	boltCommit      = []byte{0, 2, 0xb0, 0x12, 0, 0}
	boltLock        = []byte("MERGE (h:Network")
	boltCreateNodes = []byte("CREATE (n:Player")
	boltReadGraph   = []byte("$edgeKeys")
	boltCreateEdges = []byte("$weights")
	boltWriteHeader = []byte("SET h += $properties")
	boltConstraint  = []byte("CREATE CONSTRAINT")
)

// faultRig syncs two versions of a table through the real binary. They differ
// in their players, their edges and the properties that they put on nodes.
type faultRig struct {
	*graphFixture
	db *testenv.Postgres
	// fresh is each version's graph after a load that nothing disturbed.
	fresh [2][]string
	// batched says whether the server needs batches for these tables.
	batched bool
}

func newFaultRig(t *testing.T, server *testenv.Neo4j, db *testenv.Postgres, players int) *faultRig {
	t.Helper()
	rig := &faultRig{graphFixture: graphFixtureOn(t, server), db: db}
	for version := range rig.fresh {
		db.Exec(t, fmt.Sprintf(`SELECT setseed(0.%[1]d);
			CREATE TABLE v%[1]d AS SELECT player, game, random() AS action, 'player ' || player AS name
			FROM generate_series(1 + %[1]d * %[2]d / 10, %[2]d + %[1]d * %[2]d / 20) AS player, generate_series(1, 20) AS game`, version, players))
		fresh := rig.on(t)
		run := fresh.sync(version)
		rig.fresh[version] = fresh.dumpPlayers()
		rig.batched = slices.ContainsFunc(run.Warnings, func(w string) bool { return strings.Contains(w, "in batches") })
	}
	return rig
}

// on is the same rig for a subtest, with a new network.
func (r *faultRig) on(t *testing.T) *faultRig {
	rig := *r
	rig.graphFixture = r.sibling(testenv.Unique(""))
	rig.t = t
	return &rig
}

// start begins a sync. Each of more is a flag or its value.
func (r *faultRig) start(version int, more ...string) *testenv.Process {
	r.t.Helper()
	args := []string{"sync", "--table", fmt.Sprint("v", version), "--network", r.target.Network, "--learner", "independent", "--json"}
	if version == 1 {
		args = append(args, "--player-properties", "name")
	}
	return testenv.Start(r.t, append(r.Env(), r.db.Env()), append(args, more...)...)
}

// finish waits for a sync that has to succeed.
func (r *faultRig) finish(process *testenv.Process) *schema.Run {
	r.t.Helper()
	result := process.Wait()
	var run schema.Run
	if err := json.Unmarshal([]byte(result.Stdout), &run); err != nil || result.Exit != 0 {
		r.t.Fatalf("exit %d, summary: %v\n%s", result.Exit, err, result.Stderr)
	}
	return &run
}

func (r *faultRig) sync(version int, more ...string) *schema.Run {
	r.t.Helper()
	return r.finish(r.start(version, more...))
}

// The states besides the two versions.
const (
	faultPublishing = -1
	faultAbsent     = -2
)

// state says which version the graph holds, and fails the test on a mixture that is marked ready.
func (r *faultRig) state() int {
	r.t.Helper()
	// Waits for the lock, which a commit that is still under way holds.
	rows := r.query("MATCH (n:Network {name: $network}) SET n.probe = 1 REMOVE n.probe RETURN n.status AS status")
	dump := r.dumpPlayers()
	switch {
	case len(rows) == 0 && len(dump) == 0:
		return faultAbsent
	case len(rows) != 1:
		r.t.Fatalf("%d Network nodes for %d players and edges", len(rows), len(dump))
	case rows[0]["status"] == "publishing" && r.batched:
		return faultPublishing
	case rows[0]["status"] != "ready":
		r.t.Fatalf("the status is %v", rows[0]["status"])
	}
	version := slices.IndexFunc(r.fresh[:], func(fresh []string) bool { return slices.Equal(dump, fresh) })
	if version < 0 {
		r.t.Fatalf("the graph is ready, but neither version: %d lines, against %d and %d", len(dump), len(r.fresh[0]), len(r.fresh[1]))
	}
	return version
}

func (r *faultRig) wantState(want int) {
	r.t.Helper()
	if got := r.state(); got != want {
		r.t.Fatalf("the graph is in state %d, want %d", got, want)
	}
}

// mend checks that a plain sync, with nothing cleared by hand, ends equal to a fresh load.
func (r *faultRig) mend(version int) {
	r.t.Helper()
	r.sync(version)
	r.wantState(version)
}

// faultMoment picks one piece of data: the client's that completes the
// landmarks, which must come in order, or else the server's answer to it.
type faultMoment struct {
	landmarks [][]byte
	answer    bool
}

func faultAt(landmarks ...[]byte) faultMoment { return faultMoment{landmarks: landmarks} }

func faultAfter(landmarks ...[]byte) faultMoment { return faultMoment{landmarks, true} }

// strike calls hit at the moment, once, and fails the test if it never comes.
func (m faultMoment) strike(t *testing.T, hit func() faultproxy.Fate) faultproxy.Judge {
	var struck atomic.Bool
	t.Cleanup(func() {
		if !struck.Load() && !t.Failed() {
			t.Error("the moment of the fault never came")
		}
	})
	return func(data []byte, fromClient bool) faultproxy.Fate {
		if fromClient && len(m.landmarks) > 0 && bytes.Contains(data, m.landmarks[0]) {
			m.landmarks = m.landmarks[1:]
		}
		if len(m.landmarks) == 0 && fromClient != m.answer && !struck.Swap(true) {
			return hit()
		}
		return faultproxy.Pass
	}
}

// pause starts a sync and holds it at a moment, until resume is called.
func (r *faultRig) pause(version int, moment faultMoment) (process *testenv.Process, resume func()) {
	r.t.Helper()
	reached, released, ended := make(chan struct{}), make(chan struct{}), r.t.Context().Done()
	proxy := faultproxy.Start(r.t, r.URI, moment.strike(r.t, func() faultproxy.Fate {
		close(reached)
		select {
		case <-released:
		case <-ended:
		}
		return faultproxy.Pass
	}))
	process = r.start(version, "--neo4j", proxy, "--neo4j-timeout", "10m")
	select {
	case <-reached:
	case <-process.Done:
		r.t.Fatalf("the sync ended before its pause:\n%s", process.Wait().Stderr)
	}
	return process, func() { close(released) }
}

// faultAwait polls, with a limit that only a failure reaches.
func faultAwait(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(3 * time.Minute); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}
