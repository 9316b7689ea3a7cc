//go:build integration

package integration

import (
	"strings"
	"testing"

	"github.com/graphlearn/graphlearn/connectors/neo4j"
	"github.com/graphlearn/graphlearn/harness/testenv"
	"github.com/graphlearn/graphlearn/schema"
)

// graphCustomers makes a node for each key in a Cypher list, and targets them.
func graphCustomers(t *testing.T, keys string) *graphFixture {
	t.Helper()
	f := newGraphFixture(t)
	f.target.NodeLabel, f.target.NodeKey = f.Label(t), "id"
	f.query("UNWIND " + keys + " AS key CREATE (:<label> {id: key, name: 'customer'})")
	return f
}

const graphAllCustomers = "MATCH (n:<label>)"

func TestEnrichmentIsUndoneExactlyByDrop(t *testing.T) {
	f := graphCustomers(t, "range(1, 30)")
	f.query("MATCH (a:<label> {id: 1}), (b:<label> {id: 2}) CREATE (a)-[:INTERACTS_WITH {weight: 7}]->(b), (b)-[:PAYS]->(a)")
	original := f.dump(graphAllCustomers)

	other := f.sibling("-other")
	other.target.PropertyPrefix, other.target.RelationshipType = "other_", "FOLLOWS"
	kept := testenv.RandomNetwork(3, 30, 2, 60)
	other.publish(kept)
	withOther := f.dump(graphAllCustomers)

	f.publish(testenv.RandomNetwork(1, 30, 2, 60))
	smaller := testenv.RandomNetwork(2, 20, 3, 40)
	f.publish(smaller)
	f.holds(smaller)
	other.holds(kept)
	f.want("MATCH (n:<label>) RETURN [count(n), count(n.strength), count(n.learnedNetwork), count(n.other_strength)] AS x", "[30 20 20 30]")
	f.want("MATCH (n:Player {network: $network}) RETURN count(*) AS x", "0")

	f.drop()
	graphWantSame(t, f.dump(graphAllCustomers), withOther)
	other.drop()
	graphWantSame(t, f.dump(graphAllCustomers), original)
}

func TestEnrichmentReportsPlayersWithoutOneNode(t *testing.T) {
	f := graphCustomers(t, "[1, 2, 3.0, 4, 4, '5']")
	network := graphChain(true, "1", "2", "3", "4", "5", "6")
	outcome := f.publish(network)
	graphWantWords(t, strings.Join(outcome.Warnings, "\n"),
		"(6) that match no ", "(4) that match several ", `(5) whose key has the wrong type: the id is an integer (5), but `+f.target.NodeLabel+`.id is text ("5")`,
		"CREATE INDEX FOR (n:`"+f.target.NodeLabel+"`) ON (n.`id`)")
	f.holds(graphChain(true, "1", "2", "3"))

	if f.current().Run.Fingerprint == "" {
		t.Error("a sync would solve again, though nothing has changed")
	}
	f.query("CREATE (:<label> {id: 6})")
	if f.current().Run.Fingerprint != "" {
		t.Error("a sync would do nothing, though a skipped player now has a node")
	}

	f.query("CREATE INDEX <label> FOR (n:<label>) ON (n.id)")
	t.Cleanup(func() { f.query("DROP INDEX <label>") })
	f.query("CALL db.awaitIndex('<label>')")
	if outcome = f.publish(network); outcome.Changes.Players.Added != 1 || len(outcome.Warnings) != 2 {
		t.Errorf("got %+v, want one player added, and two warnings left", outcome)
	}
}

func TestEnrichmentRefusesWhenNoPlayerMatches(t *testing.T) {
	f := graphCustomers(t, "['41', '42']")
	_, err := f.try(graphChain(true, "41", "42"))
	graphWantError(t, err, schema.ErrInvalid, "wrong type", `"41"`, "--query")
	f.want("MATCH (n:Network {name: $network}) RETURN count(*) AS x", "0")

	if _, err := f.graph.Check(t.Context(), f.target); err != nil {
		t.Error(err)
	}
	f.target.NodeKey = "ID"
	_, err = f.graph.Check(t.Context(), f.target)
	graphWantError(t, err, schema.ErrInvalid, "--node-key")
}

func TestEnrichmentOverwritesNothing(t *testing.T) {
	f := graphCustomers(t, "[1, 2]")
	network := graphChain(true, "1", "2")
	f.query("MATCH (n:<label> {id: 2}) SET n.strength = 'mine'")
	before := f.dump(graphAllCustomers)
	_, err := f.try(network)
	graphWantError(t, err, schema.ErrInvalid, `"strength"`, "--property-prefix")
	graphWantSame(t, f.dump(graphAllCustomers), before)

	f.target.PropertyPrefix = "x_"
	f.publish(network)
	_, err = f.sibling("-second").try(network)
	graphWantError(t, err, schema.ErrInvalid, "already carries network", "--property-prefix")
	f.holds(network)
}

func TestEnrichmentFollowsEditsOfTheNodes(t *testing.T) {
	f := graphCustomers(t, "range(1, 6)")
	archive := f.Label(t)
	network := graphChain(true, "1", "2", "3", "4", "5", "6")
	f.publish(network)
	f.query("MATCH (n:<label> {id: 1}) REMOVE n:<label> SET n:" + archive)
	f.query("MATCH (n:<label> {id: 6}) SET n.id = 60")
	f.publish(network)
	f.holds(graphChain(true, "2", "3", "4", "5"))
	f.want("MATCH ()-[r:INTERACTS_WITH {network: $network}]->() RETURN count(*) AS x", "3")

	f.drop()
	f.want("MATCH (n:<label>|"+archive+") RETURN DISTINCT size(keys(n)) AS x", "2")
}

func TestEnrichmentTakesOddNames(t *testing.T) {
	f := newGraphFixture(t)
	f.target = neo4j.Target{Network: f.target.Network, NodeLabel: "Odd `label`) //", NodeKey: "the `key` $x"}
	f.query("UNWIND ['a', 'b'] AS key CREATE (:" + f.Label(t) + ":`Odd ``label``) //` {`the ``key`` $x`: $network + key})")
	network := graphChain(false, f.target.Network+"a", f.target.Network+"b")
	f.publish(network)
	f.holds(network)
}
