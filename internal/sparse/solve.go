package sparse

import (
	"context"
	"errors"
	"math"
)

// ErrNotPositive says that a system is singular or indefinite, as I - beta G
// can be where the spectral radius of beta G is 1 or more.
var ErrNotPositive = errors.New("the linear system is not positive definite")

// System is the matrix diag(Diagonal) - Scale G. A nil Diagonal is all ones, so
// System{G: g, Scale: beta} is I - beta G.
type System struct {
	G        *Matrix
	Diagonal []float64
	Scale    float64
}

// Smoother is I + theta L, where L is the Laplacian of g.
func Smoother(g *Matrix, theta float64) System {
	diagonal := g.RowSums()
	for i, strength := range diagonal {
		diagonal[i] = 1 + theta*strength
	}
	return System{G: g, Diagonal: diagonal, Scale: theta}
}

func (s System) diagonal(i int) float64 {
	if s.Diagonal == nil {
		return 1
	}
	return s.Diagonal[i]
}

// Mul sets dst to the system's matrix times x, for distinct N x k matrices.
func (s System) Mul(dst, x []float64, k int) {
	s.G.Mul(dst, x, k)
	s.eachRow(k, func(i, lo, hi int) float64 {
		d := s.diagonal(i)
		for c := lo; c < hi; c++ {
			dst[c] = d*x[c] - s.Scale*dst[c]
		}
		return 0
	})
}

// eachRow sums what body returns for each row i, whose cells are lo up to hi.
func (s System) eachRow(k int, body func(i, lo, hi int) float64) float64 {
	return s.G.Threads.Sum(s.G.Size(), 1+1<<15/k, func(first, end int) float64 {
		sum := 0.0
		for i := first; i < end; i++ {
			sum += body(i, i*k, (i+1)*k)
		}
		return sum
	})
}

// Solve improves the N x k matrix x, by conjugate gradients scaled with the
// diagonal, until the residual is at most tolerance times b in norm.
func (s System) Solve(ctx context.Context, x, b []float64, k int, tolerance float64) error {
	const maxSteps = 100_000
	residual, direction, image := make([]float64, len(b)), make([]float64, len(b)), make([]float64, len(b))
	goal := tolerance * tolerance * s.eachRow(k, func(i, lo, hi int) float64 {
		return squares(b[lo:hi]) / s.diagonal(i)
	})
	if goal == 0 {
		clear(x)
		return nil
	}
	s.Mul(image, x, k)
	size := s.eachRow(k, func(i, lo, hi int) float64 {
		for c := lo; c < hi; c++ {
			residual[c] = b[c] - image[c]
		}
		return squares(residual[lo:hi]) / s.diagonal(i)
	})
	previous := math.Inf(1)
	for range maxSteps {
		if size <= goal {
			return nil
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		s.eachRow(k, func(i, lo, hi int) float64 {
			inverse, keep := 1/s.diagonal(i), size/previous
			for c := lo; c < hi; c++ {
				direction[c] = inverse*residual[c] + keep*direction[c]
			}
			return 0
		})
		s.Mul(image, direction, k)
		curvature := s.eachRow(k, func(_, lo, hi int) (sum float64) {
			for c := lo; c < hi; c++ {
				sum += direction[c] * image[c]
			}
			return sum
		})
		if !(curvature > 0) {
			return ErrNotPositive
		}
		step := size / curvature
		previous, size = size, s.eachRow(k, func(i, lo, hi int) float64 {
			for c := lo; c < hi; c++ {
				x[c] += step * direction[c]
				residual[c] -= step * image[c]
			}
			return squares(residual[lo:hi]) / s.diagonal(i)
		})
	}
	return ErrNotPositive
}

func squares(x []float64) (sum float64) {
	for _, v := range x {
		sum += v * v
	}
	return sum
}
