package learner_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/schema"
)

func TestProblemsWithoutAnAnswerNameTheFix(t *testing.T) {
	table := chainTable(rand.New(rand.NewPCG(5, 5)), 40, 10, 0)
	for name, c := range map[string]struct {
		table    *schema.Table
		settings learner.Settings
		want     string
	}{
		"beta 0":          {table, learner.Settings{Beta: new(0.0)}, "--beta 0"},
		"beta NaN":        {table, learner.Settings{Beta: new(math.NaN())}, "--beta"},
		"theta2 0":        {table, learner.Settings{Theta2: new(0.0)}, "--theta2 0"},
		"negative theta1": {table, learner.Settings{Theta1: new(-1.0)}, "--theta1"},
		"too many edges":  {table, learner.Settings{MaxEdges: 20}, "--theta1"},
		"one player":      {tableOf(1, []float64{1, 2}), learner.Settings{}, "2 players"},
		"one game":        {tableOf(3, []float64{1, 2, 4}), learner.Settings{}, "--normalize none"},
		"all in step":     {tableOf(2, []float64{0.1, 0.7, 1.1, 1.7}), learner.Settings{}, "--normalize none"},
		"all zero":        {tableOf(2, make([]float64, 4)), learner.Settings{Normalize: learner.None}, "is 0"},
		"infinity":        {tableOf(2, []float64{1, 2, math.Inf(1), 3}), learner.Settings{}, `player "1" in game "0"`},
	} {
		c.settings.Learner = learner.Independent
		if _, err := learner.Learn(t.Context(), c.table, c.settings); !errors.Is(err, schema.ErrInvalid) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want an invalid-input error with %q", name, err, c.want)
		}
	}
}

func TestTwoPlayersShareOneTie(t *testing.T) {
	for _, method := range paperLearners {
		result := mustLearn(t, tableOf(2, []float64{1, 5, 2, 3, 1, 4}), learner.Settings{Learner: method})
		if edges := result.Network.Edges; len(edges) != 1 || math.Abs(edges[0].Weight-1) > 1e-15 || !result.Fit.Converged {
			t.Errorf("%s: got %v, %+v", method, edges, result.Fit)
		}
	}
}

func TestHomophilyAloneShapesANetwork(t *testing.T) {
	table := chainTable(rand.New(rand.NewPCG(6, 6)), 30, 40, 0)
	for _, theta1 := range []float64{0, 2} {
		result := mustLearn(t, table, learner.Settings{Learner: learner.Homophilous, Normalize: learner.None, Beta: new(0.0), Theta1: &theta1})
		twins := func(e schema.Edge) bool { return e.Source == 15 && e.Target == 16 }
		if !result.Fit.Converged || !slices.ContainsFunc(result.Network.Edges, twins) {
			t.Errorf("theta1 %g: the identical players have no tie, or %+v", theta1, result.Fit)
		}
	}
}

func TestConstantPlayerGetsNoEdges(t *testing.T) {
	table := chainTable(rand.New(rand.NewPCG(7, 7)), 12, 30, 0)
	copy(table.Row(4), slices.Repeat([]float64{3}, 30))
	result := mustLearn(t, table, learner.Settings{Learner: learner.Independent})
	if slices.ContainsFunc(result.Network.Edges, func(e schema.Edge) bool { return e.Source == 4 || e.Target == 4 }) {
		t.Error("the constant player has an edge")
	}
	if warnings := strings.Join(result.Warnings, "\n"); !strings.Contains(warnings, `"4"`) {
		t.Errorf("no warning names the player: %s", warnings)
	}
}

func TestMaxEdgesIsExactAndEarly(t *testing.T) {
	random := rand.New(rand.NewPCG(8, 8))
	table, settings := chainTable(random, 150, 20, 0), learner.Settings{Learner: learner.Independent}
	settings.MaxEdges = len(mustLearn(t, table, settings).Network.Edges)
	mustLearn(t, table, settings)
	settings.MaxEdges--
	if _, err := learner.Learn(t.Context(), table, settings); !errors.Is(err, schema.ErrInvalid) {
		t.Errorf("one edge over the limit: got %v", err)
	}

	settings.MaxEdges, settings.Theta1 = 1_000_000, new(1e6)
	settings.Progress = func(p learner.Progress) {
		if p.Iterations > 0 {
			t.Fatal("began to solve for a network of 200 million edges")
		}
	}
	if _, err := learner.Learn(t.Context(), chainTable(random, 20_000, 5, 0), settings); !errors.Is(err, schema.ErrInvalid) {
		t.Errorf("a huge ridge: got %v", err)
	}
}

func TestUnreachableToleranceEndsUnconverged(t *testing.T) {
	table := chainTable(rand.New(rand.NewPCG(9, 9)), 25, 30, 0)
	result := mustLearn(t, table, learner.Settings{Learner: learner.Independent, Tolerance: 1e-300})
	if fit := result.Fit; fit.Converged || fit.Gap > 1e-15 || fit.Iterations > 50_000 || !strings.Contains(strings.Join(result.Warnings, ""), "did not converge") {
		t.Errorf("got %+v, %q", fit, result.Warnings)
	}
}

func TestCancellingStopsASolve(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	settings := learner.Settings{Learner: learner.Independent, Progress: func(learner.Progress) { cancel() }}
	if _, err := learner.Learn(ctx, chainTable(rand.New(rand.NewPCG(10, 10)), 400, 20, 0), settings); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
