package dense

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func randomMatrix(n, k int) []float64 {
	random, x := rand.New(rand.NewPCG(1, 2)), make([]float64, n*k)
	for i := range x {
		x[i] = random.NormFloat64()
	}
	return x
}

func TestInvertMatchesGonum(t *testing.T) {
	var inverter Inverter
	for _, n := range []int{1, 24, 25, 77, 401} {
		m := Gram(randomMatrix(n, 2*n), n, 1/float64(n), 0)
		given := mat.NewDense(n, n, slices.Clone(m))
		var want mat.Dense
		if err := want.Inverse(given); err != nil {
			t.Fatal(err)
		}
		wantLogDet, _ := mat.LogDet(given)
		logDet, ok := inverter.Invert(m, n)
		if !ok || math.Abs(logDet-wantLogDet) > 1e-9 || !mat.EqualApprox(mat.NewDense(n, n, m), &want, 1e-10) {
			t.Errorf("n = %d: ok %t, log det %g, want %g, or another inverse", n, ok, logDet, wantLogDet)
		}
		m[n*n-1] = -1
		if _, ok := inverter.Invert(m, n); ok {
			t.Errorf("n = %d: an indefinite matrix passed", n)
		}
	}
}

func TestNarrowKeepsDotProductsOfIdenticalRows(t *testing.T) {
	x := randomMatrix(30, 100)
	copy(x[100:200], x[:100])
	narrow := Narrow(x, 30, 0)
	if len(narrow) != 30*30 || !floats.EqualApprox(Gram(narrow, 30, 1, 0), Gram(x, 30, 1, 0), 1e-9) {
		t.Errorf("got %d cells, or other dot products", len(narrow))
	}
}
