//go:build integration

package integration

import (
	"bytes"
	"strings"
	"sync/atomic"
	"time"

	"github.com/graphlearn/graphlearn/harness/testenv"
	"github.com/graphlearn/graphlearn/harness/testenv/faultproxy"
)

var faultMoments = []struct {
	name   string
	moment faultMoment
	// committed says that the server has the new network by then.
	committed bool
}{
	{"mid-read", faultAfter(boltReadGraph), false},
	{"mid-write", faultAt(boltCreateEdges), false},
	{"commit lost", faultAt(boltWriteHeader, boltCommit), false},
	{"answer to commit lost", faultAfter(boltWriteHeader, boltCommit), true},
}

// faultNeo4jCut cuts once at each moment. The sync must get past it, and still report its changes.
func faultNeo4jCut(r *faultRig) {
	r.sync(0)
	for i, c := range faultMoments {
		version := 1 - i%2
		proxy := faultproxy.Start(r.t, r.URI, c.moment.strike(r.t, func() faultproxy.Fate { return faultproxy.Cut }))
		if run := r.sync(version, "--neo4j", proxy); run.Changes.Edges.Added == 0 {
			r.t.Errorf("%s: the changes are reported as %+v", c.name, run.Changes)
		}
		r.wantState(version)
	}
}

// impatient syncs with a short timeout, and from the moment on gives data the fate: once, or for good.
func (r *faultRig) impatient(version int, moment faultMoment, fate faultproxy.Fate, forGood bool) testenv.Result {
	var struck atomic.Bool
	judge := moment.strike(r.t, func() faultproxy.Fate { struck.Store(true); return fate })
	proxy := faultproxy.Start(r.t, r.URI, func(data []byte, fromClient bool) faultproxy.Fate {
		if forGood && struck.Load() {
			return fate
		}
		return judge(data, fromClient)
	})
	// On a busy machine a short timeout can run out before the moment comes.
	for timeout := 500 * time.Millisecond; ; timeout *= 4 {
		result := r.start(version, "--neo4j", proxy, "--neo4j-timeout", timeout.String()).Wait()
		if struck.Load() || result.Exit != 75 || timeout > time.Minute {
			return result
		}
	}
}

// faultNeo4jStalled leaves the server with an open transaction, and its lock, whose client is gone.
func faultNeo4jStalled(r *faultRig) {
	r.sync(0)
	for i, c := range faultMoments {
		version := 1 - i%2
		// The retry may honestly run out of time behind that lock.
		result := r.impatient(version, c.moment, faultproxy.Stall, false)
		if state := r.state(); result.Exit != 75 && (result.Exit != 0 || state != version) {
			r.t.Fatalf("%s: exit %d in state %d:\n%s", c.name, result.Exit, state, result.Stderr)
		}
		r.mend(version)
	}
}

// faultNeo4jGone has the connection fail for good.
func faultNeo4jGone(r *faultRig) {
	r.sync(0)
	for i, c := range faultMoments {
		fate := faultproxy.Cut
		if i == 0 {
			fate = faultproxy.Stall
		}
		result := r.impatient(1, c.moment, fate, true)
		if result.Exit != 75 || strings.Contains(result.Stderr+result.Stdout, r.Password) {
			r.t.Fatalf("%s: exit %d, want 75 and no password:\n%s", c.name, result.Exit, result.Stderr)
		}
		graphWantWords(r.t, result.Stderr, "Neo4j at ")
		if !c.committed {
			r.wantState(0)
		}
	}
	r.wantState(1)
	r.mend(0)
}

// faultPostgres fails the source when half of the table's rows have come.
func faultPostgres(r *faultRig) {
	r.sync(0)
	for _, fate := range []faultproxy.Fate{faultproxy.Cut, faultproxy.Stall} {
		var struck atomic.Bool
		proxy := faultproxy.Start(r.t, r.db.URL, func(data []byte, fromClient bool) faultproxy.Fate {
			if !fromClient && bytes.Contains(data, []byte("player 60")) {
				struck.Store(true)
				return fate
			}
			return faultproxy.Pass
		})
		var result testenv.Result
		for timeout := 500 * time.Millisecond; !struck.Load() && timeout < time.Minute; timeout *= 4 {
			result = r.start(1, "--postgres", proxy, "--stall-timeout", timeout.String()).Wait()
		}
		if result.Exit != 75 || !struck.Load() {
			r.t.Fatalf("exit %d, want 75:\n%s", result.Exit, result.Stderr)
		}
		graphWantWords(r.t, result.Stderr, "PostgreSQL")
		r.wantState(0)
	}
	r.mend(1)
}
