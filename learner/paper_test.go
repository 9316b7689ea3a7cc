package learner_test

import (
	"math"
	"slices"
	"testing"

	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/schema"
	"github.com/graphlearn/graphlearn/simulate"
)

func TestPaperLearnersKeepToPossibleTies(t *testing.T) {
	table, truth, err := simulate.Play(t.Context(), simulate.Settings{Players: 30, Games: 40, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	clear(table.Row(0)) // a player who never varies is left out, which renumbers the rest
	table.PossibleTies = truth.Edges
	possible := func(e schema.Edge) bool {
		_, ok := slices.BinarySearchFunc(truth.Edges, e, schema.Edge.Compare)
		return ok
	}
	for _, settings := range []learner.Settings{
		{Learner: learner.Independent, Bootstrap: 3}, {Learner: learner.Homophilous}, {Beta: new(0.5)}, {Degree: 2},
	} {
		result, err := learner.Learn(t.Context(), table, settings)
		if err != nil {
			t.Fatal(err)
		}
		edges := result.Network.Edges
		if !result.Fit.Converged || len(edges) < 10 || slices.ContainsFunc(edges, func(e schema.Edge) bool { return !possible(e) }) {
			t.Errorf("%+v: got %v with %+v", settings, edges, result.Fit)
		}
		for j := 2; j < 30; j++ {
			if score := result.Score(j, 1); (score > -math.MaxFloat64) != possible(schema.Edge{Source: 1, Target: j}) {
				t.Errorf("%+v: the pair 1,%d scores %g", settings, j, score)
			}
		}
	}
}
