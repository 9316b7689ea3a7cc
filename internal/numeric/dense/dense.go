// Package dense holds the linear algebra on full matrices that the likelihood,
// the glasso and the tests against chance share. Matrices are flat, by rows.
package dense

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
)

// View sees x as a matrix of so many rows.
func View(x []float64, rows int) kernel.Dense {
	return kernel.Dense{Rows: rows, Columns: len(x) / rows, Stride: len(x) / rows, Data: x}
}

// Block is the part of m from a row and a column on.
func Block(m kernel.Dense, row, column, rows, columns int) kernel.Dense {
	return kernel.Dense{Rows: rows, Columns: columns, Stride: m.Stride, Data: m.Data[row*m.Stride+column:]}
}

// Gram returns scale x xᵀ for a matrix x of n rows.
func Gram(x []float64, n int, scale float64, threads parallel.Threads) []float64 {
	gram := make([]float64, n*n)
	kernel.AddProduct(View(gram, n), scale, View(x, n), View(x, n), true, threads)
	Mirror(View(gram, n))
	return gram
}

// Diagonal copies the diagonal of an n x n matrix.
func Diagonal(m []float64, n int) []float64 {
	diagonal := make([]float64, n)
	for i := range diagonal {
		diagonal[i] = m[i*n+i]
	}
	return diagonal
}

// Narrow returns a matrix of at most n columns whose n rows have the dot
// products of x's. That may be x itself.
func Narrow(x []float64, n int, threads parallel.Threads) []float64 {
	if len(x) <= n*n {
		return x
	}
	factor := Gram(x, n, 1, threads)
	for i := range n {
		// Centring and identical players make the matrix singular; this is just above its rounding.
		factor[i*n+i] = math.Max(factor[i*n+i]*(1+1e-12), 1e-300)
		clear(factor[i*n+i+1 : (i+1)*n])
	}
	if !(gonum.Implementation{}).Dpotrf(blas.Lower, n, factor, n) {
		return x
	}
	return factor
}

// Transpose sets dst to srcᵀ, in tiles that fit the cache.
func Transpose(dst, src kernel.Dense) {
	const tile = 16
	for top := 0; top < src.Rows; top += tile {
		for j := range src.Columns {
			out := dst.Data[j*dst.Stride:]
			for i := top; i < min(top+tile, src.Rows); i++ {
				out[i] = src.Data[i*src.Stride+j]
			}
		}
	}
}

// Mirror copies the lower triangle over the upper.
func Mirror(m kernel.Dense) {
	const tile = 16
	for top := 0; top < m.Rows; top += tile {
		bottom := min(top+tile, m.Rows)
		for j := range bottom {
			for i := max(top, j+1); i < bottom; i++ {
				m.Data[j*m.Stride+i] = m.Data[i*m.Stride+j]
			}
		}
	}
}
