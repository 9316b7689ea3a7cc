package sparse

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphlearn/graphlearn/schema"
)

// randomGraph is thin enough to have several components and lone players.
func randomGraph(random *rand.Rand, n int) (*Matrix, *mat.SymDense) {
	edges, dense := []schema.Edge{{Source: 0, Target: 1, Weight: 1}}, mat.NewSymDense(n, nil)
	for i := 2; i < n; i++ {
		for j := range i {
			if random.IntN(n) < 2 {
				edges = append(edges, schema.Edge{Source: j, Target: i, Weight: random.Float64()})
			}
		}
	}
	for _, e := range edges {
		dense.SetSym(e.Source, e.Target, e.Weight)
	}
	return FromEdges(n, edges, 3), dense
}

func TestAgreesWithDenseAlgebra(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, size := range [][2]int{{2, 1}, {3, 2}, {40, 7}, {150, 130}} {
		n, k := size[0], size[1]
		g, dense := randomGraph(random, n)
		var eigen mat.EigenSym
		eigen.Factorize(dense, false)
		radius := floats.Max(eigen.Values(nil))
		if got := g.SpectralRadius(); math.Abs(got-radius) > 1e-10 {
			t.Errorf("%d players: spectral radius %g, want %g", n, got, radius)
		}
		b := make([]float64, n*k)
		for c := range b {
			b[c] = random.NormFloat64()
		}
		for _, s := range []System{{G: g, Scale: 0.9 / radius}, {G: g, Scale: -0.9 / radius}, Smoother(g, 30)} {
			x := make([]float64, n*k)
			if err := s.Solve(t.Context(), x, b, k, 1e-13); err != nil {
				t.Fatal(err)
			}
			var peers mat.Dense
			peers.Mul(dense, mat.NewDense(n, k, x))
			for c, want := range b {
				if got := s.diagonal(c/k)*x[c] - s.Scale*peers.At(c/k, c%k); math.Abs(got-want) > 1e-9 {
					t.Fatalf("%d players, scale %g: cell %d comes back as %g, want %g", n, s.Scale, c, got, want)
				}
			}
		}
	}
}

func TestSolveRefusesAnUnstableGame(t *testing.T) {
	s := System{G: FromEdges(2, []schema.Edge{{Source: 0, Target: 1, Weight: 1}}, 1), Scale: 2}
	if err := s.Solve(t.Context(), make([]float64, 2), []float64{1, 1}, 1, 1e-9); !errors.Is(err, ErrNotPositive) {
		t.Fatalf("got %v", err)
	}
}
