package learner_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/schema"
	"github.com/graphlearn/graphlearn/simulate"
)

func TestLikelihoodRecoversTheGameFromManyPlays(t *testing.T) {
	for _, radius := range []float64{0.8, -0.8} {
		table, truth := simulated(t, simulate.Settings{Games: 20_000, Radius: &radius})
		result := learned(t, table, learner.Settings{Learner: learner.Likelihood, Normalize: learner.None, OneScale: true, Beta: &radius})
		if miss := floats.Distance(result.Network.Benefits, truth.Benefits, 2) / floats.Norm(truth.Benefits, 2); miss > 0.03 ||
			math.Abs(result.Fit.Beta-truth.Beta) > 0.04 || ranking(t, result, truth.Edges).AUC < 1 {
			t.Errorf("true beta %g: benefits off by %g, %+v", truth.Beta, miss, result.Fit)
		}
	}
}

func TestLikelihoodStaysStable(t *testing.T) {
	for _, radius := range []float64{0.999, -0.999} {
		table, _ := simulated(t, simulate.Settings{Radius: &radius})
		fit := learned(t, table, learner.Settings{Learner: learner.Likelihood, Normalize: learner.None, Beta: &radius, Penalty: new(0.0)}).Fit
		if !fit.Converged || fit.SpectralRadius >= 1 || fit.SpectralRadius < 0.9 {
			t.Errorf("radius %g: %+v", radius, fit)
		}
	}
}

func TestLikelihoodStartsWarm(t *testing.T) {
	table, _ := simulated(t, simulate.Settings{Players: 50, Games: 300, Radius: new(0.9)})
	cold := learned(t, table, learner.Settings{Learner: learner.Likelihood})
	warm := learned(t, table, learner.Settings{Learner: learner.Likelihood, Start: cold.Network})
	if warm.Fit.Iterations >= cold.Fit.Iterations || math.Abs(warm.Fit.Objective-cold.Fit.Objective) > 1e-7 {
		t.Errorf("cold %+v, warm %+v", cold.Fit, warm.Fit)
	}
}

func TestCorrelationKeepsTheBestPairsOfAll(t *testing.T) {
	const n = 300
	table, _ := simulated(t, simulate.Settings{Players: n})
	for i := 1; i < 30; i++ {
		floats.AddScaled(table.Row(i), 2, table.Row(0)) // a clique, wider than the first scan
	}
	result := learned(t, table, learner.Settings{Learner: learner.Correlation, Normalize: learner.None, Degree: 3})
	var all []float64
	for i := range n {
		for j := range i {
			if all = append(all, stat.Correlation(table.Row(i), table.Row(j), nil)); math.Abs(result.Score(i, j)-all[len(all)-1]) > 1e-8 {
				t.Fatalf("pair (%d, %d) scores %g, want %g", i, j, result.Score(i, j), all[len(all)-1])
			}
		}
	}
	slices.Sort(all)
	if edges := result.Network.Edges; len(edges) != 450 ||
		slices.ContainsFunc(edges, func(e schema.Edge) bool { return result.Score(e.Source, e.Target) < all[len(all)-450]-1e-8 }) {
		t.Errorf("got %d edges, want the best 450", len(edges))
	}
}

func TestDegreeIsReached(t *testing.T) {
	table, _ := simulated(t, simulate.Settings{Players: 100})
	for _, method := range []learner.Method{learner.Auto, learner.Independent, learner.Homophilous, learner.Likelihood, learner.Glasso, learner.Correlation} {
		for _, degree := range []float64{7, 11} {
			if got := float64(len(learned(t, table, learner.Settings{Learner: method, Degree: degree}).Network.Edges)) / 50; math.Abs(got/degree-1) > 0.02 {
				t.Errorf("%s: degree %g, want %g", method, got, degree)
			}
		}
	}
}

func TestDegreeOutOfReachIsSaid(t *testing.T) {
	table, _ := simulated(t, simulate.Settings{})
	for _, method := range []learner.Method{learner.Likelihood, learner.Correlation} {
		if result := learned(t, table, learner.Settings{Learner: method, Degree: 19}); !warned(result, "out of the "+string(method)+" learner's reach") {
			t.Errorf("%s: got %q", method, result.Warnings)
		}
	}
}

func TestSettingsThatCannotWorkAreRefused(t *testing.T) {
	table, _ := simulated(t, simulate.Settings{Players: 5001, Games: 7})
	for want, s := range map[string]learner.Settings{
		"up to 5000 players":  {Learner: learner.Likelihood},
		"choose one":          {AutoBeta: true, Beta: new(0.5)},
		"--theta1 and":        {Learner: learner.Correlation, Theta1: new(1.0)},
		"--penalty belongs":   {Learner: learner.Independent, Penalty: new(1.0)},
		"--one-scale":         {Learner: learner.Glasso, OneScale: true},
		"--degree stands in":  {Degree: 3, Theta1: new(1.0)},
		"only complements":    {Learner: learner.Glasso, Beta: new(-0.5)},
		"at most 5000":        {Degree: 6000},
		"--max-edges is 100:": {Learner: learner.Correlation, MaxEdges: 100},
		"--fdr 2":             {FDR: 2},
		"--bootstrap -1":      {Bootstrap: -1},
		"--degree NaN":        {Degree: math.NaN()},
	} {
		if _, err := learner.Learn(t.Context(), table, s); !errors.Is(err, schema.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error with %q, got %v", want, err)
		}
	}
}
