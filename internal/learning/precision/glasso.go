package precision

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/numeric/dense"
)

// Glasso minimises tr(M S) - log det M + penalty ΣW with M = L + I/σ², where L
// is the Laplacian of W and S = A Aᵀ / K. It is Lake and Tenenbaum's form of the
// graphical lasso, for the N x K matrix a.
func Glasso(ctx context.Context, a []float64, n int, o Options) (*Solution, error) {
	m := &glasso{n: n, covariance: dense.Gram(a, n, float64(n)/float64(len(a)), o.Threads), moved: make([]float64, n*n)}
	m.variances = dense.Diagonal(m.covariance, n)
	cold := point{diagonal: slices.Repeat([]float64{float64(n) / floats.Sum(m.variances)}, n)}
	return minimise(ctx, m, o, cold)
}

// A pair's weight multiplies u uᵀ in M, where u = e_i - e_j. C is M⁻¹.
type glasso struct {
	n                        int
	covariance, variances    []float64
	inverse, inverseDiagonal []float64
	moved                    []float64 // the change in L, times C
}

func (m *glasso) row(x []float64, i int) []float64 { return x[i*m.n : (i+1)*m.n] }

// apart is uᵀSu, the mean squared difference of two players' actions.
func (m *glasso) apart(i, j int) float64 {
	return m.variances[i] + m.variances[j] - 2*m.covariance[i*m.n+j]
}

func (m *glasso) pivots(at point) []float64 {
	pivots := slices.Clone(at.diagonal)
	for _, e := range at.pairs {
		pivots[e.Source] += e.Weight
		pivots[e.Target] += e.Weight
	}
	return pivots
}

func (m *glasso) assemble(matrix []float64, at point) float64 {
	for i, pivot := range m.pivots(at) {
		matrix[i*m.n+i] = pivot
	}
	fit := floats.Dot(at.diagonal, m.variances)
	for _, e := range at.pairs {
		matrix[e.Source*m.n+e.Target], matrix[e.Target*m.n+e.Source] = -e.Weight, -e.Weight
		fit += e.Weight * m.apart(e.Source, e.Target)
	}
	return fit
}

func (m *glasso) visit(_ point, inverse []float64) []float64 {
	m.inverse, m.inverseDiagonal = inverse, dense.Diagonal(inverse, m.n)
	return slices.Repeat([]float64{(floats.Sum(m.variances) - floats.Sum(m.inverseDiagonal)) / float64(m.n)}, m.n)
}

func (m *glasso) slopes(i int, gradient, curvature []float64) {
	for j := i + 1; j < m.n; j++ {
		resistance := m.inverseDiagonal[i] + m.inverseDiagonal[j] - 2*m.inverse[i*m.n+j]
		gradient[j], curvature[j] = m.apart(i, j)-resistance, resistance*resistance
	}
}

// distance takes E as a constant matrix, which mends the trace and no pair, plus
// half of each pair's violation. The vector of ones is an eigenvector of M.
func (m *glasso) distance(at point, slope gradients) float64 {
	return math.Abs(floats.Dot(at.diagonal, slope.diagonal)) + spread(at.pairs, m.pivots(at))*math.Sqrt(slope.unmet/2)
}

// direction uses the true Hessian, at O(N) a coordinate.
func (m *glasso) direction(at point, slope gradients) (pairs, diagonal []float64) {
	pairs = make([]float64, len(at.pairs))
	clear(m.moved)
	var shift, coupled float64 // the change in 1/σ², and tr(C ΔL C)
	shiftGradient, shiftCurvature := floats.Sum(slope.diagonal), floats.Dot(m.inverse, m.inverse)
	v, column := make([]float64, m.n), make([]float64, m.n)
	descend(50, func() (gain float64) {
		for e, pair := range at.pairs {
			i, j := pair.Source, pair.Target
			if e == 0 || i != at.pairs[e-1].Source {
				for r := range column {
					column[r] = m.moved[r*m.n+i]
				}
			}
			floats.SubTo(v, m.row(m.inverse, i), m.row(m.inverse, j))
			squares := floats.Dot(v, v)
			gradient := slope.pairs[e] + shift*squares
			for r, value := range v {
				gradient += value * (column[r] - m.moved[r*m.n+j])
			}
			next := max(pairs[e]-gradient/slope.curvature[e], -pair.Weight)
			if change := next - pairs[e]; change != 0 {
				pairs[e], gain = next, gain+slope.curvature[e]*change*change
				coupled += change * squares
				floats.AddScaled(m.row(m.moved, i), change, v)
				floats.AddScaled(m.row(m.moved, j), -change, v)
				column[i], column[j] = m.moved[i*m.n+i], m.moved[j*m.n+i]
			}
		}
		next := -(shiftGradient + coupled) / shiftCurvature
		gain += shiftCurvature * (next - shift) * (next - shift)
		shift = next
		return gain
	})
	return pairs, slices.Repeat([]float64{shift}, m.n)
}
