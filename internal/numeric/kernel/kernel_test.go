package kernel

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// onEachUnit runs test with every set of kernels that this processor has.
func onEachUnit(t *testing.T, test func(t *testing.T, random *rand.Rand)) {
	defer func(best unit) { active = best }(active)
	for _, active = range units() {
		t.Run(Name(), func(t *testing.T) { test(t, rand.New(rand.NewPCG(1, 2))) })
	}
}

// fenced returns n random numbers between NaNs, which spoil any read out of
// bounds, and a check that no write went out of bounds.
func fenced[T float32 | float64](random *rand.Rand, n int) (values []T, intact func() bool) {
	const fence = 40
	all := make([]T, n+2*fence)
	for i := range all {
		all[i] = T(math.NaN())
	}
	values = all[fence : fence+n : fence+n]
	for i := range values {
		values[i] = T(random.NormFloat64())
	}
	return values, func() bool {
		for i := range fence {
			if !math.IsNaN(float64(all[i])) || !math.IsNaN(float64(all[fence+n+i])) {
				return false
			}
		}
		return true
	}
}

func TestGathersAgreeWithDenseProducts(t *testing.T) {
	const n = 5
	onEachUnit(t, func(t *testing.T, random *rand.Rand) {
		for k := 1; k < 130; k++ {
			for count := range 10 {
				x, _ := fenced[float64](random, n*k)
				base, _ := fenced[float64](random, k)
				weights, _ := fenced[float64](random, count)
				combined, combinedIntact := fenced[float64](random, k)
				dots, dotsIntact := fenced[float64](random, count)
				rows := make([]int32, count)
				wantCombined, wantDots := floats.ScaleTo(make([]float64, k), 3, base), make([]float64, count)
				for e := range rows {
					rows[e] = random.Int32N(n)
					row := x[int(rows[e])*k:][:k]
					floats.AddScaled(wantCombined, -2*weights[e], row)
					wantDots[e] = dots[e] + 0.5*floats.Dot(base, row)
				}
				Combine(combined, base, 3, -2, x, rows, weights)
				AddDots(dots, 0.5, base, x, rows)
				if !floats.EqualApprox(combined, wantCombined, 1e-12) || !combinedIntact() {
					t.Fatalf("Combine is wrong at width %d with %d rows", k, count)
				}
				if !floats.EqualApprox(dots, wantDots, 1e-12) || !dotsIntact() {
					t.Fatalf("AddDots is wrong at width %d with %d rows", k, count)
				}
			}
		}
	})
}

func TestAddProductAgreesWithGonum(t *testing.T) {
	onEachUnit(t, func(t *testing.T, random *rand.Rand) {
		for _, size := range [][3]int{{1, 1, 1}, {13, 17, 5}, {110, 37, 700}, {200, 200, 129}} {
			for _, lower := range []bool{false, true} {
				m, n, k := size[0], size[1], size[2]
				a, _ := fenced[float64](random, m*k)
				b, _ := fenced[float64](random, n*k)
				c, intact := fenced[float64](random, m*n)
				var want mat.Dense
				want.Mul(mat.NewDense(m, k, a), mat.NewDense(n, k, b).T())
				want.Sub(mat.NewDense(m, n, c), &want)
				AddProduct(Dense{m, n, n, c}, -1, Dense{m, k, k, a}, Dense{n, k, k, b}, lower, 3)
				for cell, got := range c {
					if i, j := cell/n, cell%n; (!lower || j <= i) && !(math.Abs(got-want.At(i, j)) < 1e-11) {
						t.Fatalf("size %v, cell %d,%d: %g, want %g", size, i, j, got, want.At(i, j))
					}
				}
				if !intact() {
					t.Fatalf("size %v: wrote out of bounds", size)
				}
			}
		}
	})
}
