//go:build bench

package bench

import (
	"slices"
	"testing"
	"time"

	"github.com/graphlearn/graphlearn/connectors/neo4j"
	"github.com/graphlearn/graphlearn/harness/testenv"
	"github.com/graphlearn/graphlearn/schema"
)

// neo4jLoader writes a network that is new to the server.
type neo4jLoader func(b *testing.B, server *testenv.Neo4j, name string, network *schema.Network)

// BenchmarkNeo4jFirstLoad loads 100,000 players with 50 benefits each and a
// million relationships. The peer is the faster of two batch sizes.
func BenchmarkNeo4jFirstLoad(b *testing.B) {
	network := testenv.RandomNetwork(1, 100_000, 50, 1_000_000)
	for b.Loop() {
		ours := timeNeo4jLoad(b, network, loadByPublish)
		peer := min(timeNeo4jLoad(b, network, loadByMerge(10_000)), timeNeo4jLoad(b, network, loadByMerge(50_000)))
		b.ReportMetric(ours.Seconds(), "graphlearn-s")
		b.ReportMetric(peer.Seconds(), "merge-s")
		b.ReportMetric(peer.Seconds()/ours.Seconds(), "times-faster")
	}
}

// timeNeo4jLoad gives each contender a new server, and a smaller load to warm its compiler.
func timeNeo4jLoad(b *testing.B, network *schema.Network, load neo4jLoader) time.Duration {
	servers := testenv.NewServers(b, "NEO4J_HEAP=2g", "NEO4J_JAVA_OPTIONS=")
	defer servers.Script(b, "down")
	server := servers.Neo4j(b, nil)
	load(b, server, "warm-up", testenv.RandomNetwork(2, 10_000, 50, 100_000))

	start := time.Now()
	load(b, server, "timed", network)
	elapsed := time.Since(start)

	stored := server.Value(b, "MATCH (:Player {network: 'timed'})-[r:INTERACTS_WITH {network: 'timed'}]->() RETURN count(r.weight)", nil)
	if stored != int64(len(network.Edges)) {
		b.Fatalf("%v relationships are stored, want %d", stored, len(network.Edges))
	}
	return elapsed
}

func loadByPublish(b *testing.B, server *testenv.Neo4j, name string, network *schema.Network) {
	graph, err := neo4j.Open(b.Context(), neo4j.Config{URI: server.URI, Username: server.Username, Password: server.Password, Database: server.Database})
	if err != nil {
		b.Fatal(err)
	}
	defer graph.Close(b.Context())
	if _, err := graph.Publish(b.Context(), neo4j.Target{Network: name}, network, &schema.Run{}, neo4j.PublishOptions{}); err != nil {
		b.Fatal(err)
	}
}

// loadByMerge is the usual loader: the same graph and index, and a transaction for each batch.
func loadByMerge(batch int) neo4jLoader {
	return func(b *testing.B, server *testenv.Neo4j, name string, network *schema.Network) {
		server.Cypher(b, "CREATE CONSTRAINT IF NOT EXISTS FOR (n:Player) REQUIRE (n.network, n.id) IS UNIQUE", nil)
		ids, k := make([]any, network.Players.Len()), network.Games.Len()
		var players, edges []any
		for i := range ids {
			ids[i] = network.Players.Value(i)
			players = append(players, []any{ids[i], network.Benefits[i*k : (i+1)*k], network.PlayerMeasures[0].Values[i], network.PlayerMeasures[1].Values[i]})
		}
		for _, edge := range network.Edges {
			edges = append(edges, []any{ids[edge.Source], ids[edge.Target], edge.Weight})
		}
		for rows := range slices.Chunk(players, batch) {
			server.Cypher(b, `UNWIND $rows AS row MERGE (n:Player {network: $network, id: row[0]})
				SET n.marginalBenefits = row[1], n.marginalBenefit = row[2], n.strength = row[3]`, map[string]any{"network": name, "rows": rows})
		}
		for rows := range slices.Chunk(edges, batch) {
			server.Cypher(b, `UNWIND $rows AS row
				MATCH (a:Player {network: $network, id: row[0]}) USING INDEX a:Player(network, id)
				MATCH (b:Player {network: $network, id: row[1]}) USING INDEX b:Player(network, id)
				MERGE (a)-[r:INTERACTS_WITH {network: $network}]->(b) SET r.weight = row[2]`, map[string]any{"network": name, "rows": rows})
		}
	}
}
