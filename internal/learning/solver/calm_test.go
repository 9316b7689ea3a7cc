package solver

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/graphlearn/graphlearn/internal/numeric/scan"
)

func TestNoPairOfCalmPlayersReachesTheNewFloor(t *testing.T) {
	const n, room, cutShort = 60, 0.01, 7
	random := rand.New(rand.NewPCG(5, 6))
	draw := func(size int) []float64 {
		values := make([]float64, size)
		for c := range values {
			values[c] = 2*random.Float64() - 1
		}
		return values
	}
	// With one game Cauchy-Schwarz is an equality, so a bound that is too low shows.
	for _, k := range []int{1, 6} {
		a, e, b := draw(n*k), draw(n*k), draw(n*k)
		pull := &scan.Form{N: n, K: k, Bias: draw(n), Terms: []scan.Term{
			{Scale: -0.5, Left: e, Right: a}, {Scale: -0.5, Left: a, Right: e}, {Scale: 0.3, Left: b, Right: b},
		}}
		last, ceilings := lastScan{fixed: a}, make([]float64, n)
		ceilings[cutShort] = 1
		for range 3 {
			last.record(pull, 0, ceilings)
			var before [n][n]float64
			for cell := range n * n {
				before[cell/n][cell%n] = pull.At(cell/n, cell%n)
			}
			for _, values := range [][]float64{e, b, pull.Bias} {
				for c, change := range draw(len(values)) {
					values[c] += 0.01 / float64(k) * change * change * change
				}
			}
			drifts, calm := last.drifts(pull, 2), last.calm(pull, room, 2)
			if calm == nil || calm[cutShort] || !slices.Contains(calm, true) {
				t.Fatalf("%d games: the calm players are %v", k, calm)
			}
			for cell := range n * n {
				i, j := cell/n, cell%n
				if rise := pull.At(i, j) - before[i][j]; rise > drifts[i]+drifts[j] || (calm[i] && calm[j] && rise > room) {
					t.Fatalf("%d games: the pair %d,%d rose by %g, with drifts %g and %g", k, i, j, rise, drifts[i], drifts[j])
				}
			}
			if last.calm(pull, -room, 2) != nil {
				t.Fatal("players are calm though the floor has fallen")
			}
		}
	}
}
