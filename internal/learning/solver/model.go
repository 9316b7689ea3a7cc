package solver

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/numeric/scan"
	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
)

// model is the fit term of one of the paper's problems.
type model interface {
	// firstPull ranks the pairs before there is a network.
	firstPull() *scan.Form
	// evaluate returns the fit at the weights w of the set's pairs, and sets their pulls.
	// It may err by the share slip of the change since the last call.
	evaluate(ctx context.Context, set *workingSet, w, pull []float64, slip float64) (float64, error)
	// slips says whether evaluate makes use of that allowance.
	slips() bool
	// pull gives each pair's pull at the last weights.
	pull() *scan.Form
	// stiffness estimates, for each player, the fit's curvature along that player's pairs in g.
	stiffness(g *sparse.Matrix) []float64
	// negligible is a fit too small to measure a relative gap against.
	negligible() float64
}

func newModel(p Problem, options Options) model {
	base := peerEffects{Problem: p, r: make([]float64, len(p.A)), weight: p.Theta2 / (1 + p.Theta2)}
	base.size = floats.Dot(p.A, p.A)
	if p.Homophilous {
		return newHomophilous(base, options)
	}
	return &independent{peerEffects: base}
}

// peerEffects is what the two models share: R = (I - beta G) A.
type peerEffects struct {
	Problem
	r []float64
	// weight is the share of ‖R‖² that Algorithm 1's B leaves in the objective.
	weight float64
	size   float64 // ‖A‖²
}

// residual sets R, and returns ‖R‖².
func (m *peerEffects) residual(g *sparse.Matrix) float64 {
	return sparse.System{G: g, Scale: m.Beta}.MulThen(m.r, m.A, m.K, func(lo, hi int) float64 {
		rows := m.r[lo*m.K : hi*m.K]
		return floats.Dot(rows, rows)
	})
}

func (m *peerEffects) negligible() float64 { return 1e-6 * m.weight * m.size }

// crowding estimates, times scale, the largest eigenvalue of the Gram matrix of
// each player's partners in g, whose weights are all 1. It overwrites R.
func (m *peerEffects) crowding(g *sparse.Matrix, scale float64) []float64 {
	squares, crowding := make([]float64, m.N), make([]float64, m.N)
	for i := range squares {
		squares[i] = floats.Dot(m.A[i*m.K:][:m.K], m.A[i*m.K:][:m.K])
	}
	g.Mul(crowding, squares, 1)
	g.Mul(m.r, m.A, m.K)
	least := max(1e-6*m.size/float64(m.N), 1e-200)
	for i := range crowding {
		partners, _ := g.Row(i)
		sum := m.r[i*m.K:][:m.K]
		crowding[i] = scale * max(least, (crowding[i]+floats.Dot(sum, sum))/float64(max(1, len(partners))))
	}
	return crowding
}

// leastEdges is a lower bound on the edges of the optimum, at no cost in scans.
//
// The optimum is no worse than equal weights on all pairs, which bounds its Σw²,
// and by Cauchy-Schwarz (Σw)² / Σw² is at most its number of edges.
func leastEdges(p Problem) float64 {
	n := float64(p.N)
	total := make([]float64, p.K)
	for i := range p.N {
		floats.Add(total, p.A[i*p.K:][:p.K])
	}
	// With equal weights, R = (1 + c) A - c (the sum of A's rows), where c = beta / (N - 1).
	c := p.Beta / (n - 1)
	fit := (1+c)*(1+c)*floats.Dot(p.A, p.A) + (n*c*c-2*c*(1+c))*floats.Dot(total, total)
	fit = max(fit, 0) * min(1, p.Theta2*n/(n-1))
	if p.Theta1 == 0 {
		return 1
	}
	return math.Floor(n * n / 4 / (fit/(2*p.Theta1) + n/(2*(n-1))))
}
