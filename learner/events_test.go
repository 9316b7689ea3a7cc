package learner_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/evaluate"
	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/schema"
	"github.com/graphlearn/graphlearn/simulate"
)

func playLog(t *testing.T, players, games int, takeUp float64) (*schema.Table, *schema.Network) {
	t.Helper()
	table, truth, err := simulate.Play(t.Context(), simulate.Settings{Events: true, Players: players, Games: games, Degree: 4, TakeUp: &takeUp, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	return table, truth
}

func withZeros(log *schema.Table) *schema.Table {
	table := &schema.Table{Players: log.Players, Games: log.Games, Actions: make([]float64, log.Players.Len()*log.Games.Len())}
	for i := range log.Players.Len() {
		games, values := log.Events.Row(i)
		for at, game := range games {
			table.Row(i)[game] = values[at]
		}
	}
	return table
}

func valuesOf(t *testing.T, measures []schema.Measure, name string) []float64 {
	t.Helper()
	at := slices.IndexFunc(measures, func(m schema.Measure) bool { return m.Name == name })
	if at < 0 {
		t.Fatalf("no measure %s", name)
	}
	return measures[at].Values
}

func TestLogGivesItsNetworkAndBeta(t *testing.T) {
	table, truth := playLog(t, 1500, 3000, 0.15)
	result := mustLearn(t, table, learner.Settings{})
	network := result.Network
	right := float64(evaluate.TrueEdges(truth.Edges, network.Edges))
	precision, recall := right/float64(len(network.Edges)), right/float64(len(truth.Edges))
	if precision < 0.9 || recall < 0.75 || math.Abs(network.Beta/truth.Beta-1) > 0.1 || len(result.Warnings) > 0 {
		t.Errorf("precision %.2f, recall %.2f, beta %.3f for %.3f; %q", precision, recall, network.Beta, truth.Beta, result.Warnings)
	}
	if a := result.Assessment; math.Abs(*a.ExpectedPrecision-precision) > 0.05 || math.Abs(*a.ExpectedRecall-recall) > 0.08 {
		t.Errorf("expected %.2f and %.2f, got %.2f and %.2f", *a.ExpectedPrecision, *a.ExpectedRecall, precision, recall)
	}

	dense, k := withZeros(table), table.Games.Len()
	benefits := make([]float64, len(dense.Actions))
	sparse.System{G: sparse.FromEdges(1500, network.Edges, 1), Scale: network.Beta}.Mul(benefits, dense.Actions, k)
	for i, mean := range valuesOf(t, network.PlayerMeasures, schema.MarginalBenefit) {
		games, values := network.EventBenefits.Row(i)
		for at, game := range games {
			if want := benefits[i*k+int(game)]; math.Abs(values[at]-want) > 1e-12 {
				t.Fatalf("player %d has benefit %g in game %d, want %g", i, values[at], game, want)
			}
		}
		if want := floats.Sum(benefits[i*k:][:k]) / float64(k); math.Abs(mean-want) > 1e-12 {
			t.Fatalf("player %d has a mean benefit of %g, want %g", i, mean, want)
		}
	}
}

func TestLogUnderFDRKeepsEachEdgesReasons(t *testing.T) {
	table, truth := playLog(t, 800, 1600, 0.15)
	network, dense := mustLearn(t, table, learner.Settings{FDR: 0.02}).Network, withZeros(table)
	if right := evaluate.TrueEdges(truth.Edges, network.Edges); right < len(truth.Edges)/2 || float64(right) < 0.96*float64(len(network.Edges)) {
		t.Errorf("%d of %d edges are real", right, len(network.Edges))
	}
	for e, shared := range valuesOf(t, network.EdgeMeasures, schema.SharedGames) {
		both := floats.MulTo(make([]float64, table.Games.Len()), dense.Row(network.Edges[e].Source), dense.Row(network.Edges[e].Target))
		count := floats.Count(func(v float64) bool { return v > 0 }, both)
		if int(shared) != count || len(network.TopGames[e]) != min(3, count) || slices.ContainsFunc(network.TopGames[e], func(game int32) bool { return both[game] == 0 }) {
			t.Fatalf("edge %d shares %d games, but has sharedGames %g and topGames %v", e, count, shared, network.TopGames[e])
		}
	}
}

func TestLogOfStrangersIsCalledNoise(t *testing.T) {
	table, truth := playLog(t, 400, 800, 0)
	if result := mustLearn(t, table, learner.Settings{}); len(result.Network.Edges) > 2 || !warned(result, "no signal") {
		t.Errorf("%d edges; %q", len(result.Network.Edges), result.Warnings)
	}
	table.PossibleTies = truth.Edges
	if result := mustLearn(t, table, learner.Settings{}); result.Fit.Beta > 0.03 || !warned(result, "rewired") {
		t.Errorf("with possible ties, beta is %.3f; %q", result.Fit.Beta, result.Warnings)
	}
}

// Chance overlap among so many pairs hides the ties from the first test of signal.
func TestCrowdedGamesStillShowTheirTies(t *testing.T) {
	for _, takeUp := range []float64{0, 0.15} {
		table, truth := playLog(t, 2000, 400, takeUp)
		result := mustLearn(t, table, learner.Settings{})
		right := evaluate.TrueEdges(truth.Edges, result.Network.Edges)
		if noise := takeUp == 0; warned(result, "no signal") != noise || !noise && (right < len(truth.Edges)/5 || 4*right < 3*len(result.Network.Edges)) {
			t.Errorf("taking up %g: %d of %d edges are real; %q", takeUp, right, len(result.Network.Edges), result.Warnings)
		}
	}
}

func TestNamedLearnersSeeALogAsATableOfZeros(t *testing.T) {
	for _, games := range []int{20, 300} {
		log, _ := playLog(t, 30, games, 0.15)
		// Two players are copies of each other, one never acts, and one does the same in every game.
		events, k := log.Events, log.Games.Len()
		first, values := events.Row(0)
		events.Games, events.Values = append(events.Games, first...), append(events.Values, values...)
		events.Starts = append(events.Starts, len(events.Games), len(events.Games), len(events.Games)+k)
		for game := range int32(k) {
			events.Games, events.Values = append(events.Games, game), append(events.Values, 0.1)
		}
		log.Players.Text = append(log.Players.Text, "31", "32", "33")
		for _, method := range learner.Methods()[1:] {
			for _, how := range []learner.Normalization{learner.Standard, learner.Players, learner.Factor, learner.None} {
				settings := learner.Settings{Learner: method, Normalize: how}
				got, want := mustLearn(t, log, settings), mustLearn(t, withZeros(log), settings)
				weights := make([]float64, 33*33)
				for sign, network := range map[float64]*schema.Network{1: got.Network, -1: want.Network} {
					for _, e := range network.Edges {
						weights[33*e.Source+e.Target] += sign * e.Weight
					}
				}
				means := func(r *learner.Result) []float64 {
					return valuesOf(t, r.Network.PlayerMeasures, schema.MarginalBenefit)
				}
				if off := floats.Norm(weights, math.Inf(1)); !(off < 1e-3) || !floats.EqualApprox(means(got), means(want), 1e-3) ||
					!floats.EqualApprox([]float64{got.Fit.Beta, got.Fit.Theta1, got.Fit.Objective}, []float64{want.Fit.Beta, want.Fit.Theta1, want.Fit.Objective}, 1e-5) {
					t.Errorf("%s, %s, %d games: weights differ by %.2g\n%+v\n%+v", method, how, k, off, got.Fit, want.Fit)
				}
			}
		}
	}
}

func TestLogRefusesByNameWhatCannotApply(t *testing.T) {
	table, _ := playLog(t, 30, 100, 0.15)
	refuses := func(table *schema.Table, settings learner.Settings, words string) {
		t.Helper()
		_, err := learner.Learn(t.Context(), table, settings)
		if !errors.Is(err, schema.ErrInvalid) || !strings.Contains(err.Error(), words) || learner.Check(table, settings) == nil {
			t.Errorf("got %v, want a refusal of %s", err, words)
		}
	}
	for words, settings := range map[string]learner.Settings{
		"--bootstrap": {Bootstrap: 10}, "--signs mixed": {Signs: learner.Mixed}, "--signs substitutes": {Signs: learner.Substitutes},
		"--no-treatment": {NoTreatment: true}, "--beta auto": {AutoBeta: true},
	} {
		refuses(table, settings, words)
	}
	for words, settings := range map[string]learner.Settings{
		"--degree": {Degree: 3}, "--beta": {Beta: new(0.3)}, "--normalize": {Normalize: learner.Players}, "--tolerance": {Tolerance: 1e-3}, "--max-iterations": {MaxIterations: 5},
	} {
		settings.Learner = learner.Auto
		refuses(table, settings, words)
		// The refusal advises this.
		settings.Learner = learner.Independent
		mustLearn(t, table, settings)
	}

	large := &schema.Table{Games: table.Games, Events: &schema.Cells{Starts: []int{0}, Games: []int32{0}, Values: []float64{1}}}
	for i := range 10_001 {
		large.Players.Text, large.Events.Starts = append(large.Players.Text, strconv.Itoa(i)), append(large.Events.Starts, 1)
	}
	refuses(large, learner.Settings{Learner: learner.Independent}, "up to 10000 players")
	table.Events.Values[0] = math.NaN()
	refuses(table, learner.Settings{}, "above 0")
	table.Events.Games[0] = 1000
	refuses(table, learner.Settings{}, "out of place")
}

func TestKnownTiesAreMarkedAndHelp(t *testing.T) {
	log, logTruth := playLog(t, 600, 600, 0.1)
	dense, denseTruth, err := simulate.Play(t.Context(), simulate.Settings{Players: 300, Games: 80, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	for table, truth := range map[*schema.Table]*schema.Network{log: logTruth, dense: denseTruth} {
		random := rand.New(rand.NewPCG(1, 1))
		known := slices.DeleteFunc(slices.Clone(truth.Edges), func(schema.Edge) bool { return random.Float64() > 0.4 })
		// F1 among the ties that are not known.
		f1 := func(edges []schema.Edge) float64 {
			given := evaluate.TrueEdges(known, edges)
			return 2 * float64(evaluate.TrueEdges(truth.Edges, edges)-given) / float64(len(edges)-given+len(truth.Edges)-len(known))
		}
		without := mustLearn(t, table, learner.Settings{}).Network.Edges
		table.KnownTies = known
		result := mustLearn(t, table, learner.Settings{})
		if with := f1(result.Network.Edges); with < f1(without)+0.03 || result.Assessment.HiddenTies == nil || result.Fit.SpectralRadius >= 1 {
			t.Errorf("F1 is %.2f with known ties and %.2f without; %+v", with, f1(without), result.Fit)
		}
		strict := mustLearn(t, table, learner.Settings{FDR: 1e-6, MinProbability: 0.99}).Network
		if marked := floats.Sum(valuesOf(t, strict.EdgeMeasures, schema.Known)); int(marked) != len(known) || evaluate.TrueEdges(known, strict.Edges) != len(known) {
			t.Errorf("%g of %d known ties are marked under a strict cut", marked, len(known))
		}

		table.KnownTies = known[:5]
		few := mustLearn(t, table, learner.Settings{})
		if kept := evaluate.TrueEdges(without, few.Network.Edges); kept != len(without) || len(few.Network.Edges) > kept+5 || !warned(few, "too few known ties") {
			t.Errorf("5 known ties turn %d edges into %d; %q", len(without), len(few.Network.Edges), few.Warnings)
		}
	}
}
