package analysis

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const maxLanczosSteps = 4000

// krylov is a Lanczos basis of beta G, in which that matrix is tridiagonal. The
// basis is not kept but built again when needed, so memory stays O(N).
type krylov struct {
	g     game
	start []float64
	// avoid, if set, is a unit eigenvector that the basis stays orthogonal to.
	avoid []float64
	tridiagonal
	// leak is how far the image of the last vector lies outside the basis.
	leak float64
}

// walk builds the basis and shows each vector to visit, until visit says to stop.
func (k *krylov) walk(ctx context.Context, visit func(vector []float64) (stop bool)) error {
	n := len(k.start)
	previous, current, next := make([]float64, n), slices.Clone(k.start), make([]float64, n)
	floats.Scale(1/floats.Norm(current, 2), current)
	k.tridiagonal, k.leak = tridiagonal{}, 0
	for ctx.Err() == nil {
		k.g.spill(next, current, 1)
		floats.AddScaled(next, -k.leak, previous)
		alpha := floats.Dot(next, current)
		floats.AddScaled(next, -alpha, current)
		if k.avoid != nil {
			floats.AddScaled(next, -floats.Dot(next, k.avoid), k.avoid)
		}
		k.diagonal, k.leak = append(k.diagonal, alpha), floats.Norm(next, 2)
		if visit(current) {
			break
		}
		k.beside = append(k.beside, k.leak)
		floats.Scale(1/k.leak, next)
		previous, current, next = current, next, previous
	}
	return ctx.Err()
}

// approximate grows the basis until solve, which works on the tridiagonal matrix, is
// content. It returns the vector that has solve's coordinates.
func (k *krylov) approximate(ctx context.Context, solve func() (coordinates []float64, content bool)) (x []float64, content bool, err error) {
	const checkEvery, exhausted = 8, 1e-14
	var coordinates []float64
	err = k.walk(ctx, func([]float64) bool {
		steps := len(k.diagonal)
		if k.leak > exhausted && steps%checkEvery != 0 {
			return false
		}
		coordinates, content = solve()
		content = content || k.leak <= exhausted
		return content || steps >= maxLanczosSteps
	})
	if err != nil {
		return nil, false, err
	}
	x = make([]float64, len(k.start))
	err = k.walk(ctx, func(vector []float64) bool {
		floats.AddScaled(x, coordinates[len(k.diagonal)-1], vector)
		return len(k.diagonal) == len(coordinates)
	})
	return x, content, err
}

// mode is the largest eigenvalue of beta G and its unit vector: the pattern of
// benefits that the game amplifies most.
type mode struct {
	value   float64
	vector  []float64
	settled bool
}

// leadingMode needs a stable game.
func (g game) leadingMode(ctx context.Context, residual float64) (m mode, err error) {
	random := rand.New(rand.NewPCG(1, 2))
	k := krylov{g: g, start: make([]float64, g.players())}
	for i := range k.start {
		k.start[i] = 1 + random.NormFloat64()
	}
	m.vector, m.settled, err = k.approximate(ctx, func() (coordinates []float64, content bool) {
		m.value, coordinates = k.leading()
		return coordinates, k.leak*math.Abs(coordinates[len(coordinates)-1]) <= residual
	})
	if err != nil {
		return mode{}, err
	}
	floats.Scale(math.Copysign(1/floats.Norm(m.vector, 2), sum(m.vector)), m.vector)
	return m, nil
}

// tridiagonal is a symmetric matrix T with eigenvalues between -1 and 1.
type tridiagonal struct{ diagonal, beside []float64 }

// first is the first coordinate vector, times length.
func (t tridiagonal) first(length float64) []float64 {
	x := make([]float64, len(t.diagonal))
	x[0] = length
	return x
}

// solveShifted sets x = (shift I - T)⁻¹ x, or fails if shift is not above every eigenvalue.
func (t tridiagonal) solveShifted(shift float64, x []float64) (ok bool) {
	pivots := make([]float64, len(x))
	for i := range x {
		pivots[i] = shift - t.diagonal[i]
		if i > 0 {
			ratio := t.beside[i-1] / pivots[i-1]
			pivots[i] -= ratio * t.beside[i-1]
			x[i] += ratio * x[i-1]
		}
		if !(pivots[i] > 0) {
			return false
		}
	}
	for i := len(x) - 1; i >= 0; i-- {
		if i+1 < len(x) {
			x[i] += t.beside[i] * x[i+1]
		}
		x[i] /= pivots[i]
	}
	return true
}

// leading finds the largest eigenvalue by bisection, and its vector by inverse iteration.
func (t tridiagonal) leading() (value float64, vector []float64) {
	value = bisect(-2, 2, func(shift float64) bool { return t.solveShifted(shift, t.first(0)) })
	vector = t.first(1)
	for range 3 {
		t.solveShifted(value+1e-15, vector)
		floats.Scale(1/floats.Norm(vector, 2), vector)
	}
	return value, vector
}

// bisect returns the least x above lo, to rounding, that is enough. It takes hi to be.
func bisect(lo, hi float64, enough func(x float64) bool) float64 {
	for range 64 {
		if middle := (lo + hi) / 2; enough(middle) {
			hi = middle
		} else {
			lo = middle
		}
	}
	return hi
}
