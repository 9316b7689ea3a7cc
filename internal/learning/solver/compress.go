package solver

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
)

// compress shortens a table with more games than players. Both problems see A
// only through A Aᵀ, so a Cholesky factor of that serves as well, and has at
// most N columns.
func compress(p Problem, threads parallel.Threads) Problem {
	n := p.N
	if p.K <= n+n/2 {
		return p
	}
	gram := make([]float64, n*n)
	a := kernel.Dense{Rows: n, Columns: p.K, Stride: p.K, Data: p.A}
	kernel.AddProduct(kernel.Dense{Rows: n, Columns: n, Stride: n, Data: gram}, 1, a, a, true, threads)
	p.A, p.K = factor(gram, n, threads), n
	return p
}

// factor returns F with F Fᵀ = gram, given its lower triangle. It pivots on what
// is left of each player's own square, so identical players, and players of very
// different sizes, do no harm. Columns past the rank are zero.
func factor(gram []float64, n int, threads parallel.Threads) []float64 {
	f, left := make([]float64, n*n), make([]float64, n)
	for i := range left {
		if gram[i*n+i] > 0 {
			left[i] = 1
		}
	}
	for column := range n {
		pivot := floats.MaxIdx(left)
		if left[pivot] <= 1e-15 {
			break
		}
		root := math.Sqrt(left[pivot] * gram[pivot*n+pivot])
		f[pivot*n+column], left[pivot] = root, -1
		threads.For(n, 1+1<<17/(column+1), func(_, lo, hi int) {
			for i := lo; i < hi; i++ {
				if left[i] > 0 {
					entry := (gram[max(i, pivot)*n+min(i, pivot)] - floats.Dot(f[i*n:][:column], f[pivot*n:][:column])) / root
					f[i*n+column] = entry
					left[i] = max(left[i]-entry*entry/gram[i*n+i], math.SmallestNonzeroFloat64)
				}
			}
		})
	}
	return f
}
