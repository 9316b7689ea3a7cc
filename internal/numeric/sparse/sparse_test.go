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

func TestSpectralRadiusOfSignedWeights(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	networks := [][]schema.Edge{
		{{Source: 0, Target: 1, Weight: -3}},
		// Every row sums to 0, so the vector of ones tells nothing.
		{{Source: 0, Target: 1, Weight: 1}, {Source: 0, Target: 3, Weight: -1}, {Source: 1, Target: 2, Weight: -1}, {Source: 2, Target: 3, Weight: 1}},
		// The eigenvalues are -2, 1 and 1.
		{{Source: 0, Target: 1, Weight: -1}, {Source: 0, Target: 2, Weight: -1}, {Source: 1, Target: 2, Weight: -1}},
	}
	const n = 60
	for trial := range 30 {
		var edges []schema.Edge
		for i := range n {
			for j := range i {
				if random.IntN(n) < 1+trial {
					edges = append(edges, schema.Edge{Source: j, Target: i, Weight: random.Float64() - float64(1+trial%3)/4})
				}
			}
		}
		networks = append(networks, edges)
	}
	for at, edges := range networks {
		dense := mat.NewSymDense(n, nil)
		for _, e := range edges {
			dense.SetSym(e.Source, e.Target, e.Weight)
		}
		var eigen mat.EigenSym
		eigen.Factorize(dense, false)
		want := floats.Norm(eigen.Values(nil), math.Inf(1))
		if got := FromEdges(n, edges, 2).SpectralRadius(); !(math.Abs(got-want) < 1e-10) {
			t.Errorf("network %d: spectral radius %g, want %g", at, got, want)
		}
	}
}
