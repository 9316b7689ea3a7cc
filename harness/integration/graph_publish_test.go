//go:build integration

package integration

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/graphlearn/graphlearn/connectors/neo4j"
	"github.com/graphlearn/graphlearn/harness/testenv"
	"github.com/graphlearn/graphlearn/schema"
)

func TestGraphHasThePromisedShape(t *testing.T) {
	f := newGraphFixture(t)
	network := graphChain(true, "-9223372036854775808", "9", "637790870791443682")
	network.PlayerMeasures = append(network.PlayerMeasures, schema.Measure{Name: schema.Community, Values: []float64{1, 1, 2}})
	network.EdgeMeasures = []schema.Measure{{Name: schema.QValue, Values: []float64{0.01, 0.02}}}
	network.Properties = []schema.Property{{Name: "region", Values: []any{"north", nil, int64(7)}}}
	run := &schema.Run{
		FormatVersion: 1, ID: "run-1", Network: f.target.Network, Status: schema.Done, Players: 3, Games: 2, Edges: 2,
		Fit:         schema.Fit{Learner: "independent", Normalize: "none", Beta: 0.5, Theta1: 1, Theta2: 2, Gap: 1e-9, Converged: true, SpectralRadius: 0.3},
		Fingerprint: "abc", ReadAt: time.Date(2024, 5, 6, 7, 8, 9, 123456789, time.UTC), LearnedAt: time.Date(2024, 5, 6, 8, 0, 0, 0, time.UTC),
		Warnings: []string{"no signal"}, Partition: "east", Window: &schema.Window{Series: "s", Index: 2, FirstGame: "a", LastGame: "b", Previous: "s@a"},
	}
	if _, err := f.graph.Publish(t.Context(), f.target, network, run, neo4j.PublishOptions{}); err != nil {
		t.Fatal(err)
	}

	f.want(`MATCH (n:Network {name: $network}) RETURN [n.status, n.runId, n.learnedAt.year, n.learner, n.beta, n.theta1, n.theta2,
		n.spectralRadius, n.games, n.formatVersion, n.partition, n.window, n.previous] AS x`, "[ready run-1 2024 independent 0.5 1 2 0.3 [a b] 1 east 2 s@a]")
	f.want("MATCH (a:Player {network: $network})-[r:INTERACTS_WITH {network: $network}]->(b) RETURN [a.id, b.id, r.weight, r.qValue] AS x ORDER BY a.id",
		"[-9223372036854775808 9 0.25 0.01]; [9 637790870791443682 0.25 0.02]")
	f.want("MATCH (n:Player {network: $network, id: 637790870791443682}) RETURN [n.marginalBenefits, toString(n.community), toString(n.strength), n.region] AS x", "[[1 2] 2 1.0 7]")
	f.holds(network)
	if _, got, err := f.graph.Read(t.Context(), f.target.Network); err != nil || !reflect.DeepEqual(got, run) {
		t.Errorf("the run reads back as %+v (%v), want %+v", got, err, run)
	}
}

func TestGraphAfterChangesEqualsAFreshLoad(t *testing.T) {
	f := newGraphFixture(t)
	neighbour := f.sibling("-neighbour")
	neighbour.publish(testenv.RandomNetwork(99, 40, 3, 100))
	untouched := neighbour.dumpPlayers()

	for round, players := range []int{40, 50, 30, 31} {
		network := testenv.RandomNetwork(uint64(round), players, 2+round, 150)
		if round%2 == 0 {
			network.EdgeMeasures = []schema.Measure{{Name: schema.Stability, Values: make([]float64, 150)}}
			network.PlayerMeasures = append(network.PlayerMeasures, schema.Measure{Name: schema.Payoff, Values: make([]float64, players)})
			network.Properties = []schema.Property{{Name: "name", Values: slices.Repeat([]any{"x"}, players)}}
		}
		before := f.dumpPlayers()
		foreseen, err := f.graph.Diff(t.Context(), f.target, network, graphRun(), neo4j.PublishOptions{})
		if err != nil {
			t.Fatal(err)
		}
		graphWantSame(t, f.dumpPlayers(), before)
		if done := f.publish(network); done.Changes != foreseen.Changes {
			t.Errorf("round %d: the dry run said %+v, but the run did %+v", round, foreseen.Changes, done.Changes)
		}
		fresh := f.sibling(fmt.Sprint("-fresh", round))
		fresh.publish(network)
		graphWantSame(t, f.dumpPlayers(), fresh.dumpPlayers())
		f.holds(network)
		if again := f.publish(network); again.Changes != (schema.Changes{}) {
			t.Errorf("round %d: publishing again changed %+v", round, again.Changes)
		}
	}
	f.drop()
	f.want("MATCH (n) WHERE n.network = $network OR n.name = $network RETURN count(*) AS x", "0")
	graphWantSame(t, neighbour.dumpPlayers(), untouched)
}

func TestGraphCountsEachKindOfChange(t *testing.T) {
	f := newGraphFixture(t)
	f.publish(graphChain(false, "a", "b", "c", "d"))
	next := graphChain(false, "b", "c", "d", "e", "f")
	next.Benefits[0], next.Edges[1].Weight = 9, 9
	want := schema.Changes{Players: schema.Counts{Added: 2, Changed: 1, Removed: 1}, Edges: schema.Counts{Added: 2, Changed: 1, Removed: 1}}
	if got := f.publish(next).Changes; got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestGraphLeavesOtherPeoplesThings(t *testing.T) {
	f := newGraphFixture(t)
	f.publish(graphChain(false, "a", "b", "c", "d", "e", "f", "g", "h"))
	f.query(`MATCH (a:Player {network: $network, id: 'a'})-[r]->(b), (f:Player {network: $network, id: 'f'})-->(g)-->(h), (n:Network {name: $network})
		SET a:Vip, a.note = 'mine', r.checked = true, g.note = 'also mine', n.owner = 'me'
		CREATE (a)-[:INTERACTS_WITH {weight: 5}]->(b), (h)-[:KNOWS]->(a)`)
	next := graphChain(false, "a", "b", "c", "d", "e")
	next.Edges[0].Weight, next.Benefits[0] = 0.75, 3
	f.publish(next)

	f.holds(next)
	f.want("MATCH (a:Vip {network: $network})-[r]->() RETURN [a.note, r.weight, r.checked] AS x ORDER BY r.weight", "[mine 0.75 true]; [mine 5 <nil>]")
	const departed = "MATCH (n:Player {network: $network}) WHERE n.marginalBenefits IS NULL RETURN n {.*, network: 0} AS x ORDER BY n.id"
	f.want(departed, "map[id:g network:0 note:also mine]; map[id:h network:0]")

	// One comes back, and the other goes once nothing holds it.
	f.query("MATCH (:Player {network: $network, id: 'h'})-[r:KNOWS]->() DELETE r")
	if got := f.publish(graphChain(false, "a", "b", "c", "d", "e", "g")).Changes.Players; got.Added != 1 || got.Removed != 0 {
		t.Errorf("got %+v, want one player added", got)
	}
	f.want(departed, "")

	f.drop()
	f.want("MATCH (n:Player {network: $network}) RETURN [n {.*, network: 0}, [(n)-[r]->() | r.weight]] AS x ORDER BY n.id",
		"[map[id:a network:0 note:mine] [5]]; [map[id:b network:0] []]; [map[id:g network:0 note:also mine] []]")
	f.want("MATCH (n:Network {name: $network}) RETURN n {.*, name: 0} AS x", "map[name:0 owner:me]")
	if stored := f.current(); stored != nil {
		t.Errorf("after a drop the network is %+v", stored)
	}
	f.publish(next)
	f.holds(next)

	next.Properties = []schema.Property{{Name: "note", Values: make([]any, 5)}}
	_, err := f.try(next)
	graphWantError(t, err, schema.ErrInvalid, `"note"`, "--property-prefix")
}

func TestGraphKeepsNodesWhenIDsTurnToText(t *testing.T) {
	f := newGraphFixture(t)
	f.publish(graphChain(true, "9", "10"))
	f.query("MATCH (n:Player {network: $network, id: 9}) SET n.note = 'mine'")
	text := graphChain(false, "10", "9", "x")
	f.publish(text)
	f.holds(text)
	f.want("MATCH (:Player {network: $network, id: '10'})-[r]-(o) RETURN [startNode(r).id, o.note] AS x", "[10 mine]")
}

func TestGraphMendsEditsByHand(t *testing.T) {
	f := newGraphFixture(t)
	network := graphChain(false, "a", "b", "c")
	f.publish(network)
	want := f.dumpPlayers()
	for _, edit := range []string{
		"MATCH (:Player {network: $network, id: 'a'})-[r]->() DELETE r",
		"MATCH (n:Player {network: $network, id: 'c'}) DETACH DELETE n",
		"MATCH (a:Player {network: $network, id: 'a'})-->(b) CREATE (b)-[:INTERACTS_WITH {network: $network}]->(a), (a)-[:INTERACTS_WITH {network: $network}]->(b)",
		"MATCH (n:Network {name: $network}) SET n.status = 'publishing'",
		"MATCH (n:Network {name: $network}) DELETE n",
	} {
		if f.current().Run.Fingerprint == "" {
			t.Fatal("a whole network has no fingerprint")
		}
		f.query(edit)
		if stored := f.current(); stored != nil && stored.Run.Fingerprint != "" {
			t.Errorf("a sync would do nothing after: %s", edit)
		}
		f.publish(network)
		graphWantSame(t, f.dumpPlayers(), want)
	}
}

func TestGraphHoldsANetworkWithoutEdges(t *testing.T) {
	f := newGraphFixture(t)
	network := graphChain(false, "a", "b")
	f.publish(network)
	network.Edges, network.Beta = nil, 0
	f.publish(network)
	f.holds(network)
	if f.current().Run.Fingerprint == "" {
		t.Error("a sync would publish it again")
	}
}

func TestGraphLeavesOutNaN(t *testing.T) {
	f := newGraphFixture(t)
	network := graphChain(false, "a", "b")
	network.PlayerMeasures[0].Values[1] = math.NaN()
	f.publish(network)
	f.want("MATCH (n:Player {network: $network}) WHERE n.strength IS NULL RETURN n.id AS x", "b")
	if again := f.publish(network); again.Changes != (schema.Changes{}) {
		t.Errorf("publishing again changed %+v", again.Changes)
	}
	if got, _, err := f.graph.Read(t.Context(), f.target.Network); err != nil || !math.IsNaN(got.PlayerMeasures[0].Values[1]) {
		t.Errorf("got %+v (%v), want NaN back", got, err)
	}
}

func TestGraphKeepsTextAsText(t *testing.T) {
	f := newGraphFixture(t)
	ids := []string{"'}) DETACH DELETE n //", `"`, "$network", "`", `\u0060`, "a;\nb", "<type>", "😀", " ", "\x00", strings.Repeat("é", 3900)}
	slices.Sort(ids)
	network := graphChain(false, ids...)
	network.Games.Text = []string{"`'\"", `\u0060`}
	network.Properties = []schema.Property{{Name: "a`b\\u0060 '\n", Values: slices.Repeat([]any{"'`"}, len(ids))}}
	network.EdgeMeasures = []schema.Measure{{Name: "}]->() //", Values: make([]float64, len(ids)-1)}}
	f.target.Network += "'`\\u0060\n😀"
	f.target.RelationshipType, f.target.PropertyPrefix = "T`]->(b) DETACH DELETE b // <label>", "p` $x."
	f.publish(network)
	f.holds(network)
	f.want("MATCH (:Player {network: $network})-[r]->() RETURN DISTINCT type(r) AS x", f.target.RelationshipType)
	f.drop()
	f.want("MATCH (n:Player {network: $network}) RETURN count(*) AS x", "0")
}

func TestGraphGuardsAgainstLosingMostPlayers(t *testing.T) {
	f := newGraphFixture(t)
	f.publish(testenv.RandomNetwork(1, 40, 2, 50))
	half, few := testenv.RandomNetwork(1, 20, 2, 30), testenv.RandomNetwork(1, 9, 2, 10)
	f.publish(half)
	_, err := f.try(few)
	graphWantError(t, err, schema.ErrInvalid, "11 of the 20 players", "--force")
	f.holds(half)

	foreseen, err := f.graph.Diff(t.Context(), f.target, few, graphRun(), neo4j.PublishOptions{})
	if err != nil || foreseen.Changes.Players.Removed != 11 {
		t.Fatalf("the dry run gave %+v, %v", foreseen, err)
	}
	graphWantWords(t, strings.Join(foreseen.Warnings, " "), "--force")
	if _, err := f.graph.Publish(t.Context(), f.target, few, graphRun(), neo4j.PublishOptions{Force: true}); err != nil {
		t.Fatal(err)
	}
	f.holds(few)
}

func TestGraphPrefersTheLaterReading(t *testing.T) {
	f := newGraphFixture(t)
	older, newer := graphRun(), graphChain(false, "a", "b")
	f.publish(newer)
	_, err := f.graph.Publish(t.Context(), f.target, graphChain(false, "a", "b", "c"), older, neo4j.PublishOptions{Force: true})
	graphWantError(t, err, neo4j.ErrSuperseded)
	f.holds(newer)

	f.query("MATCH (n:Network {name: $network}) SET n.readAt = datetime() + duration('P1Y')")
	graphWantWords(t, strings.Join(f.publish(newer).Warnings, " "), "clocks")
}

func TestGraphRefusesWhatItDoesNotUnderstand(t *testing.T) {
	f := newGraphFixture(t)
	network := graphChain(false, "a", "b")
	f.publish(network)

	moved := f.sibling("")
	moved.target.RelationshipType = "OTHER"
	_, err := moved.try(network)
	graphWantError(t, err, schema.ErrInvalid, `"INTERACTS_WITH"`, "drop")

	f.query("MATCH (n:Network {name: $network}) SET n.formatVersion = 99")
	_, publishErr := f.try(network)
	_, dropErr := f.graph.Drop(t.Context(), f.target.Network)
	_, _, readErr := f.graph.Read(t.Context(), f.target.Network)
	_, checkErr := f.graph.Check(t.Context(), f.target)
	f.query("MATCH (n:Network {name: $network}) SET n.formatVersion = 1")
	for _, err := range []error{publishErr, dropErr, readErr, checkErr} {
		graphWantError(t, err, schema.ErrInvalid, "format version 99", "upgrade")
	}

	theirs := f.sibling("-theirs")
	theirs.query("CREATE (:Network {name: $network, status: 'up'})")
	_, err = theirs.try(network)
	graphWantError(t, err, schema.ErrInvalid, "not graphlearn's")
	theirs.want("MATCH (n:Network {name: $network}) RETURN n {.*, name: 0} AS x", "map[name:0 status:up]")

	_, _, err = f.graph.Read(t.Context(), f.target.Network+"-absent")
	graphWantError(t, err, neo4j.ErrNotFound, "-absent", "it has ")
}

func TestGraphServesManyNetworksAtOnce(t *testing.T) {
	f := newGraphFixture(t)
	f.publish(graphChain(false, "a", "b"))
	var group errgroup.Group
	group.SetLimit(4)
	for part := range 20 {
		group.Go(func() error {
			_, err := f.sibling(fmt.Sprintf("/%02d", part)).try(testenv.RandomNetwork(1, 10+part, 2, 20))
			return err
		})
	}
	if err := group.Wait(); err != nil {
		t.Fatal(err)
	}
	list, err := f.graph.List(t.Context(), f.target.Network+"/")
	if err != nil || len(list) != 20 {
		t.Fatalf("listed %d networks (%v), want 20", len(list), err)
	}
	for part, stored := range list {
		if stored.Target.Network != fmt.Sprintf("%s/%02d", f.target.Network, part) || stored.Run.Players != 10+part || !stored.Ready {
			t.Errorf("network %d is %+v", part, stored)
		}
	}
}

func TestGraphExplainsAFailedLogin(t *testing.T) {
	server := testenv.NewNeo4j(t)
	for _, scheme := range []string{"bolt", "neo4j"} {
		config := graphConfig(server)
		config.URI = strings.Replace(config.URI, "bolt", scheme, 1)
		graphOpen(t, config)
		for _, password := range []string{"hunter2", ""} {
			config.Password = password
			_, err := neo4j.Open(t.Context(), config)
			graphWantError(t, err, schema.ErrInvalid, "NEO4J_PASSWORD")
			if strings.Contains(err.Error(), "hunter2") {
				t.Errorf("the password is in: %v", err)
			}
		}
		config.Password, config.Database = server.Password, "absent"
		_, err := neo4j.Open(t.Context(), config)
		graphWantError(t, err, schema.ErrInvalid, `no database "absent"`)
	}
	graphOpen(t, neo4j.Config{URI: strings.Replace(server.URI, "://", "://"+server.Username+":"+server.Password+"@", 1)})
}

func TestGraphCheckWritesNothing(t *testing.T) {
	f := newGraphFixture(t)
	found, err := f.graph.Check(t.Context(), f.target)
	if err != nil || found.ServerVersion == "" || found.TransactionEdges < 1000 || found.Current != nil {
		t.Fatalf("got %+v, %v", found, err)
	}
	f.want("MATCH (n) WHERE n.network = $network OR n:Network AND n.name IS NULL RETURN count(*) AS x", "0")
}

func TestGraphDropCommand(t *testing.T) {
	f := newGraphFixture(t)
	f.publish(graphChain(false, "a", "b", "c"))
	first := testenv.MustRun(t, f.Env(), "drop", "--network", f.target.Network, "--json")
	graphWantWords(t, first.Stdout, `"status": "done"`, `"removed": 3`, `"removed": 2`)
	second := testenv.MustRun(t, f.Env(), "drop", "--network", f.target.Network, "--json")
	graphWantWords(t, second.Stdout+second.Stderr, `"status": "unchanged"`, "nothing to drop")
}
