//go:build integration

package integration

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/graphlearn/graphlearn/schema"
	"github.com/graphlearn/graphlearn/simulate"
)

// shop is a scene with a log orders (region, customer, product), and a graph in which
// customers have BOUGHT those products. A random half of the true friendships is there as KNOWS.
type shop struct {
	*scene
	customer, product string
	log               *schema.Table
	// known and hidden are the true friendships, as "1|2".
	known, hidden map[string]bool
}

func newShop(t *testing.T, s *scene) *shop {
	log, truth, err := simulate.Play(t.Context(), simulate.Settings{Events: true, Players: 300, Games: 1500, Degree: 4, TakeUp: new(0.25)})
	if err != nil {
		t.Fatal(err)
	}
	h := &shop{scene: s, customer: s.neo.Label(t), product: s.neo.Label(t), log: log, known: map[string]bool{}, hidden: map[string]bool{}}
	var orders [][]any
	var customers, friendships []any
	for i := range log.Players.Len() {
		games, _ := log.Events.Row(i)
		var products []any
		for _, game := range games {
			products = append(products, log.Games.Value(int(game)))
			orders = append(orders, []any{2 * i / log.Players.Len(), log.Players.Value(i), log.Games.Value(int(game))})
		}
		customers = append(customers, []any{log.Players.Value(i), products})
	}
	random := rand.New(rand.NewPCG(1, 1))
	for _, edge := range truth.Edges {
		pair := log.Players.Text[edge.Source] + "|" + log.Players.Text[edge.Target]
		if random.IntN(2) == 0 {
			h.hidden[pair] = true
		} else {
			h.known[pair], friendships = true, append(friendships, []any{log.Players.Value(edge.Target), log.Players.Value(edge.Source)})
		}
	}
	s.pg.Exec(t, `CREATE TABLE orders (region integer, customer bigint, product bigint)`)
	if _, err := s.pg.Conn.CopyFrom(t.Context(), pgx.Identifier{"orders"}, []string{"region", "customer", "product"}, pgx.CopyFromRows(orders)); err != nil {
		t.Fatal(err)
	}
	s.neo.Cypher(t, h.own(`UNWIND range(1, 1500) AS id CREATE (p:Product {id: id}) WITH collect(p) AS products
		UNWIND $customers AS row CREATE (c:Customer {id: row[0]})
		FOREACH (p IN [id IN row[1] | products[id - 1]] | CREATE (c)-[:BOUGHT]->(p))
		WITH collect(c) AS customers UNWIND $friendships AS pair
		WITH customers[pair[0] - 1] AS a, customers[pair[1] - 1] AS b CREATE (a)-[:KNOWS {since: 2020}]->(b)`),
		map[string]any{"customers": customers, "friendships": friendships})
	return h
}

// own puts the shop's labels and its network's name in a query.
func (h *shop) own(query string) string {
	return strings.NewReplacer(":Customer", ":"+h.customer, ":Product", ":"+h.product, "'friends'", "'"+h.network+"'").Replace(query)
}

func (h *shop) on(command string, more ...string) []string {
	return append([]string{
		command, "--table", "orders", "--layout", "events", "--player-column", "customer", "--game-column", "product",
		"--network", h.network, "--node-label", h.customer, "--node-key", "id",
	}, more...)
}

func (h *shop) run(command string, more ...string) schema.Run {
	h.t.Helper()
	return printed[schema.Run](h.t, h.must(h.on(command, append(more, "--json")...)...))
}

// edges returns the learned pairs for which a condition on r holds.
func (h *shop) edges(condition string) map[string]bool {
	pairs := map[string]bool{}
	for _, row := range h.cypher(h.own(`MATCH (a:Customer)-[r:INTERACTS_WITH]->(b) WHERE ` + condition + ` RETURN a.id AS a, b.id AS b`)) {
		pairs[fmt.Sprint(row["a"], "|", row["b"])] = true
	}
	return pairs
}

func shared(a, b map[string]bool) (count int) {
	for pair := range a {
		if b[pair] {
			count++
		}
	}
	return count
}

func TestCustomersAndFriendshipsComeBackEnriched(t *testing.T) {
	h := newShop(t, newSceneWithStore(t))
	const friendships = `MATCH (a:Customer)-[r:KNOWS]->(b) RETURN a.id, b.id, properties(r) ORDER BY a.id, b.id`
	before, knows := fmt.Sprint(h.cypher(h.own(friendships))), []string{"--known-ties", "relationship:KNOWS"}
	graphWantWords(t, h.must(h.on("check", knows...)...).Stdout, fmt.Sprint("known ties: ", len(h.known)))

	first := h.run("sync", knows...)
	if first.KnownTies != len(h.known) || first.HiddenTies == nil || first.FormatVersion != 2 {
		t.Errorf("got %+v", first)
	}
	if marked := h.edges("r.known"); len(marked) != len(h.known) || shared(marked, h.known) != len(h.known) {
		t.Errorf("%d edges are marked known, of %d friendships", len(marked), len(h.known))
	}
	if found := h.edges("NOT r.known"); 3*shared(found, h.hidden) < 2*max(len(found), len(h.hidden)) {
		t.Errorf("found %d ties, with %d of the %d hidden friendships", len(found), shared(found, h.hidden), len(h.hidden))
	}
	if fmt.Sprint(h.cypher(h.own(friendships))) != before {
		t.Error("the friendships were changed")
	}

	// Direction, repeats and self-ties are no change, and a new friendship is.
	h.cypher(h.own(`MATCH (a:Customer)-[:KNOWS]->(b) WITH a, b LIMIT 1 CREATE (b)-[:KNOWS]->(a), (a)-[:KNOWS]->(a)`))
	if again := h.run("sync", knows...); again.Status != schema.Unchanged || again.HiddenTies == nil || *again.HiddenTies != *first.HiddenTies || again.FormatVersion != 2 {
		t.Errorf("got %+v", again)
	}
	h.cypher(h.own(`MATCH (a:Customer {id: 1}), (b:Customer {id: 150}) CREATE (a)-[:KNOWS]->(b), (a)-[:KNOWS]->(:Customer {id: 999})`))
	if next := h.run("sync", knows...); next.Status != schema.Done || !h.edges("r.known")["1|150"] ||
		!slices.ContainsFunc(next.Warnings, func(w string) bool { return strings.Contains(w, `1 id that the table lacks, such as "999"`) }) {
		t.Errorf("got %+v", next)
	}
	h.must("publish", "--run", first.ID)
	if h.edges("r.known")["1|150"] || len(h.edges("r.topGames IS NOT NULL")) != first.Edges {
		t.Error("the rollback did not restore the first network")
	}
	h.with("GRAPHLEARN_STORE=").must("target", "--network", h.network, "--budget", "1")

	h.expect(2, h.on("sync", "--known-ties", "relationship:INTERACTS_WITH"), "which this network writes")
	h.expect(2, h.on("learn", "--known-ties", "relationship:INTERACTS_WITH"), "learned for network")
	h.expect(2, h.on("learn", "--known-ties", "relationship:knows"), "whose case matters")
	h.expect(2, h.on("learn", "--possible-ties", "relationship:x`]->() DETACH DELETE n //"), "no x`]")
	h.cypher(h.own(`MATCH (c:Customer) SET c.id = toString(c.id)`))
	h.must("drop", "--network", h.network)
	h.expect(2, h.on("sync", knows...), "wrong type")
}

func TestWorkersLearnEachPartitionOfALogOnItsOwnTies(t *testing.T) {
	h := newShop(t, newSceneWithStore(t))
	h.pg.Exec(t, `CREATE TABLE pairs (source bigint, target bigint)`)
	var pairs []string
	for _, ties := range []map[string]bool{h.known, h.hidden} {
		for pair := range ties {
			pairs = append(pairs, pair)
		}
	}
	h.pg.Exec(t, `INSERT INTO pairs SELECT split_part(p, '|', 1)::int, split_part(p, '|', 2)::int FROM unnest($1::text[]) p`, pairs)
	flags := []string{"--partition-by", "region", "--possible-ties", "table:pairs", "--known-ties", "relationship:KNOWS"}
	h.must(h.on("enqueue", flags...)...)
	h.must("worker", "--until-empty")
	if found := h.edges("NOT r.known"); len(found) < len(h.hidden)/2 || shared(found, h.hidden) != len(found) || len(h.edges("(a.id <= 150) <> (b.id <= 150)")) > 0 {
		t.Errorf("found %d ties, of which %d were possible", len(found), shared(found, h.hidden))
	}
	if batch := printed[schema.Batch](t, h.must(h.on("sync", append(flags, "--json")...)...)); batch.Status != schema.Unchanged || len(batch.Runs) != 2 {
		t.Errorf("a sync after the workers is %s", batch.Status)
	}
}

func TestWindowsOverPeriodsTakeControlsAndTies(t *testing.T) {
	s := newScene(t)
	truth := s.play("a", 1, simulate.Settings{Players: 30, Games: 120, Degree: 4})
	s.pg.Exec(t, `CREATE VIEW daily AS SELECT player::int, timestamp '2024-01-01 12:00' + (game - 1) * interval '1 day' AS game,
		action + 3 * sin(game * player::int) AS action, sin(game * player::int) AS price FROM actions`)
	label := s.neo.Label(t)
	var pairs []any
	for _, e := range truth.Edges {
		pairs = append(pairs, []any{e.Source, e.Target})
	}
	s.neo.Cypher(t, "UNWIND range(1, 30) AS id CREATE (n:"+label+` {id: id}) WITH collect(n) AS nodes
		UNWIND $pairs AS pair WITH nodes[pair[0]] AS a, nodes[pair[1]] AS b CREATE (a)-[:KNOWS]->(b)`, map[string]any{"pairs": pairs})
	batch := printed[schema.Batch](t, s.must("sync", "--table", "daily", "--network", s.network, "--period", "day", "--window", "60", "--control-for", "price",
		"--possible-ties", "relationship:KNOWS", "--node-label", label, "--node-key", "id", "--json"))
	if got := s.networks(); !slices.Equal(got, []string{"@2024-02-29", "@2024-04-29"}) {
		t.Fatalf("the networks are %v", got)
	}
	for _, run := range batch.Runs {
		if run.PossibleTies != len(truth.Edges) || run.Edges < len(truth.Edges)/2 || run.BetaStandardError == nil || !slices.Equal(run.Controls, []string{"price"}) {
			t.Errorf("got %+v", run)
		}
	}
}
