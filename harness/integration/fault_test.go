//go:build integration

package integration

import (
	"maps"
	"slices"
	"testing"

	"github.com/graphlearn/graphlearn/harness/testenv"
)

// faultEffort says how often to try what depends on timing. The soak tag raises it.
var faultEffort = struct{ kills, races int }{kills: 3, races: 1}

func TestFaultsInOneTransaction(t *testing.T) {
	rig := newFaultRig(t, testenv.NewNeo4j(t), testenv.NewSchema(t), 100)
	if rig.batched {
		t.Fatal("a small network went in batches")
	}
	rig.run(t, map[string]func(*faultRig){
		"unchanged":          faultUnchanged,
		"kill":               faultKills,
		"SIGTERM":            faultSignal,
		"Neo4j cut":          faultNeo4jCut,
		"Neo4j stalled":      faultNeo4jStalled,
		"Neo4j gone":         faultNeo4jGone,
		"Postgres":           faultPostgres,
		"older comes late":   faultOlderComesLate,
		"newer waits":        faultNewerWaits,
		"first syncs racing": faultFirstSyncsRace,
		"polling reader":     faultPollingReader,
		"deadlock":           faultDeadlock,
		"shared hubs":        faultSharedHubs,
	})
}

// TestFaultsInBatches has a server of its own, with little memory for transactions and at first no constraints.
func TestFaultsInBatches(t *testing.T) {
	rig := newFaultRig(t, testenv.NewServers(t, "NEO4J_HEAP=512m", "NEO4J_TRANSACTION_MEMORY=32m").Neo4j(t, nil), testenv.NewSchema(t), 500)
	if !rig.batched {
		t.Fatal("the network did not go in batches")
	}
	rig.run(t, map[string]func(*faultRig){
		"kill":               faultKills,
		"between batches":    faultBetweenBatches,
		"older is overtaken": faultOlderIsOvertaken,
		"first syncs racing": faultFirstSyncsRace,
		"polling reader":     faultPollingReader,
		"memory taken":       faultMemoryTaken,
		"constraints":        faultConstraints,
	})
}

func (r *faultRig) run(t *testing.T, tests map[string]func(*faultRig)) {
	for _, name := range slices.Sorted(maps.Keys(tests)) {
		t.Run(name, func(t *testing.T) { tests[name](r.on(t)) })
	}
}
