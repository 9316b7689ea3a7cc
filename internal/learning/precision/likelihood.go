package precision

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/numeric/dense"
	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/schema"
)

// Game describes the model that [Likelihood] fits.
type Game struct {
	// Sign is 1 for complements and -1 for substitutes.
	Sign float64
	// OneScale gives all players the same D.
	OneScale bool
	// Start, if it has any edge, is a guess at |beta| G, sorted.
	Start []schema.Edge
}

// Likelihood minimises ‖M A‖² / 2K - log det M + penalty ΣW with M = D - Sign W,
// for the N x K matrix a. No row of a may be zero.
func Likelihood(ctx context.Context, a []float64, n int, game Game, o Options) (*Solution, error) {
	m := &likelihood{Game: game, n: n, threads: o.Threads, x: slices.Clone(dense.Narrow(a, n, o.Threads))}
	m.k = len(m.x) / n
	floats.Scale(math.Sqrt(float64(n)/float64(len(a))), m.x)
	m.image, m.cross = make([]float64, len(m.x)), make([]float64, n*n)
	for i := range n {
		m.variances = append(m.variances, floats.Dot(m.row(m.x, i), m.row(m.x, i)))
	}
	cold := point{diagonal: make([]float64, n)}
	mean := floats.Sum(m.variances) / float64(n)
	for i, variance := range m.variances {
		if game.OneScale {
			variance = mean
		}
		cold.diagonal[i] = 1 / math.Sqrt(variance)
	}
	starts := []point{cold}
	if len(game.Start) > 0 {
		starts = []point{m.warm(slices.Clone(cold.diagonal), o.Penalty), cold}
	}
	solution, err := minimise(ctx, m, o, starts...)
	if err == nil {
		m.rankTheRest(solution.scores)
	}
	return solution, err
}

// rankTheRest scores the pairs without an edge by their correlation, less 1. Their gradient
// says how much is left once the edges are allowed for, which misleads where those are
// chance, or stand in for a whole group of like players.
func (m *likelihood) rankTheRest(scores []float64) {
	// The lower half of the Gram matrix, in a buffer that is now free: dense.Gram would take another N x N.
	clear(m.cross)
	kernel.AddProduct(dense.View(m.cross, m.n), m.Sign, dense.View(m.x, m.n), dense.View(m.x, m.n), true, m.threads)
	for i := range m.n {
		for j := i + 1; j < m.n; j++ {
			if pair := i*m.n + j; scores[pair] <= 0 {
				scores[pair] = min(0, m.cross[j*m.n+i]/math.Sqrt(m.variances[i]*m.variances[j])-1)
			}
		}
	}
}

// warm fits the scales to the starting network. It repeats the step that would
// settle each player's if the others' stood still.
func (m *likelihood) warm(diagonal []float64, penalty float64) point {
	at := point{slices.Clone(m.Start), diagonal}
	weigh := func() {
		for e, edge := range m.Start {
			at.pairs[e].Weight = edge.Weight * math.Sqrt(diagonal[edge.Source]*diagonal[edge.Target])
		}
	}
	for range 3 {
		weigh()
		m.assemble(m.cross, at)
		costs := make([]float64, m.n)
		for i := range costs {
			costs[i] = floats.Dot(m.row(m.image, i), m.row(m.image, i))
		}
		for _, pair := range at.pairs {
			costs[pair.Source] += penalty * pair.Weight / 2
			costs[pair.Target] += penalty * pair.Weight / 2
		}
		mean := floats.Sum(costs) / float64(m.n)
		for i, cost := range costs {
			if m.OneScale {
				cost = mean
			}
			diagonal[i] /= math.Sqrt(cost)
		}
	}
	weigh()
	return at
}

type likelihood struct {
	Game
	n, k      int
	threads   parallel.Threads
	x         []float64 // N x k, with X Xᵀ = S = A Aᵀ / K
	variances []float64
	image     []float64 // M X
	cross     []float64 // M S

	inverse, inverseDiagonal []float64
}

func (m *likelihood) row(x []float64, i int) []float64 { return x[i*m.k : (i+1)*m.k] }

func (m *likelihood) assemble(matrix []float64, at point) float64 {
	for i, d := range at.diagonal {
		matrix[i*m.n+i] = d
		floats.ScaleTo(m.row(m.image, i), d, m.row(m.x, i))
	}
	for _, e := range at.pairs {
		i, j, entry := e.Source, e.Target, -m.Sign*e.Weight
		matrix[i*m.n+j], matrix[j*m.n+i] = entry, entry
		floats.AddScaled(m.row(m.image, i), entry, m.row(m.x, j))
		floats.AddScaled(m.row(m.image, j), entry, m.row(m.x, i))
	}
	return floats.Dot(m.image, m.image) / 2
}

func (m *likelihood) visit(_ point, inverse []float64) []float64 {
	m.inverse, m.inverseDiagonal = inverse, dense.Diagonal(inverse, m.n)
	clear(m.cross)
	kernel.AddProduct(dense.View(m.cross, m.n), 1, dense.View(m.image, m.n), dense.View(m.x, m.n), false, m.threads)
	gradient := dense.Diagonal(m.cross, m.n)
	floats.Sub(gradient, m.inverseDiagonal)
	if m.OneScale {
		return slices.Repeat([]float64{floats.Sum(gradient) / float64(m.n)}, m.n)
	}
	return gradient
}

func (m *likelihood) slopes(i int, gradient, curvature []float64) {
	inverse, cross := m.inverse[i*m.n:][:m.n], m.cross[i*m.n:][:m.n]
	for j := i + 1; j < m.n; j++ {
		gradient[j] = m.Sign * (2*inverse[j] - cross[j] - m.cross[j*m.n+i])
		curvature[j] = m.variances[i] + m.variances[j] + 2*(m.inverseDiagonal[i]*m.inverseDiagonal[j]+inverse[j]*inverse[j])
	}
}

func (m *likelihood) distance(at point, slope gradients) float64 {
	squares := slope.unmet / 2
	for i, g := range slope.diagonal {
		squares += g * g * at.diagonal[i] * at.diagonal[i]
	}
	return spread(at.pairs, at.diagonal) * math.Sqrt(squares)
}

// direction models the Hessian as a multiple of the quadratic term's, plus a diagonal.
//
// Near the optimum M⁻² is close to S, so the log-determinant curves at most as
// much as the quadratic term, and this model is right within a small factor.
// In return a coordinate costs O(K), where the true Hessian's would cost O(N).
//
// The scales follow each move of a weight at once. Otherwise a large common
// mean, which any lone move disturbs, would allow only tiny steps.
func (m *likelihood) direction(at point, slope gradients) (pairs, diagonal []float64) {
	const stiffen, ridge = 1.4, 0.7
	group := func(i int) int { // of players who share a scale
		if m.OneScale {
			return 0
		}
		return i
	}
	own := make([]float64, m.n)
	scaleGradient, scaleCurvature := make([]float64, m.n), make([]float64, m.n)
	for i := range own {
		own[i] = math.Sqrt(ridge * m.inverseDiagonal[i] / at.diagonal[i])
		scaleGradient[group(i)] += slope.diagonal[i]
		scaleCurvature[group(i)] += stiffen*m.variances[i] + own[i]*own[i]
	}
	rescale := func(i int) float64 { return -scaleGradient[group(i)] / scaleCurvature[group(i)] }
	couplings := make([]float64, len(at.pairs)) // between a weight and each of its players' scales
	for e, pair := range at.pairs {
		couplings[e] = -m.Sign * stiffen * floats.Dot(m.row(m.x, pair.Source), m.row(m.x, pair.Target))
	}

	pairs = make([]float64, len(at.pairs))
	moved := make([]float64, len(m.x)) // the change in M X that the weights make
	descend(200, func() (gain float64) {
		for e, pair := range at.pairs {
			i, j, coupling := pair.Source, pair.Target, couplings[e]
			xi, xj, movedI, movedJ := m.row(m.x, i), m.row(m.x, j), m.row(moved, i), m.row(moved, j)
			gradient := slope.pairs[e] - m.Sign*stiffen*(floats.Dot(movedI, xj)+floats.Dot(movedJ, xi)) +
				2*own[i]*own[j]*pairs[e] + coupling*(rescale(i)+rescale(j))
			relief := coupling * coupling * (1/scaleCurvature[group(i)] + 1/scaleCurvature[group(j)])
			if m.OneScale {
				relief *= 2
			}
			curvature := stiffen*(m.variances[i]+m.variances[j]) + 2*own[i]*own[j] - relief
			next := max(pairs[e]-gradient/curvature, -pair.Weight)
			if change := next - pairs[e]; change != 0 {
				pairs[e], gain = next, gain+curvature*change*change
				floats.AddScaled(movedI, -m.Sign*change, xj)
				floats.AddScaled(movedJ, -m.Sign*change, xi)
				scaleGradient[group(i)] += coupling * change
				scaleGradient[group(j)] += coupling * change
			}
		}
		return gain
	})
	diagonal = make([]float64, m.n)
	for i := range diagonal {
		diagonal[i] = rescale(i)
	}
	return pairs, diagonal
}
