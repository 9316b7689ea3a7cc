package learner_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/graphlearn/graphlearn/evaluate"
	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/schema"
	"github.com/graphlearn/graphlearn/simulate"
)

func TestWarningsFollowTheEvidence(t *testing.T) {
	for _, c := range []struct {
		games simulate.Settings
		want  string
	}{
		{simulate.Settings{Players: 100, Radius: new(0.0)}, "no signal"},
		{simulate.Settings{Players: 100, Radius: new(0.0), Gaps: 0.3}, "no signal"},
		{simulate.Settings{Players: 10, Games: 5000, Radius: new(0.0)}, "no signal"},
		{simulate.Settings{Games: 5}, "no signal"},
		{simulate.Settings{Players: 2000}, "weak signal"},
		{simulate.Settings{Players: 100, Games: 200}, ""},
		{simulate.Settings{Games: 20_000, Radius: new(0.04)}, ""}, // too faint for a sample of the games
	} {
		table, _ := simulated(t, c.games)
		result := learned(t, table, learner.Settings{Learner: learner.Independent})
		for _, words := range []string{"no signal", "weak signal", "resembles the one before"} {
			if warned(result, words) != (words == c.want) {
				t.Errorf("%+v: want %q, got %q", c.games, c.want, result.Warnings)
			}
		}
	}
}

func TestRandomWalksAreFlagged(t *testing.T) {
	table, _ := simulated(t, simulate.Settings{Radius: new(0.0)})
	for i := range 20 {
		floats.CumSum(table.Row(i), table.Row(i))
	}
	if result := learned(t, table, learner.Settings{Learner: learner.Independent, FDR: 0.1}); !warned(result, "resembles the one before") || len(result.Network.Edges) > 1 {
		t.Errorf("got %q", result.Warnings)
	}
}

func TestFDRKeepsItsPromiseAndFindsEdges(t *testing.T) {
	for _, games := range []simulate.Settings{{}, {Radius: new(-0.6)}, {Benefits: simulate.Homophilous}, {Radius: new(0.0)}} {
		var kept, right, all int
		for seed := range uint64(3) {
			games.Players, games.Games, games.Graph, games.Seed = 80, 200, graphModels[seed], 900+seed
			table, truth := simulated(t, games)
			network := learned(t, table, learner.Settings{FDR: 0.1}).Network
			if q := network.EdgeMeasures[0]; q.Name != schema.QValue || len(q.Values) != len(network.Edges) || len(q.Values) > 0 && slices.Max(q.Values) > 0.1 {
				t.Fatalf("%d edges have %+v", len(network.Edges), q)
			}
			kept, right, all = kept+len(network.Edges), right+evaluate.TrueEdges(truth.Edges, network.Edges), all+len(truth.Edges)
		}
		if noise := games.Radius != nil && *games.Radius == 0; noise && kept > 1 || !noise && (float64(right) < 0.85*float64(kept) || right < all/4) {
			t.Errorf("%+v: kept %d edges, %d of the %d true ones", games, kept, right, all)
		}
	}
}

func TestRealEdgesAreMoreStable(t *testing.T) {
	table, truth := simulated(t, simulate.Settings{Games: 400})
	for _, method := range []learner.Method{learner.Likelihood, learner.Independent, learner.Homophilous, learner.Correlation} {
		plain := learned(t, table, learner.Settings{Learner: method, Degree: 6}).Network
		network := learned(t, table, learner.Settings{Learner: method, Degree: 6, Bootstrap: 10}).Network
		byTruth := map[int][]float64{}
		for e, stability := range network.EdgeMeasures[0].Values {
			isReal := evaluate.TrueEdges(truth.Edges, network.Edges[e:e+1])
			byTruth[isReal] = append(byTruth[isReal], stability)
		}
		if high, low := stat.Mean(byTruth[1], nil), stat.Mean(byTruth[0], nil); high < 0.95-1e-12 || low > 0.85 || !slices.Equal(plain.Edges, network.Edges) {
			t.Errorf("%s: real edges have a stability of %g and false ones %g, or the edges changed", method, high, low)
		}
	}
}

func TestGapsFilledByTheModelBeatTheMean(t *testing.T) {
	for _, games := range []simulate.Settings{{}, {Radius: new(-0.6)}, {Benefits: simulate.Homophilous}} {
		games.Players, games.Games = 30, 150
		whole, truth := simulated(t, games)
		games.Gaps = 0.2
		gappy, _ := simulated(t, games)
		byMean, _ := simulated(t, games)
		for game := range 150 {
			var known []float64
			for cell := game; cell < len(gappy.Actions); cell += 150 {
				known = append(known, gappy.Actions[cell])
			}
			mean := stat.Mean(slices.DeleteFunc(known, math.IsNaN), nil)
			for i := range 30 {
				if math.IsNaN(gappy.Row(i)[game]) {
					byMean.Row(i)[game] = mean
				}
			}
		}
		model, mean := learned(t, gappy, learner.Settings{}), learned(t, byMean, learner.Settings{})
		if ours, theirs := floats.Distance(model.Actions, whole.Actions, 2), floats.Distance(mean.Actions, whole.Actions, 2); !(ours < 0.97*theirs) {
			t.Errorf("%+v: the model's fill is off by %g, and the mean's by %g", games, ours, theirs)
		}
		if ours, theirs := ranking(t, model, truth.Edges).AveragePrecision, ranking(t, mean, truth.Edges).AveragePrecision; ours < theirs {
			t.Errorf("%+v: average precision %g, and %g by the mean", games, ours, theirs)
		}
		for cell, action := range gappy.Actions {
			if !math.IsNaN(action) && model.Actions[cell] != action {
				t.Fatalf("the known action %g became %g", action, model.Actions[cell])
			}
		}
		if !floats.HasNaN(gappy.Actions) {
			t.Error("the caller's table was filled")
		}
	}
}
