package solver

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/numeric/scan"
	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
)

// homophilous is Algorithm 2, whose fit is the least ‖R - B‖² + theta2 tr(BᵀLB) over B.
//
// The paper solves for G and B in turns, which crawls at small theta2: with B held,
// G can hardly move. Here B follows every step in G, so the steps can be long.
type homophilous struct {
	peerEffects
	seed *uint64
	// e is R - B. It is the unknown of the step in B, since at small theta2 the
	// difference would lose its digits: (I + theta2 L) E = theta2 L R.
	e              []float64
	b, unmet, bias []float64
	solver         sparse.Solver
}

func newHomophilous(base peerEffects, options Options) *homophilous {
	return &homophilous{
		peerEffects: base, seed: options.Seed,
		e: make([]float64, len(base.A)), b: make([]float64, len(base.A)), unmet: make([]float64, len(base.A)),
		bias: make([]float64, base.N),
	}
}

func (m *homophilous) firstPull() *scan.Form {
	copy(m.b, m.A)
	if m.seed == nil {
		m.setBias(0, m.N)
		return &scan.Form{N: m.N, K: m.K, Bias: m.bias, Terms: []scan.Term{{Scale: m.Theta2, Left: m.b, Right: m.b}}}
	}
	random := rand.New(rand.NewPCG(*m.seed, 0))
	for c := range m.b {
		m.b[c] = random.NormFloat64()
	}
	floats.SubTo(m.e, m.A, m.b)
	m.setBias(0, m.N)
	return m.pull()
}

func (m *homophilous) evaluate(ctx context.Context, set *workingSet, w, pull []float64, slip float64) (float64, error) {
	g := set.matrix(w)
	size := m.residual(g)
	laplacian := sparse.System{G: g, Diagonal: g.RowSums(), Scale: m.Theta2}
	smoother := sparse.System{G: g, Diagonal: make([]float64, m.N), Scale: m.Theta2}
	for i := range m.N {
		laplacian.Diagonal[i] *= m.Theta2
		smoother.Diagonal[i] = 1 + laplacian.Diagonal[i]
	}
	// With the last E, the step in B has the residual theta2 L (R - E) - E.
	g.Threads.For(len(m.b), 1<<14, func(_, lo, hi int) { floats.SubTo(m.b[lo:hi], m.r[lo:hi], m.e[lo:hi]) })
	laplacian.MulThen(m.unmet, m.b, m.K, func(lo, hi int) float64 {
		floats.Sub(m.unmet[lo*m.K:hi*m.K], m.e[lo*m.K:hi*m.K])
		return 0
	})
	stop := sparse.Stop{Norm: 1e-14 * m.weight * math.Sqrt(size), Reduction: slip}
	if err := m.solver.Correct(ctx, smoother, m.e, m.unmet, m.K, stop); err != nil {
		return 0, err
	}
	fit := g.Threads.Sum(m.N, 1+1<<14/m.K, func(lo, hi int) float64 {
		r, e := m.r[lo*m.K:hi*m.K], m.e[lo*m.K:hi*m.K]
		floats.SubTo(m.b[lo*m.K:hi*m.K], r, e)
		m.setBias(lo, hi)
		return floats.Dot(r, e)
	})
	m.pull().Score(pull, &set.Pairs, g.Threads)
	return fit, nil
}

func (m *homophilous) slips() bool { return true }

// setBias splits -theta2 ‖b_i - b_j‖² / 2 into a product and a part for each player.
func (m *homophilous) setBias(lo, hi int) {
	for i := lo; i < hi; i++ {
		m.bias[i] = -m.Theta2 / 2 * floats.Dot(m.b[i*m.K:][:m.K], m.b[i*m.K:][:m.K])
	}
}

func (m *homophilous) pull() *scan.Form {
	return &scan.Form{N: m.N, K: m.K, Bias: m.bias, Terms: []scan.Term{
		{Scale: m.Beta, Left: m.e, Right: m.A},
		{Scale: m.Beta, Left: m.A, Right: m.e},
		{Scale: m.Theta2, Left: m.b, Right: m.b},
	}}
}

func (m *homophilous) stiffness(g *sparse.Matrix) []float64 {
	return m.crowding(g, m.weight*(m.Beta*m.Beta+0.1*math.Abs(m.Beta)+0.01))
}
