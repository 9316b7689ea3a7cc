package sparse

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"
)

// SpectralRadius is the largest eigenvalue of G, whose entries must not be negative.
//
// It runs Lanczos from the vector of ones, which overlaps the Perron vector of
// every component. The largest Ritz value converges even as orthogonality is lost.
func (m *Matrix) SpectralRadius() float64 {
	const maxSteps, checkEvery, settled = 2000, 8, 1e-13
	n := m.Size()
	if len(m.Values) == 0 {
		return 0
	}
	previous, current, next := make([]float64, n), make([]float64, n), make([]float64, n)
	floats.AddConst(1/math.Sqrt(float64(n)), current)
	var diagonal, beside []float64
	radius, norm := 0.0, 0.0
	for step := 1; ; step++ {
		m.Mul(next, current, 1)
		floats.AddScaled(next, -norm, previous)
		alpha := floats.Dot(next, current)
		floats.AddScaled(next, -alpha, current)
		norm = floats.Norm(next, 2)
		diagonal = append(diagonal, alpha)
		exhausted := norm <= settled*diagonal[0] || step == maxSteps
		if exhausted || step%checkEvery == 0 {
			last := radius
			radius = largestEigenvalue(diagonal, beside)
			if exhausted || radius-last <= settled*radius {
				return radius
			}
		}
		beside = append(beside, norm)
		floats.Scale(1/norm, next)
		previous, current, next = current, next, previous
	}
}

// largestEigenvalue is that of a symmetric tridiagonal matrix.
func largestEigenvalue(diagonal, beside []float64) float64 {
	values := append([]float64(nil), diagonal...)
	gonum.Implementation{}.Dsterf(len(values), values, append([]float64(nil), beside...))
	return floats.Max(values)
}
