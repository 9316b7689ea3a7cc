package solver

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
	"github.com/graphlearn/graphlearn/internal/numeric/scan"
	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
)

// independent is Algorithm 1, whose fit is theta2 / (1 + theta2) ‖R‖².
type independent struct {
	peerEffects
	// halves has r_j·a_i for each pair that i owns with j.
	halves []float64
}

func (m *independent) firstPull() *scan.Form {
	return &scan.Form{N: m.N, K: m.K, Terms: []scan.Term{{Scale: 2 * m.weight * m.Beta, Left: m.A, Right: m.A}}}
}

// evaluate fetches each partner's row of A once, since that is most of its cost. A pair's pull is in
// proportion to r_i·a_j + r_j·a_i, and r_i·a_j is taken just after a_j has been fetched to make r_i.
func (m *independent) evaluate(_ context.Context, set *workingSet, w, pull []float64, _ float64) (float64, error) {
	g, k, scale := set.matrix(w), m.K, m.weight*m.Beta
	if k < 8 { // a row is less than a cache line, so handing the halves over would cost as much
		squares := m.residual(g)
		m.pull().Score(pull, &set.Pairs, g.Threads)
		return m.weight * squares, nil
	}
	m.halves = slices.Grow(m.halves[:0], len(w))[:len(w)]
	squares := g.Threads.Sum(m.N, 1+1<<13/(k+3), func(lo, hi int) float64 {
		var dots []float64
		for i := lo; i < hi; i++ {
			r, pairs := m.r[i*k:][:k], set.pairOf[set.rows[i]:set.rows[i+1]]
			neighbours, weights := g.Row(i)
			kernel.Combine(r, m.A[i*k:][:k], 1, -m.Beta, m.A, neighbours, weights)
			dots = append(dots[:0], make([]float64, len(pairs))...)
			kernel.AddDots(dots, 1, r, m.A, set.columns[set.rows[i]:set.rows[i+1]])
			for e, pair := range pairs {
				if owned := int(pair) >= set.Starts[i] && int(pair) < set.Starts[i+1]; owned {
					pull[pair] = scale * dots[e]
				} else {
					m.halves[pair] = dots[e]
				}
			}
		}
		return floats.Dot(m.r[lo*k:hi*k], m.r[lo*k:hi*k])
	})
	g.Threads.For(len(pull), 4*pairGrain, func(_, lo, hi int) { kernel.AddScaled(pull[lo:hi], scale, m.halves[lo:hi]) })
	return m.weight * squares, nil
}

func (m *independent) slips() bool { return false }

func (m *independent) pull() *scan.Form {
	scale := m.weight * m.Beta
	return &scan.Form{N: m.N, K: m.K, Terms: []scan.Term{{Scale: scale, Left: m.r, Right: m.A}, {Scale: scale, Left: m.A, Right: m.r}}}
}

func (m *independent) stiffness(g *sparse.Matrix) []float64 {
	return m.crowding(g, m.weight*max(m.Beta*m.Beta, 1e-30))
}
