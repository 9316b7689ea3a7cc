package sparse

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"
)

// SpectralRadius is the largest size of an eigenvalue of G.
//
// It runs Lanczos, whose extreme Ritz values converge even as orthogonality is lost.
// Without negative weights the radius is the largest eigenvalue, and the vector of ones
// overlaps its eigenvector. With them it may lie at either end, and the start is random.
func (m *Matrix) SpectralRadius() float64 {
	const maxSteps, checkEvery, settled = 2000, 8, 1e-13
	n := m.Size()
	if len(m.Values) == 0 {
		return 0
	}
	previous, current, next := make([]float64, n), make([]float64, n), make([]float64, n)
	signed := m.Signed()
	if signed {
		random := rand.New(rand.NewPCG(1, 1))
		for i := range current {
			current[i] = random.NormFloat64()
		}
		floats.Scale(1/floats.Norm(current, 2), current)
	} else {
		floats.AddConst(1/math.Sqrt(float64(n)), current)
	}
	var diagonal, beside []float64
	var lowest, highest, norm, scale float64
	for step := 1; ; step++ {
		m.Mul(next, current, 1)
		floats.AddScaled(next, -norm, previous)
		alpha := floats.Dot(next, current)
		floats.AddScaled(next, -alpha, current)
		norm = floats.Norm(next, 2)
		diagonal = append(diagonal, alpha)
		if signed {
			scale = max(scale, norm)
		} else {
			scale = diagonal[0]
		}
		exhausted := norm <= settled*scale || step == maxSteps
		if exhausted || step%checkEvery == 0 {
			low, high := extremeEigenvalues(diagonal, beside)
			radius, growth := high, high-highest
			if signed {
				radius, growth = max(high, -low), max(growth, lowest-low)
			}
			if exhausted || growth <= settled*radius {
				return radius
			}
			lowest, highest = low, high
		}
		beside = append(beside, norm)
		floats.Scale(1/norm, next)
		previous, current, next = current, next, previous
	}
}

// Signed reports whether any weight is negative.
func (m *Matrix) Signed() bool {
	for i := range m.Size() {
		if _, weights := m.Row(i); slices.ContainsFunc(weights, func(w float64) bool { return w < 0 }) {
			return true
		}
	}
	return false
}

// extremeEigenvalues are those of a symmetric tridiagonal matrix.
func extremeEigenvalues(diagonal, beside []float64) (lowest, highest float64) {
	values := slices.Clone(diagonal)
	gonum.Implementation{}.Dsterf(len(values), values, slices.Clone(beside))
	return floats.Min(values), floats.Max(values)
}
