package heldout

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphlearn/graphlearn/schema"
)

// shocked draws n players who follow one shock, each to its own extent.
func shocked(n, k int) []float64 {
	random, a := rand.New(rand.NewPCG(1, 2)), make([]float64, n*k)
	for game := range k {
		shock := random.NormFloat64()
		for i := range n {
			a[i*k+game] = float64(i%3)*shock + random.NormFloat64()
		}
	}
	return a
}

func TestDeviancesMatchDenseAlgebra(t *testing.T) {
	const n = 6
	fold := Split(shocked(n, 40), n, Options{Sign: 1, Standardize: true})[1]
	for _, model := range []Model{{Beta: 0.4}, {Beta: -0.3, Scales: []float64{1, 2, 3, 1, 2, 3}}, {Beta: 0.4, LessFactor: true}} {
		model.Edges = []schema.Edge{{Source: 0, Target: 1, Weight: 1}, {Source: 1, Target: 4, Weight: 0.5}, {Source: 2, Target: 5, Weight: 1.5}}
		scales := append(slices.Clone(model.Scales), slices.Repeat([]float64{1}, n)...)[:n]
		m := mat.DenseCopyOf(mat.NewDiagDense(n, scales))
		for _, e := range model.Edges {
			entry := -model.Beta * e.Weight * math.Sqrt(scales[e.Source]*scales[e.Target])
			m.Set(e.Source, e.Target, entry)
			m.Set(e.Target, e.Source, entry)
		}
		common := 0.0
		if model.LessFactor {
			residuals := mat.NewDense(n, n, nil)
			residuals.Apply(func(i, j int, _ float64) float64 {
				entry := -fold.factor.loadings[i] / n
				if i == j {
					entry++
				}
				return entry / fold.factor.spreads[i]
			}, residuals)
			m.Mul(m, residuals)
			common = 1 / (n * n * fold.factor.variance)
		}
		var precision mat.Dense
		precision.Mul(m.T(), m)
		precision.Apply(func(_, _ int, v float64) float64 { return v + common }, &precision)

		outcome, ok := fold.Test(model)
		if !ok || len(outcome.Deviances) != 8 {
			t.Fatalf("%+v: %+v", model, outcome)
		}
		for game, got := range outcome.Deviances {
			a := mat.NewDense(n, 8, fold.test).ColView(game)
			if want := n*math.Log(mat.Inner(a, &precision, a)/mat.Dot(a, a)) - math.Log(mat.Det(&precision)); math.Abs(got-want) > 1e-9 {
				t.Errorf("%+v, game %d: deviance %g, want %g", model, game, got, want)
			}
		}
	}
}

func TestAnUnstableGameIsNoModel(t *testing.T) {
	fold := Split(shocked(4, 20), 4, Options{Sign: 1})[0]
	if _, ok := fold.Test(Model{Beta: 0.6, Edges: []schema.Edge{{Source: 0, Target: 1, Weight: 2}}}); ok {
		t.Error("a radius of 1.2 was taken")
	}
}

func TestHeldOutGamesDoNotShapeWhatIsLearnedFrom(t *testing.T) {
	const k = 50
	for _, n := range []int{10, 1000} {
		a, options := shocked(n, k), Options{Sign: 1, Standardize: true}
		before := Split(a, n, options)[0]
		for row := range slices.Chunk(a, k) {
			floats.AddConst(3*row[k-1], row[:k/folds])
		}
		after := Split(a, n, options)[0]
		if !slices.Equal(before.x, after.x) || !slices.Equal(before.factor.residuals, after.factor.residuals) || slices.Equal(before.test, after.test) {
			t.Errorf("%d players: the held-out games are not the first fifth, or leak", n)
		}
	}
}

func TestALargeTablesSampleKeepsItsPairs(t *testing.T) {
	const n, k = 2000, 3000
	for _, sign := range []float64{1, -1} {
		a := shocked(n, k)
		for pair := range slices.Chunk(a, 2*k) {
			floats.AddScaled(pair[k:], sign, pair[:k])
		}
		for _, fold := range Split(a, n, Options{Sign: sign, Standardize: true}) {
			x, players, games := fold.Actions(true)
			if players > mostPlayers || games >= mostGames || fold.Sampled != sampled {
				t.Fatalf("a fold has %d players, %d of them sampled, and %d games", players, fold.Sampled, games)
			}
			rows := slices.Collect(slices.Chunk(x, games))
			for i, row := range rows[:sampled] {
				if !slices.ContainsFunc(slices.Concat(rows[:i], rows[i+1:]), func(other []float64) bool { return sign*floats.Dot(row, other) > 0.5*float64(games) }) {
					t.Errorf("sign %g: sampled player %d came without its partner", sign, i)
				}
			}
		}
	}
}
