package sparse

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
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
	s.MulThen(dst, x, k, func(_, _ int) float64 { return 0 })
}

// MulThen is Mul that also sums what then returns for each range of rows, called
// while the rows are still in cache.
func (s System) MulThen(dst, x []float64, k int, then func(lo, hi int) float64) float64 {
	return s.G.eachRange(k, func(lo, hi int) float64 {
		for i := lo; i < hi; i++ {
			s.G.combine(dst, x, k, i, s.diagonal(i), -s.Scale)
		}
		return then(lo, hi)
	})
}

// Solve improves the N x k matrix x until the residual is at most tolerance times b in norm.
func (s System) Solve(ctx context.Context, x, b []float64, k int, tolerance float64) error {
	size := s.G.eachRange(k, func(lo, hi int) float64 { return s.scaledSquares(b, k, lo, hi) })
	if size == 0 {
		clear(x)
		return nil
	}
	residual := make([]float64, len(b))
	s.MulThen(residual, x, k, func(lo, hi int) float64 {
		floats.SubTo(residual[lo*k:hi*k], b[lo*k:hi*k], residual[lo*k:hi*k])
		return 0
	})
	return new(Solver).Correct(ctx, s, x, residual, k, Stop{Norm: tolerance * math.Sqrt(size)})
}

// Stop says when a residual is small enough. Either test suffices.
type Stop struct {
	Norm      float64
	Reduction float64 // relative to the residual at the start
}

// Solver runs conjugate gradients, scaled with the diagonal, and keeps its
// buffers between calls. The zero value is ready.
type Solver struct {
	direction, image []float64
}

// Correct adds to the N x k matrix x the solution of s d = residual, and leaves
// in residual what remains of it.
func (c *Solver) Correct(ctx context.Context, s System, x, residual []float64, k int, stop Stop) error {
	const maxSteps = 100_000
	if len(c.direction) != len(x) {
		c.direction, c.image = make([]float64, len(x)), make([]float64, len(x))
	}
	size := s.G.eachRange(k, func(lo, hi int) float64 { return s.scaledSquares(residual, k, lo, hi) })
	goal := max(stop.Norm*stop.Norm, size*stop.Reduction*stop.Reduction)
	previous := math.Inf(1)
	for range maxSteps {
		if size <= goal {
			return nil
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		c.turn(s, residual, k, size/previous)
		curvature := s.MulThen(c.image, c.direction, k, func(lo, hi int) float64 {
			return floats.Dot(c.direction[lo*k:hi*k], c.image[lo*k:hi*k])
		})
		if !(curvature > 0) {
			return ErrNotPositive
		}
		step := size / curvature
		previous, size = size, s.G.eachRange(k, func(lo, hi int) float64 {
			floats.AddScaled(x[lo*k:hi*k], step, c.direction[lo*k:hi*k])
			floats.AddScaled(residual[lo*k:hi*k], -step, c.image[lo*k:hi*k])
			return s.scaledSquares(residual, k, lo, hi)
		})
	}
	return ErrNotPositive
}

// turn sets the direction to the scaled residual plus keep times the last direction.
func (c *Solver) turn(s System, residual []float64, k int, keep float64) {
	s.G.eachRange(k, func(lo, hi int) float64 {
		for i := lo; i < hi; i++ {
			inverse, direction := 1/s.diagonal(i), c.direction[i*k:][:k]
			for column, r := range residual[i*k:][:k] {
				direction[column] = inverse*r + keep*direction[column]
			}
		}
		return 0
	})
}

// scaledSquares sums the squares of rows lo up to hi of x, each over its diagonal entry.
func (s System) scaledSquares(x []float64, k, lo, hi int) (sum float64) {
	if s.Diagonal == nil {
		return floats.Dot(x[lo*k:hi*k], x[lo*k:hi*k])
	}
	for i := lo; i < hi; i++ {
		sum += floats.Dot(x[i*k:][:k], x[i*k:][:k]) / s.Diagonal[i]
	}
	return sum
}
