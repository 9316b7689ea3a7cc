//go:build integration

package integration

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/graphlearn/graphlearn/connectors/neo4j"
	"github.com/graphlearn/graphlearn/harness/testenv"
	"github.com/graphlearn/graphlearn/schema"
)

// graphFixture is the connector on a server, and a network name of its own.
type graphFixture struct {
	*testenv.Neo4j
	t      *testing.T
	graph  *neo4j.Graph
	target neo4j.Target
}

func newGraphFixture(t *testing.T) *graphFixture {
	t.Helper()
	return graphFixtureOn(t, testenv.NewNeo4j(t))
}

func graphFixtureOn(t *testing.T, server *testenv.Neo4j) *graphFixture {
	t.Helper()
	return &graphFixture{server, t, graphOpen(t, graphConfig(server)), neo4j.Target{Network: server.Network(t)}}
}

func graphConfig(server *testenv.Neo4j) neo4j.Config {
	return neo4j.Config{URI: server.URI, Username: server.Username, Password: server.Password, Database: server.Database}
}

func graphOpen(t *testing.T, config neo4j.Config) *neo4j.Graph {
	t.Helper()
	graph, err := neo4j.Open(t.Context(), config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = graph.Close(context.Background()) })
	return graph
}

// sibling is the same fixture with another network.
func (f *graphFixture) sibling(suffix string) *graphFixture {
	other := *f
	other.target.Network += suffix
	return &other
}

func graphRun() *schema.Run {
	return &schema.Run{ID: testenv.Unique("run"), Fingerprint: "print", ReadAt: time.Now()}
}

func (f *graphFixture) try(network *schema.Network) (*neo4j.Outcome, error) {
	return f.graph.Publish(f.t.Context(), f.target, network, graphRun(), neo4j.PublishOptions{})
}

func (f *graphFixture) publish(network *schema.Network) *neo4j.Outcome {
	f.t.Helper()
	outcome, err := f.try(network)
	if err != nil {
		f.t.Fatal(err)
	}
	return outcome
}

func (f *graphFixture) drop() *neo4j.Outcome {
	f.t.Helper()
	outcome, err := f.graph.Drop(f.t.Context(), f.target.Network)
	if err != nil {
		f.t.Fatal(err)
	}
	return outcome
}

func (f *graphFixture) current() *neo4j.Published {
	f.t.Helper()
	stored, err := f.graph.Current(f.t.Context(), f.target)
	if err != nil {
		f.t.Fatal(err)
	}
	return stored
}

// query runs Cypher with $network set, and with <label> for the target's label.
func (f *graphFixture) query(cypher string) []map[string]any {
	f.t.Helper()
	return f.Cypher(f.t, strings.ReplaceAll(cypher, "<label>", f.target.NodeLabel), map[string]any{"network": f.target.Network})
}

// want checks the values that a query returns, in print, in a column x.
func (f *graphFixture) want(cypher, want string) {
	f.t.Helper()
	var values []string
	for _, row := range f.query(cypher) {
		values = append(values, fmt.Sprint(row["x"]))
	}
	if got := strings.Join(values, "; "); got != want {
		f.t.Errorf("%s\n got %s\nwant %s", cypher, got, want)
	}
}

// holds checks that the network reads back whole.
func (f *graphFixture) holds(want *schema.Network) {
	f.t.Helper()
	got, run, err := f.graph.Read(f.t.Context(), f.target.Network)
	if err != nil {
		f.t.Fatal(err)
	}
	if !reflect.DeepEqual(got, want) {
		f.t.Errorf("read back %.600s\nwant %.600s", fmt.Sprintf("%+v", got), fmt.Sprintf("%+v", want))
	}
	if strings.Contains(strings.Join(run.Warnings, " "), "edited") {
		f.t.Error(run.Warnings)
	}
}

// dump prints, by plain Cypher, each node that match gives as n and each of its
// relationships, with all properties but the network's name.
func (f *graphFixture) dump(match string) []string {
	f.t.Helper()
	var lines []string
	for _, row := range f.query(match + " RETURN labels(n) AS labels, properties(n) AS node, [(n)-[r]->(o) | [type(r), o.id, properties(r)]] AS ties") {
		node := row["node"].(map[string]any)
		delete(node, "network")
		lines = append(lines, fmt.Sprintf("%v %#v", row["labels"], node))
		for _, tie := range row["ties"].([]any) {
			delete(tie.([]any)[2].(map[string]any), "network")
			lines = append(lines, fmt.Sprint(node["id"], " -> ", tie))
		}
	}
	slices.Sort(lines)
	return lines
}

func (f *graphFixture) dumpPlayers() []string {
	f.t.Helper()
	return f.dump("MATCH (n:Player {network: $network}) WHERE n.id IS NOT NULL")
}

func graphWantSame(t *testing.T, got, want []string) {
	t.Helper()
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			t.Fatalf("the graphs differ (%d and %d lines):\n got %.400s\nwant %.400s", len(got), len(want), got[i], want[i])
		}
	}
	if len(got) != len(want) {
		t.Fatalf("the graph has %d lines, want %d", len(got), len(want))
	}
}

func graphWantError(t *testing.T, err, kind error, words ...string) {
	t.Helper()
	if !errors.Is(err, kind) {
		t.Fatalf("got error %v, want one that is %q", err, kind)
	}
	graphWantWords(t, err.Error(), words...)
}

func graphWantWords(t *testing.T, text string, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(text, word) {
			t.Errorf("want %q in: %s", word, text)
		}
	}
}

// graphChain ties each player to the next. The ids must be in order.
func graphChain(integer bool, ids ...string) *schema.Network {
	network := &schema.Network{Players: schema.IDs{Text: ids, Integer: integer}, Games: schema.IDs{Text: []string{"a", "b"}}, Beta: 0.5}
	strength := make([]float64, len(ids))
	for i := range ids {
		network.Benefits = append(network.Benefits, 1, 2)
		strength[i] = 1
		if i > 0 {
			network.Edges = append(network.Edges, schema.Edge{Source: i - 1, Target: i, Weight: 0.25})
		}
	}
	network.PlayerMeasures = []schema.Measure{{Name: schema.Strength, Values: strength}}
	return network
}
