package factor

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestFindMatchesTheSingularValues(t *testing.T) {
	for _, size := range [][2]int{{150, 60}, {60, 300}} {
		for _, shocks := range []int{0, 1, 5} {
			n, k, random := size[0], size[1], rand.New(rand.NewPCG(1, 2))
			noise := func(rows, columns int) *mat.Dense {
				m := mat.NewDense(rows, columns, nil)
				m.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, m)
				return m
			}
			table := noise(n, k)
			for range shocks {
				table.RankOne(table, 1, noise(n, 1).ColView(0), noise(k, 1).ColView(0))
			}
			x := table.RawMatrix().Data
			for row := range slices.Chunk(x, k) {
				Orthonormalize(row, nil)
			}
			var svd mat.SVD
			svd.Factorize(table, mat.SVDNone)
			want := svd.Values(nil)
			floats.Mul(want, want)
			leading, count := Find(x, n, float64(k), 2)
			if count = leading.Plain(count, n, float64(k)); count != shocks || !floats.EqualApprox(leading.Strengths[:count], want[:count], 1e-3) {
				t.Fatalf("%v with %d shocks: found %v, want %v", size, shocks, leading.Strengths[:count], want[:shocks])
			}
			if leading.Scale(x, make([]float64, count)); !floats.EqualApprox([]float64{floats.Dot(x, x)}, []float64{floats.Sum(want[count:])}, 1e-3) {
				t.Errorf("%v with %d shocks: removing them leaves %g, want %g", size, shocks, floats.Dot(x, x), floats.Sum(want[count:]))
			}
		}
	}
}
