//go:build integration

package integration

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/graphlearn/graphlearn/harness/testenv"
	"github.com/graphlearn/graphlearn/schema"
)

// cypherFacts are what the page's answers are checked against: the same run's result folder.
type cypherFacts struct {
	*schema.Network
	run *schema.Run
	// weight[i][j] is the dense matrix G.
	weight   [][]float64
	measures map[string][]float64
	index    map[string]int
}

func newCypherFacts(network *schema.Network, run *schema.Run) cypherFacts {
	f := cypherFacts{Network: network, run: run, measures: playerMeasuresByName(network), index: network.Players.Index()}
	for range network.Players.Len() {
		f.weight = append(f.weight, make([]float64, network.Players.Len()))
	}
	for _, e := range network.Edges {
		f.weight[e.Source][e.Target], f.weight[e.Target][e.Source] = e.Weight, e.Weight
	}
	return f
}

func (f cypherFacts) byPlayer(value func(i int) float64) map[string]float64 {
	values := map[string]float64{}
	for i, id := range f.Players.Text {
		values[id] = value(i)
	}
	return values
}

type cypherCheck func(t *testing.T, rows []map[string]any)

// cypherTop wants the rows to be the greatest of want, in order, equals in any. The last column holds the value, and the others its key.
func cypherTop(want map[string]float64, count int, columns ...string) cypherCheck {
	return func(t *testing.T, rows []map[string]any) {
		keys := slices.SortedFunc(maps.Keys(want), func(a, b string) int { return cmp.Compare(want[b], want[a]) })
		keys = slices.DeleteFunc(keys, func(key string) bool { return want[key] == 0 })
		if len(rows) != min(count, len(keys)) || len(rows) == 0 {
			t.Fatalf("got %d rows of %d", len(rows), len(keys))
		}
		for at, row := range rows {
			var key []string
			for _, column := range columns[:len(columns)-1] {
				key = append(key, fmt.Sprint(row[column]))
			}
			value, _ := row[columns[len(columns)-1]].(float64)
			if !(math.Abs(value-want[strings.Join(key, "|")]) <= 1e-9) || !(math.Abs(value-want[keys[at]]) <= 1e-9) {
				t.Errorf("row %d is %v, want %s with %v", at, row, keys[at], want[keys[at]])
			}
		}
	}
}

func (f cypherFacts) checks() map[string]cypherCheck {
	iowa, k, community := f.index["Iowa"], f.Games.Len(), f.measures[schema.Community]
	sure, games := map[string]float64{}, map[string]float64{}
	outside := make([]float64, f.Players.Len())
	for at, e := range f.Edges {
		if f.edgeMeasure(schema.Probability)[at] >= 0.9 {
			sure[f.Players.Text[e.Source]+"|"+f.Players.Text[e.Target]] = e.Weight
		}
		if community[e.Source] != community[e.Target] {
			outside[e.Source] += e.Weight
			outside[e.Target] += e.Weight
		}
	}
	for game, id := range f.Games.Text {
		games[id] = f.Benefits[iowa*k+game]
	}
	measure := func(name string) map[string]float64 {
		return f.byPlayer(func(i int) float64 { return f.measures[name][i] })
	}
	indirect := f.byPlayer(func(i int) (total float64) {
		if i == iowa || f.weight[iowa][i] > 0 {
			return 0
		}
		for via, w := range f.weight[iowa] {
			total += w * f.weight[via][i]
		}
		return total
	})
	return map[string]cypherCheck{
		"When was it learned, and were there warnings?":  f.checkRun,
		"Who influences a player most?":                  cypherTop(f.byPlayer(func(i int) float64 { return f.weight[iowa][i] }), 5, "player", "weight"),
		"Which ties can I rely on?":                      cypherTop(sure, len(sure), "source", "target", "weight"),
		"Whose departure would cost most?":               cypherTop(measure(schema.KeyPlayer), 5, "player", "fallInTotalAction"),
		"Where does an incentive go furthest?":           cypherTop(measure(schema.KatzBonacich), 5, "player", "riseInTotalAction"),
		"What are the communities?":                      f.checkCommunities,
		"Who bridges communities?":                       cypherTop(f.byPlayer(func(i int) float64 { return outside[i] / f.measures[schema.Strength][i] }), 5, "player", "shareOutside"),
		"In which games was a player's benefit highest?": cypherTop(games, 5, "game", "benefit"),
		"Who influences a player only through others?":   cypherTop(indirect, 5, "player", "indirectWeight"),
		"What chain of strong ties links two players?":   f.checkChain,
	}
}

func (f cypherFacts) edgeMeasure(name string) []float64 {
	return f.EdgeMeasures[slices.IndexFunc(f.EdgeMeasures, func(m schema.Measure) bool { return m.Name == name })].Values
}

// logChecks are those of the questions about customer 42.
func (f cypherFacts) logChecks(log *schema.Table) map[string]cypherCheck {
	me := f.index["42"]
	bought := func(i int) (products []string) {
		games, _ := log.Events.Row(i)
		for _, game := range games {
			products = append(products, log.Games.Text[game])
		}
		return products
	}
	missing, lacking, hinted, reasons := map[string]float64{}, map[string]float64{}, map[string]float64{}, map[string]string{}
	var mine []string
	for at, e := range f.Edges {
		if f.edgeMeasure(schema.Known)[at] == 0 {
			missing[f.Players.Text[e.Source]+"|"+f.Players.Text[e.Target]] = f.edgeMeasure(schema.Probability)[at]
		}
		var top []string
		for _, game := range f.TopGames[at] {
			top = append(top, f.Games.Text[game])
			hinted[f.Games.Text[game]] += f.weight[me][e.Source] + f.weight[me][e.Target]
		}
		if e.Source != me && e.Target != me {
			continue
		}
		other, inCommon := e.Source+e.Target-me, 0
		for _, product := range bought(other) {
			if slices.Contains(bought(me), product) {
				inCommon++
			} else {
				lacking[product] += e.Weight
			}
		}
		mine, reasons[f.Players.Text[other]] = append(mine, top...), fmt.Sprint(inCommon, top)
	}
	maps.DeleteFunc(hinted, func(product string, _ float64) bool { return slices.Contains(mine, product) })
	return map[string]cypherCheck{
		"Why this edge?": func(t *testing.T, rows []map[string]any) {
			got := map[string]string{}
			for _, row := range rows {
				got[fmt.Sprint(row["customer"])] = fmt.Sprint(row["sharedProducts"], row["mostTelling"])
			}
			if len(got) == 0 || !maps.Equal(got, reasons) {
				t.Errorf("got %v, want %v", got, reasons)
			}
		},
		"Which friendships are likeliest to be missing?":         cypherTop(missing, 10, "customer", "friend", "probability"),
		"What do my neighbours have that I lack?":                cypherTop(lacking, 10, "product", "pull"),
		"What might they have, if the graph holds no purchases?": cypherTop(hinted, 10, "product", "pull"),
	}
}

func (f cypherFacts) checkRun(t *testing.T, rows []map[string]any) {
	if len(rows) != 1 {
		t.Fatalf("got %d rows", len(rows))
	}
	row := rows[0]
	if row["status"] != "ready" || row["learnedAt"] == nil || row["players"] != int64(48) || row["ties"] != int64(len(f.Edges)) ||
		row["expectedPrecision"] != *f.run.ExpectedPrecision || fmt.Sprint(row["warnings"]) != fmt.Sprint(f.run.Warnings) {
		t.Errorf("got %v for the run %+v", row, f.run)
	}
}

func (f cypherFacts) checkCommunities(t *testing.T, rows []map[string]any) {
	if want := int(slices.Max(f.measures[schema.Community])) + 1; len(rows) != want || want < 2 {
		t.Fatalf("got %d communities, want %d", len(rows), want)
	}
	strength := f.measures[schema.Strength]
	for number, row := range rows {
		var members []string
		payoff := 0.0
		for i, id := range f.Players.Text {
			if f.measures[schema.Community][i] == float64(number) {
				members, payoff = append(members, id), payoff+f.measures[schema.Payoff][i]
			}
		}
		slices.SortFunc(members, func(a, b string) int { return cmp.Compare(strength[f.index[b]], strength[f.index[a]]) })
		if row["community"] != int64(number) || row["players"] != int64(len(members)) ||
			math.Abs(row["meanPayoff"].(float64)-payoff/float64(len(members))) > 1e-9 ||
			fmt.Sprint(row["bestConnected"]) != fmt.Sprint(members[:min(5, len(members))]) {
			t.Errorf("got %v for the members %v", row, members)
		}
	}
}

func (f cypherFacts) checkChain(t *testing.T, rows []map[string]any) {
	const strong = 0.05
	hops := map[int]int{f.index["Maine"]: 0}
	for queue := []int{f.index["Maine"]}; len(queue) > 0; queue = queue[1:] {
		for j, w := range f.weight[queue[0]] {
			if _, seen := hops[j]; !seen && w >= strong {
				hops[j], queue = hops[queue[0]]+1, append(queue, j)
			}
		}
	}
	if len(rows) != 1 {
		t.Fatalf("got %d rows", len(rows))
	}
	chain := rows[0]["chain"].([]any)
	if chain[0] != "Maine" || chain[len(chain)-1] != "Iowa" || len(chain) != hops[f.index["Iowa"]]+1 {
		t.Errorf("got %v, want %d hops", chain, hops[f.index["Iowa"]])
	}
	for at, id := range chain[1:] {
		if w := f.weight[f.index[chain[at].(string)]][f.index[id.(string)]]; w < strong {
			t.Errorf("%v and %v have a tie of %v", chain[at], id, w)
		}
	}
}

func TestEveryQueryOfTheCypherPage(t *testing.T) {
	h, shopDir := newShop(t, newScene(t)), t.TempDir()
	h.must(h.on("sync", "--known-ties", "relationship:KNOWS", "--out", shopDir)...)
	graph, dir := h.neo, t.TempDir()
	name := graph.Network(t)
	testenv.MustRun(t, graph.Env(), "sync", "--file", usIncomeFile(), "--network", name, "--out", dir)
	// A second network with the same ids shows up any query that forgets to name its own.
	testenv.MustRun(t, graph.Env(), "sync", "--file", usIncomeFile(), "--network", graph.Network(t), "--learner", "independent", "--beta", "0.3")
	checks := newCypherFacts(mustReadResult(t, dir)).checks()
	maps.Copy(checks, newCypherFacts(mustReadResult(t, shopDir)).logChecks(h.log))

	page, err := os.ReadFile(filepath.Join(testenv.Root(), "docs", "cypher.md"))
	if err != nil {
		t.Fatal(err)
	}
	questions := regexp.MustCompile("(?ms)^## ([^\n]+)\n+```cypher\n(.*?)```").FindAllStringSubmatch(string(page), -1)
	if blocks := strings.Count(string(page), "```cypher"); len(questions) != len(checks) || blocks != len(checks) {
		t.Errorf("the page has %d questions and %d queries, and there are %d checks", len(questions), blocks, len(checks))
	}
	for _, question := range questions {
		t.Run(question[1], func(t *testing.T) {
			check, found := checks[question[1]]
			if !found {
				t.Fatal("this question has no check")
			}
			rows := graph.Cypher(t, strings.ReplaceAll(h.own(question[2]), "'us-income'", "'"+name+"'"), nil)
			t.Log(rows)
			check(t, rows)
		})
	}
}
