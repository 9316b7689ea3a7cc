package eventlog

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/graphlearn/graphlearn/internal/learning/evidence"
	"github.com/graphlearn/graphlearn/schema"
	"github.com/graphlearn/graphlearn/simulate"
)

func play(t *testing.T, players int, takeUp float64, seed uint64) (*schema.Table, *schema.Network) {
	t.Helper()
	table, truth, err := simulate.Play(t.Context(), simulate.Settings{Events: true, Players: players, Games: 2 * players, Degree: 4, TakeUp: &takeUp, Seed: seed})
	if err != nil {
		t.Fatal(err)
	}
	return table, truth
}

func mustWeigh(t *testing.T, cells *schema.Cells, options Options) *Result {
	t.Helper()
	found, err := Weigh(t.Context(), cells, int(slices.Max(cells.Games))+1, options)
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func has(edges []schema.Edge, edge schema.Edge) bool {
	_, ok := slices.BinarySearchFunc(edges, edge, schema.Edge.Compare)
	return ok
}

func f1(found *Result, truth []schema.Edge) float64 {
	kept, right := found.Cut(found.BestCut()), 0
	for _, e := range kept {
		right += oneIf(has(truth, found.Edges[e]))
	}
	return 2 * float64(right) / float64(len(kept)+len(truth))
}

// logOf makes a log in which each player has these games, with a value of 1.
func logOf(rows ...[]int32) *schema.Cells {
	cells := &schema.Cells{Starts: []int{0}}
	for _, row := range rows {
		cells.Games = append(cells.Games, slices.Compact(slices.Sorted(slices.Values(row)))...)
		cells.Starts = append(cells.Starts, len(cells.Games))
	}
	cells.Values = slices.Repeat([]float64{1}, len(cells.Games))
	return cells
}

func TestTiesAreFoundAndProbabilitiesHold(t *testing.T) {
	table, truth := play(t, 3000, 0.15, 1)
	found := mustWeigh(t, table.Events, Options{})
	if got := f1(found, truth.Edges); got < 0.85 {
		t.Errorf("F1 is %.3f", got)
	}
	if ratio := found.Ties / float64(len(truth.Edges)); math.Abs(ratio-1) > 0.1 {
		t.Errorf("expected %.2f times the ties that there are", ratio)
	}
	if found.Signal < 10 || found.Explained < 0.85 {
		t.Errorf("signal %.1f, of which %.2f is explained", found.Signal, found.Explained)
	}
	var said, right, count [4]float64
	effect := 0.0
	for e, p := range found.Probability {
		effect += p * found.Edges[e].Weight / floats.Sum(found.Probability)
		if band := min(3, int(4*p)); p > 0.05 {
			said[band], right[band], count[band] = said[band]+p, right[band]+float64(oneIf(has(truth.Edges, found.Edges[e]))), count[band]+1
		}
	}
	for band := range said {
		if !(math.Abs(said[band]-right[band]) < 0.1*count[band]) {
			t.Errorf("of %.0f pairs, %.0f were said to be ties and %.0f are", count[band], said[band], right[band])
		}
	}
	if want := truth.Beta * truth.Edges[0].Weight; math.Abs(effect/want-1) > 0.1 {
		t.Errorf("the mean effect is %.4f, want %.4f", effect, want)
	}
}

func TestStrangersAreNoiseHoweverUnequal(t *testing.T) {
	for seed, c := range []struct {
		players, games int
		spread, skew   float64
	}{{40, 1000, 0, 0}, {200, 40, 1, 1}, {400, 3000, 1.5, 1}, {400, 3000, 2, 1.5}, {1000, 300, 1, 0.5}} {
		source := rand.NewPCG(uint64(seed), 0)
		popularity := make([]float64, c.games)
		for g := range popularity {
			popularity[g] = math.Pow(float64(g+1), -c.skew)
		}
		draw, rows := distuv.NewCategorical(popularity, source), make([][]int32, c.players)
		for i := range rows {
			for range 1 + int(distuv.LogNormal{Mu: 2.5, Sigma: c.spread, Src: source}.Rand()) {
				rows[i] = append(rows[i], int32(draw.Rand()))
			}
		}
		found := mustWeigh(t, logOf(rows...), Options{})
		if kept := len(found.Cut(found.BestCut())); found.Signal >= evidence.Significant || kept > 2 {
			t.Errorf("%+v: signal %.1f and %d edges", c, found.Signal, kept)
		}
	}
}

func TestBotIsNobodysNeighbour(t *testing.T) {
	const players = 600
	table, truth := play(t, players, 0.15, 2)
	without := f1(mustWeigh(t, table.Events, Options{}), truth.Edges)
	for _, share := range []float64{1, 0.3} {
		random, rows := rand.New(rand.NewPCG(1, 1)), make([][]int32, players+1)
		for i := range players {
			rows[i], _ = table.Events.Row(i)
		}
		for g := range int32(table.Games.Len()) {
			if random.Float64() < share {
				rows[players] = append(rows[players], g)
			}
		}
		found := mustWeigh(t, logOf(rows...), Options{})
		ties := 0
		for _, e := range found.Cut(found.BestCut()) {
			ties += oneIf(found.Edges[e].Target == players)
		}
		if got := f1(found, truth.Edges); ties > 2 || got < without-0.05 || (share == 1) != slices.Contains(found.Bots, players) {
			t.Errorf("a bot in %g of the games has %d ties, and F1 falls from %.2f to %.2f; set aside: %v", share, ties, without, got, found.Bots)
		}
	}
}

func TestGoBetweenExplainsAPairAway(t *testing.T) {
	const players = 600
	table, _ := play(t, players, 0.15, 3)
	rows := make([][]int32, players+3)
	for i := range players {
		rows[i], _ = table.Events.Row(i)
	}
	// Each end has eight of the middle player's rare games, and they have three of those in common.
	rare := func(from, to int32) (games []int32) {
		for g := from; g < to; g++ {
			games = append(games, int32(table.Games.Len())+g)
		}
		return games
	}
	left, middle, right := players, players+1, players+2
	rows[left], rows[right] = append(rare(0, 8), rare(30, 45)...), append(rare(5, 13), rare(50, 65)...)
	probability := func() float64 {
		found := mustWeigh(t, logOf(rows...), Options{})
		at, _ := slices.BinarySearchFunc(found.Edges, schema.Edge{Source: left, Target: right}, schema.Edge.Compare)
		return found.Probability[at]
	}
	rows[middle] = rare(70, 95)
	alone := probability()
	rows[middle] = rare(0, 25)
	if beside := probability(); alone < 0.9 || beside > 0.3 {
		t.Errorf("the pair has probability %.2f alone, and %.2f beside a go-between", alone, beside)
	}
}

func TestAmountsCountOnlyWhereTheyDrawNeighbours(t *testing.T) {
	table, _ := play(t, 800, 0.15, 4)
	counts := mustWeigh(t, table.Events, Options{})
	if counts.AmountPower == 0 {
		t.Error("each draw can be taken up, yet counts were ignored")
	}
	scaled := *table.Events
	scaled.Values = floats.ScaleTo(slices.Clone(scaled.Values), 1e-40, scaled.Values)
	if other := mustWeigh(t, &scaled, Options{}); len(other.Edges) != len(counts.Edges) || !floats.EqualApprox(other.Probability, counts.Probability, 1e-5) {
		t.Error("the unit of the amounts changes the result")
	}
	money := distuv.LogNormal{Mu: 3, Sigma: 1.5, Src: rand.NewPCG(1, 1)}
	for cell := range scaled.Values {
		scaled.Values[cell] = money.Rand()
	}
	if power := mustWeigh(t, &scaled, Options{}).AmountPower; power != 0 {
		t.Errorf("random amounts count to the power %g", power)
	}
}

func TestThreadsDoNotChangeTheResult(t *testing.T) {
	table, truth := play(t, 1200, 0.15, 5)
	for _, possible := range [][]schema.Edge{nil, truth.Edges} {
		one, many := mustWeigh(t, table.Events, Options{Possible: possible, Threads: 1}), mustWeigh(t, table.Events, Options{Possible: possible, Threads: 5})
		if one.Score(3, 4) != many.Score(3, 4) {
			t.Error("the scores differ")
		}
		one.Score, one.log, many.Score, many.log = nil, nil, nil, nil
		if !reflect.DeepEqual(one, many) {
			t.Error("the results differ")
		}
	}
}

func TestPossibleTies(t *testing.T) {
	const players = 1000
	table, truth := play(t, players, 0.15, 6)
	random := rand.New(rand.NewPCG(1, 1))
	var strangers []schema.Edge
	for len(strangers) < len(truth.Edges) {
		edge := schema.Edge{Source: random.IntN(players), Target: random.IntN(players)}
		if at, listed := slices.BinarySearchFunc(strangers, edge, schema.Edge.Compare); edge.Source < edge.Target && !listed && !has(truth.Edges, edge) {
			strangers = slices.Insert(strangers, at, edge)
		}
	}
	both := slices.SortedFunc(slices.Values(slices.Concat(strangers, truth.Edges)), schema.Edge.Compare)
	found := mustWeigh(t, table.Events, Options{Possible: both})
	if got := f1(found, truth.Edges); got < 0.93 || len(found.Edges) != len(both) || found.OverRewired < 5 {
		t.Errorf("F1 %.3f on %d pairs, %.1f standard deviations over a rewired copy", got, len(found.Edges), found.OverRewired)
	}
	if lead := mustWeigh(t, table.Events, Options{Possible: strangers}).OverRewired; lead >= evidence.Significant {
		t.Errorf("false ties are %.1f standard deviations over a rewired copy", lead)
	}
}

func TestBetaLiesWithinItsError(t *testing.T) {
	const trials, players = 20, 200
	covered := 0
	for seed := range uint64(trials) {
		table, truth := play(t, players, 0.1, seed)
		found, beta := mustWeigh(t, table.Events, Options{Possible: truth.Edges}), 0.0
		for e, edge := range found.Edges {
			beta += 2 * found.Probability[e] * edge.Weight / players
		}
		covered += oneIf(math.Abs(beta-truth.Beta) < 1.96*found.BetaStandardError && found.BetaStandardError < 0.1*truth.Beta)
	}
	if covered < trials*8/10 {
		t.Errorf("the 95%% interval is narrow and covers beta in %d of %d logs", covered, trials)
	}
}

func TestEvidenceIsTheIntegral(t *testing.T) {
	for _, prior := range []takeUp{vagueTakeUp, newTakeUp(0.1, 64), newTakeUp(0.01, 2)} {
		for _, surprises := range [][]float64{nil, {5000}, {3, 8, 2, 40, 900}, slices.Repeat([]float64{1e6}, 40)} {
			const unshared, steps = 50, 20_000
			terms := make([]float64, steps)
			for at := range terms {
				w := (float64(at) + 0.5) / steps
				terms[at] = (prior.taken-1)*math.Log(w) + (prior.passed+unshared-1)*math.Log1p(-w) - mathext.Lbeta(prior.taken, prior.passed)
				for _, surprise := range surprises {
					terms[at] += math.Log1p(w * surprise)
				}
			}
			if got, want := prior.weigh(surprises, unshared).evidence, floats.LogSumExp(terms)-math.Log(steps); math.Abs(got-want) > 0.15 {
				t.Errorf("%+v on %d games: evidence %.3f, want %.3f", prior, len(surprises), got, want)
			}
		}
	}
}

func TestReasonsNameTheRarestSharedGames(t *testing.T) {
	found := mustWeigh(t, logOf([]int32{0, 1, 2, 3, 4}, []int32{0, 1, 2, 3, 5}, []int32{0, 1, 3}, []int32{0, 3}, []int32{0}, []int32{6}), Options{})
	shared, top := found.Reasons([]schema.Edge{{Source: 0, Target: 1}, {Source: 0, Target: 5}})
	if !slices.Equal(shared, []float64{4, 0}) || !slices.Equal(top[0], []int32{2, 1, 3}) || len(top[1]) != 0 {
		t.Errorf("shared %v, top %v", shared, top)
	}
}

func TestQValues(t *testing.T) {
	if got, want := QValues([]float64{0.5, 1, 0.8, 0.5}), []float64{0.3, 0, 0.1, 0.3}; !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestDegenerateLogsGiveNumbers(t *testing.T) {
	for name, cells := range map[string]*schema.Cells{
		"one game":       logOf([]int32{0}, []int32{0}),
		"nothing shared": logOf([]int32{0}, []int32{1}, []int32{2}),
		"full":           logOf([]int32{0, 1, 2}, []int32{0, 1, 2}, []int32{0, 1, 2}),
		"idle players":   logOf(nil, []int32{0, 1}, nil, nil, []int32{1}),
		"only a bot":     logOf(nil, nil, []int32{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}),
	} {
		for _, possible := range [][]schema.Edge{nil, {}, {{Source: 0, Target: 1}}} {
			found := mustWeigh(t, cells, Options{Possible: possible})
			sum := found.Ties + found.Signal + found.Explained + found.BetaStandardError + found.OverRewired + floats.Sum(found.Probability) + found.Score(0, 1)
			if math.IsNaN(sum) || math.IsInf(sum, 0) || found.Signal >= evidence.Significant {
				t.Errorf("%s, possible ties %v: %+v", name, possible, found)
			}
		}
	}
}

func TestCancellationStopsEveryStage(t *testing.T) {
	table, _ := play(t, 300, 0.15, 7)
	for _, at := range []string{"proposing pairs", "weighing pairs", "comparing with chance"} {
		ctx, cancel := context.WithCancel(t.Context())
		_, err := Weigh(ctx, table.Events, table.Games.Len(), Options{Progress: func(stage string) {
			if stage == at {
				cancel()
			}
		}})
		if cancel(); !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled while %s: got %v", at, err)
		}
	}
}
