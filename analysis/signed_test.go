package analysis

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphlearn/graphlearn/schema"
)

// signedGame is a random game in which a share of the weights is negative.
func signedGame(seed uint64, n, k int, share, radius float64) *schema.Network {
	network, random := randomGame(seed, n, k, 4, 1), rand.New(rand.NewPCG(seed, 9))
	for e := range network.Edges {
		if e == 0 || random.Float64() < share {
			network.Edges[e].Weight *= -1
		}
	}
	network.Beta *= radius / denseRadius(network)
	return network
}

func TestSignedMeasuresMatchRemovingEachPlayer(t *testing.T) {
	const n, k = 25, 3
	network := signedGame(1, n, k, 0.5, 0.9)
	actions, inverse := denseActions(t, network), denseInverse(t, network)
	got, _ := measure(t, network, actions.RawMatrix().Data, Options{})
	for i := range n {
		wantClose(t, "katzBonacich", got[schema.KatzBonacich][i], mat.Sum(inverse.RowView(i)), 1e-10)
		wantClose(t, "keyPlayer", got[schema.KeyPlayer][i], (mat.Sum(actions)-mat.Sum(denseActions(t, without(network, i))))/k, 1e-10)
	}
}

func TestTheDiagonalOfASignedGameIsEstimated(t *testing.T) {
	network := signedGame(2, 200, 1, 0.5, 0.9)
	g, _ := newGame(network, 0)
	diagonal, errors, err := estimateDiagonal(t.Context(), g)
	if err != nil {
		t.Fatal(err)
	}
	inverse := denseInverse(t, network)
	for i, got := range diagonal {
		wantClose(t, "the diagonal", got, inverse.At(i, i), 5*errors[i]+1e-4)
	}
}

func TestWeightsThatCancelDoNotPassAsStable(t *testing.T) {
	square := []schema.Edge{{Source: 0, Target: 1, Weight: 1}, {Source: 0, Target: 3, Weight: -1}, {Source: 1, Target: 2, Weight: -1}, {Source: 2, Target: 3, Weight: 1}}
	network := gameOf(rand.New(rand.NewPCG(1, 1)), 4, 1, 0.6, square)
	if got, warnings := measure(t, network, network.Benefits, Options{}); got[schema.KeyPlayer] != nil || len(warnings) != 1 {
		t.Errorf("a game of radius 1.2 gets %v, with the warnings %q", got, warnings)
	}
}

func TestSignedPredictionsMatchBruteForce(t *testing.T) {
	for seed, radius := range []float64{0.5, 0.9, 0.99, 0.99} {
		network := signedGame(uint64(seed), 8, 3, 0.2*float64(1+seed), radius)
		wantOptimal(t, network, 3)
		for _, weight := range []float64{0.6, -0.6} {
			wantClose(t, "the Gini after one tie", match(t, network, 1, weight).After.Gini, bruteGini(t, network, 1, weight, 0), 1e-9)
			wantClose(t, "the Gini after two", match(t, network, 2, weight).After.Gini, bruteGini(t, network, 2, weight, 0), 1e-9)
		}
	}
	match(t, signedGame(5, 40, 3, 0.5, 0.97), 6, 0)

	network := signedGame(1, 12, 3, 0.5, 0.6)
	id := network.Players.Text
	got, err := WhatIf(t.Context(), network, Scenario{RemovePlayers: id[4:5], AddTies: []Tie{{id[2], id[11], -0.3}}}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	changed := without(network, 4)
	changed.Edges = append(changed.Edges, schema.Edge{Source: 2, Target: 11, Weight: -0.3})
	if !floats.EqualApprox(got.After.Actions, denseActions(t, changed).RawMatrix().Data, 1e-10) || math.Abs(got.After.SpectralRadius-denseRadius(changed)) > 1e-9 {
		t.Errorf("the actions after are %v", got.After.Actions)
	}
}

func TestAnEmptyNetworkHasPredictions(t *testing.T) {
	for _, beta := range []float64{0, 0.5} {
		network := gameOf(rand.New(rand.NewPCG(1, 1)), 6, 2, beta, nil)
		got, err := WhatIf(t.Context(), network, Scenario{Benefits: []BenefitChange{{Player: "p00002", Amount: 1}}}, Options{})
		if err != nil || !floats.EqualApprox(got.Movement, []float64{0, 0, 1, 0, 0, 0}, 1e-12) || !slices.Equal(got.Before.Actions, network.Benefits) {
			t.Fatal(got, err)
		}
		wantOptimal(t, network, 2)
		wantClose(t, "the Gini after", match(t, network, 2, 0).After.Gini, bruteGini(t, network, 2, 1, 0), 1e-9)
	}
}
