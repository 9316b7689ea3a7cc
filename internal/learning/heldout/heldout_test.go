package heldout

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func noise(cells int) []float64 {
	random, a := rand.New(rand.NewPCG(1, 2)), make([]float64, cells)
	for cell := range a {
		a[cell] = random.NormFloat64()
	}
	return a
}

func TestHeldOutGamesDoNotReachTheLearner(t *testing.T) {
	const k = 30
	for _, n := range []int{10, 400} {
		a := noise(n * k)
		before := Split(a, n, 2)
		for i := range n {
			floats.Scale(float64(i%7), a[i*k:][:k/folds])
		}
		after := Split(a, n, 1)
		if !slices.Equal(before[0].Learn, after[0].Learn) || slices.Equal(before[0].Test, after[0].Test) || len(before[0].Test) != before[0].Players*k/folds {
			t.Errorf("%d players: the first third of the games is not what the first fold holds out", n)
		}
	}
}

func TestASampledPlayerBringsItsPartnerOfEitherSign(t *testing.T) {
	const n, k = 1000, 60
	a, games := noise(n*k), make([]int, k)
	for game := range games {
		games[game] = game
	}
	for i := 0; i < n; i += 2 {
		floats.AddScaled(a[(i+1)*k:][:k], float64(i%4-1), a[i*k:][:k])
	}
	players := sample(a, n, games, 0)
	for _, i := range players[:sampled] {
		if !slices.Contains(players, i^1) || len(players) > mostPlayers {
			t.Errorf("the %d players lack the partner of %d", len(players), i)
		}
	}
}

func TestLeadIsThePairedT(t *testing.T) {
	if got := Lead([]float64{2, 4, 6}, []float64{1, 2, 3}); math.Abs(got-2*math.Sqrt(3)) > 1e-12 {
		t.Errorf("got %g", got)
	}
}
