//go:build integration

package integration

import (
	"fmt"
	"testing"

	"github.com/graphlearn/graphlearn/connectors/neo4j"
	"github.com/graphlearn/graphlearn/schema"
)

// graphLog is the network of an event log of 3 players, and of more games than any node should list.
func graphLog() *schema.Network {
	network := graphChain(true, "1", "2", "3")
	network.Benefits, network.EventBenefits = nil, &schema.Cells{Starts: make([]int, 4)}
	network.Games = schema.IDs{Integer: true}
	for game := range 1000 {
		network.Games.Text = append(network.Games.Text, fmt.Sprint(100+game))
	}
	network.PlayerMeasures = append(network.PlayerMeasures, schema.Measure{Name: schema.MarginalBenefit, Values: []float64{0.5, 0, -1}})
	network.EdgeMeasures = []schema.Measure{
		{Name: schema.Probability, Values: []float64{1, 0.75}},
		{Name: schema.SharedGames, Values: []float64{0, 4}},
		{Name: schema.Known, Values: []float64{1, 0}},
	}
	network.TopGames = [][]int32{nil, {999, 0}}
	return network
}

func TestGraphHoldsALogsNetworkAndWritesOnlyItsChanges(t *testing.T) {
	f, network := newGraphFixture(t), graphLog()
	f.publish(network)
	f.holds(network)
	f.want(`MATCH (a:Player {network: $network})-[r]->() RETURN [r.probability, r.known, valueType(r.sharedGames), r.topGames] AS x ORDER BY a.id`,
		"[1 true INTEGER NOT NULL []]; [0.75 false INTEGER NOT NULL [1099 100]]")
	f.want(`MATCH (p:Player {network: $network, id: 1}) UNWIND keys(p) AS x RETURN x ORDER BY x`, "id; marginalBenefit; network; strength")
	f.want(`MATCH (n:Network {name: $network}) RETURN n.formatVersion AS x`, "2")
	if f.current().Run.Fingerprint == "" {
		t.Error("a whole network is taken for edited")
	}
	if changes := f.publish(network).Changes; changes != (schema.Changes{}) {
		t.Errorf("the same network changed %+v", changes)
	}
	network.TopGames[1] = []int32{0, 999}
	if changes := f.publish(network).Changes; changes != (schema.Changes{Edges: schema.Counts{Changed: 1}}) {
		t.Errorf("one edge's games changed %+v", changes)
	}
	f.holds(network)
	if changes := f.drop().Changes; changes.Players.Removed != 3 || len(f.dumpPlayers()) > 0 {
		t.Errorf("a drop removed %+v", changes)
	}
}

func TestGraphGoesBetweenKindsOfNetworkAsAFreshLoadWould(t *testing.T) {
	mixed, empty, emptyLog := graphChain(true, "1", "2", "3"), graphChain(true, "1", "2", "3"), graphLog()
	mixed.Edges[0].Weight = -0.25
	empty.Edges, empty.Beta = nil, 0
	emptyLog.Edges, emptyLog.EdgeMeasures, emptyLog.TopGames = nil, nil, [][]int32{}
	f := newGraphFixture(t)
	for i, network := range []*schema.Network{mixed, graphLog(), empty, emptyLog, graphChain(true, "1", "2", "4")} {
		fresh := f.sibling(fmt.Sprint(i))
		f.publish(network)
		fresh.publish(network)
		f.holds(network)
		graphWantSame(t, f.dumpPlayers(), fresh.dumpPlayers())
		f.want(`MATCH (n:Network {name: $network}) RETURN n.formatVersion AS x`, []string{"2", "2", "1", "2", "1"}[i])
	}
}

func TestGraphShowsTheAssessmentUntilARunHasNone(t *testing.T) {
	f, run := newGraphFixture(t), graphRun()
	run.Penalty, run.ExpectedPrecision, run.ExpectedRecall, run.BetaStandardError = 0.5, new(0.0), new(0.75), new(0.125)
	if _, err := f.graph.Publish(t.Context(), f.target, graphChain(false, "a", "b"), run, neo4j.PublishOptions{}); err != nil {
		t.Fatal(err)
	}
	const figures = `MATCH (n:Network {name: $network}) RETURN [n.penalty, n.expectedPrecision, n.expectedRecall, n.betaStandardError] AS x`
	f.want(figures, "[0.5 0 0.75 0.125]")
	f.publish(graphChain(false, "a", "b"))
	f.want(figures, "[0 <nil> <nil> <nil>]")

	// This is what the first release's drop leaves of such a Network node.
	f.drop()
	f.query(`CREATE (:Network {name: $network, penalty: 0.5, expectedRecall: 0.75})`)
	f.publish(graphChain(false, "a", "b"))
	f.want(figures, "[0 <nil> <nil> <nil>]")
}
