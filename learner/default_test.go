package learner_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/graphlearn/graphlearn/evaluate"
	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/schema"
	"github.com/graphlearn/graphlearn/simulate"
)

// recovery compares a result's edges with the truth. An edge is real only with the right sign.
type recovery struct {
	precision, recall, f1, betaRatio float64
	isReal                           []bool
}

func recovered(result *learner.Result, truth *schema.Network) (r recovery) {
	right := 0.0
	for _, edge := range result.Network.Edges {
		place, tied := slices.BinarySearchFunc(truth.Edges, edge, schema.Edge.Compare)
		tied = tied && edge.Weight*result.Fit.Beta*truth.Edges[place].Weight*truth.Beta > 0
		if r.isReal = append(r.isReal, tied); tied {
			right++
		}
	}
	published, all := float64(len(result.Network.Edges)), float64(len(truth.Edges))
	r.precision, r.recall, r.f1, r.betaRatio = right/max(1, published), right/all, 2*right/(published+all), result.Fit.Beta/truth.Beta
	return r
}

func (r recovery) is(f1 float64) bool { return r.f1 >= f1 && math.Abs(r.betaRatio-1) <= 0.1 }

func (r recovery) String() string {
	return fmt.Sprintf("precision %.2f, recall %.2f, F1 %.2f and %.2f of beta", r.precision, r.recall, r.f1, r.betaRatio)
}

func probabilities(t *testing.T, result *learner.Result) []float64 {
	t.Helper()
	last := result.Network.EdgeMeasures[len(result.Network.EdgeMeasures)-1]
	if last.Name != schema.Probability || len(last.Values) != len(result.Network.Edges) {
		t.Fatalf("%d edges have the measure %s with %d values", len(result.Network.Edges), last.Name, len(last.Values))
	}
	return last.Values
}

func TestDefaultFindsTheTrueNetwork(t *testing.T) {
	for _, games := range []simulate.Settings{
		{Players: 20, Games: 400},
		{Players: 30, Games: 1000, Degree: 4, Rewire: new(0.0), Seed: 1}, // a ring, whose waves pass for factors
		{Players: 100, Games: 800, Graph: simulate.ErdosRenyi, Radius: new(-0.6)},
		{Players: 100, Games: 400, Graph: simulate.BarabasiAlbert, Radius: new(0.95)},
		{Players: 100, Games: 400, Graph: simulate.BarabasiAlbert, Radius: new(0.97), Seed: 1}, // hubs whose actions are many times their benefits
		{Players: 100, Games: 400, Radius: new(0.9)},
		{Players: 100, Games: 600, Degree: 4, Substitutes: 0.4},
		{Players: 100, Games: 800, Degree: 4, Gaps: 0.2},
		{Players: 600, Games: 800, Degree: 4},
	} {
		table, truth := simulated(t, games)
		var settings learner.Settings
		if games.Substitutes > 0 {
			settings.Signs = learner.Mixed
		}
		result := learned(t, table, settings)
		volume := 0.0
		for _, e := range result.Network.Edges {
			volume += 2 * math.Abs(e.Weight)
		}
		if got := recovered(result, truth); !got.is(0.95) || math.Abs(volume-float64(games.Players)) > 1e-9 || len(result.Warnings) > 0 {
			t.Errorf("%+v: %v, a volume of %g, and %q", games, got, volume, result.Warnings)
		}
	}
}

func TestProbabilitiesAreCalibrated(t *testing.T) {
	var said, happened [3][]float64
	for seed := range uint64(6) {
		table, truth := simulated(t, simulate.Settings{Players: 150, Games: 200, Degree: 6, Graph: graphModels[seed%2], Seed: 900 + seed})
		result := learned(t, table, learner.Settings{})
		got, expected := recovered(result, truth), result.Assessment
		if math.Abs(*expected.ExpectedPrecision-got.precision) > 0.1 || math.Abs(*expected.ExpectedRecall-got.recall) > 0.1 {
			t.Errorf("seed %d: expected %g and %g, got %v", seed, *expected.ExpectedPrecision, *expected.ExpectedRecall, got)
		}
		for e, probability := range probabilities(t, result) {
			band := min(2, int(4*max(0, probability-0.3)))
			if said[band], happened[band] = append(said[band], probability), append(happened[band], 0); got.isReal[e] {
				happened[band][len(happened[band])-1] = 1
			}
		}
	}
	for band := range said {
		if s, h := stat.Mean(said[band], nil), stat.Mean(happened[band], nil); !(math.Abs(s-h) <= 0.1) {
			t.Errorf("of %d edges with a probability of %.2f, %.2f are real", len(said[band]), s, h)
		}
	}
}

func TestNoiseGivesNextToNoEdges(t *testing.T) {
	edges := 0
	for seed, departures := range []simulate.Departures{0, simulate.CommonShocks, simulate.Counts, simulate.Memory | simulate.Cycle, simulate.GameUnits} {
		for _, size := range [][2]int{{20, 50}, {20, 500}, {150, 60}} {
			table, _ := simulated(t, simulate.Settings{Players: size[0], Games: size[1], Radius: new(0.0), Departures: departures, Seed: uint64(seed)})
			result := learned(t, table, learner.Settings{})
			if edges += len(result.Network.Edges); len(result.Network.Edges) == 0 && !slices.Equal(result.Network.Benefits, table.Actions) {
				t.Errorf("without a network the benefits are not the actions")
			}
		}
	}
	if edges > 5 {
		t.Errorf("15 tables of noise gave %d edges", edges)
	}
}

func TestRareActionsAreNoTies(t *testing.T) {
	table, _ := simulated(t, simulate.Settings{Players: 150, Games: 200, Radius: new(0.0)})
	for cell, action := range table.Actions {
		table.Actions[cell] = max(0, math.Floor(action-1))
	}
	if edges := learned(t, table, learner.Settings{}).Network.Edges; len(edges) > 2 {
		t.Errorf("strangers who seldom act got %d edges", len(edges))
	}
}

func TestMinProbabilityMovesTheCut(t *testing.T) {
	table, _ := simulated(t, simulate.Settings{Players: 100, Games: 100})
	count := func(least float64) int {
		values := probabilities(t, learned(t, table, learner.Settings{MinProbability: least}))
		if slices.Min(values) < least {
			t.Errorf("a cut at %g kept %g", least, slices.Min(values))
		}
		return len(values)
	}
	if loose, usual, strict := count(0.05), count(0), count(0.9); loose <= usual || usual <= strict {
		t.Errorf("got %d, %d and %d edges", loose, usual, strict)
	}
}

func TestOneMoreGameChangesFewEdges(t *testing.T) {
	longer, _ := simulated(t, simulate.Settings{Players: 150, Games: 401})
	shorter, _ := simulated(t, simulate.Settings{Players: 150, Games: 400})
	for i := range 150 {
		copy(shorter.Row(i), longer.Row(i))
	}
	if got := recovered(learned(t, longer, learner.Settings{}), learned(t, shorter, learner.Settings{}).Network); 2-got.precision-got.recall > 0.05 {
		t.Errorf("beside the day before: %v", got)
	}
}

func TestAdviceOnSignsHelps(t *testing.T) {
	table, truth := simulated(t, simulate.Settings{Players: 60, Games: 600, Degree: 4, Substitutes: 0.4})
	plain := learned(t, table, learner.Settings{})
	if !warned(plain, "--signs mixed") || slices.ContainsFunc(plain.Network.Edges, func(e schema.Edge) bool { return e.Weight < 0 }) {
		t.Errorf("got %q, or a negative weight", plain.Warnings)
	}
	if mixed := learned(t, table, learner.Settings{Signs: learner.Mixed, FDR: 0.1}); recovered(mixed, truth).f1 < 0.9 || len(mixed.Warnings) > 0 {
		t.Errorf("got %v and %q", recovered(mixed, truth), mixed.Warnings)
	}

	table, _ = simulated(t, simulate.Settings{Radius: new(0.0), Seed: 3})
	for _, settings := range []learner.Settings{{}, {AutoBeta: true}} {
		before := learned(t, table, settings)
		settings.Signs = learner.Substitutes
		if after := learned(t, table, settings); !warned(before, "--signs substitutes") || warned(after, "--signs") || after.Fit.Learner != before.Fit.Learner || after.Fit.Beta > 0 {
			t.Errorf("%q became %q, with %+v", before.Warnings, after.Warnings, after.Fit)
		}
	}
}

func TestDefaultsBootstrapTellsSureEdgesFromDoubtful(t *testing.T) {
	table, _ := simulated(t, simulate.Settings{Players: 60, Games: 150})
	result := learned(t, table, learner.Settings{Bootstrap: 20})
	stability := result.Network.EdgeMeasures[0]
	if agreement := stat.Correlation(stability.Values, probabilities(t, result), nil); stability.Name != schema.Stability || !(agreement > 0.5) {
		t.Errorf("%s and probability correlate by %g", stability.Name, agreement)
	}
}

// withFalseTies adds as many pairs again at random.
func withFalseTies(truth *schema.Network) []schema.Edge {
	random, ties := rand.New(rand.NewPCG(1, 2)), slices.Clone(truth.Edges)
	for range truth.Edges {
		if i, j := random.IntN(truth.Players.Len()), random.IntN(truth.Players.Len()); i != j {
			ties = append(ties, schema.Edge{Source: min(i, j), Target: max(i, j)})
		}
	}
	slices.SortFunc(ties, schema.Edge.Compare)
	return slices.CompactFunc(ties, func(a, b schema.Edge) bool { return a.Compare(b) == 0 })
}

func TestPossibleTiesAreSorted(t *testing.T) {
	for _, radius := range []float64{0.6, -0.6} {
		table, truth := simulated(t, simulate.Settings{Players: 300, Games: 400, Degree: 6, Radius: &radius})
		table.PossibleTies = withFalseTies(truth)
		result := learned(t, table, learner.Settings{})
		if got := recovered(result, truth); !got.is(0.96) || len(result.Warnings) > 0 || evaluate.TrueEdges(table.PossibleTies, result.Network.Edges) < len(result.Network.Edges) {
			t.Errorf("radius %g: %v and %q", radius, got, result.Warnings)
		}
	}
}

func TestBetasIntervalOnAGivenGraphCoversTheTruth(t *testing.T) {
	var errors []float64
	for seed := range uint64(60) {
		table, truth := simulated(t, simulate.Settings{Players: 300, Games: 20, Degree: 8, Seed: 3000 + seed})
		if table.PossibleTies = truth.Edges; seed%2 == 1 {
			table.PossibleTies = withFalseTies(truth)
		}
		result := learned(t, table, learner.Settings{})
		errors = append(errors, (result.Fit.Beta-truth.Beta) / *result.Assessment.BetaStandardError)
	}
	covered := floats.Count(func(e float64) bool { return math.Abs(e) < 1.96 }, errors)
	if mean, spread := stat.MeanStdDev(errors, nil); covered < 54 || spread < 0.6 {
		t.Errorf("%d of 60 intervals cover the truth; in standard errors beta is off by %.2f ± %.2f", covered, mean, spread)
	}
}

func TestPossibleTiesThatExplainNothingAreCalledSo(t *testing.T) {
	table, _ := simulated(t, simulate.Settings{Players: 200, Games: 50})
	_, other := simulated(t, simulate.Settings{Players: 200, Graph: simulate.ErdosRenyi, Seed: 1})
	for _, ties := range [][]schema.Edge{other.Edges, {}} {
		table.PossibleTies = ties
		if result := learned(t, table, learner.Settings{}); !warned(result, "rewired") || len(result.Network.Edges) > len(ties)/10 {
			t.Errorf("%d ties gave %d edges, and %q", len(ties), len(result.Network.Edges), result.Warnings)
		}
	}
}
