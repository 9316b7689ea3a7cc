package precision

import (
	"math"
	"slices"
	"sort"

	"github.com/graphlearn/graphlearn/schema"
)

// row holds the derivatives and weights of one player's pairs with the later players.
type row struct{ gradient, curvature, weight []float64 }

// eachRow visits every pair, a row at a time and in parallel.
func (s *newton) eachRow(body func(i int, r row)) {
	pairs := s.at.pairs
	s.Threads.For(s.n, 1+1<<16/s.n, func(_, lo, hi int) {
		r := row{make([]float64, s.n), make([]float64, s.n), make([]float64, s.n)}
		next := sort.Search(len(pairs), func(e int) bool { return pairs[e].Source >= lo })
		for i := lo; i < hi; i++ {
			clear(r.weight)
			for ; next < len(pairs) && pairs[next].Source == i; next++ {
				r.weight[pairs[next].Target] = pairs[next].Weight
			}
			s.model.slopes(i, r.gradient, r.curvature)
			for j := i + 1; j < s.n; j++ {
				r.gradient[j] += s.Penalty
			}
			body(i, r)
		}
	})
}

// widen adds to the point, with weight 0, each player's pairs that most want a
// weight, and returns the derivatives there.
func (s *newton) widen() gradients {
	type candidate struct {
		schema.Edge
		gradient, curvature float64
	}
	all := gradients{diagonal: s.model.visit(s.at, s.inverse)}
	// A few at a time: most pairs that want a weight at first stop wanting it once their betters have one.
	admit := 8 + len(s.at.pairs)/s.n
	chosen, unmet := make([][]candidate, s.n), make([]float64, s.n)
	s.eachRow(func(i int, r row) {
		gain := func(j int) float64 { return r.gradient[j] * r.gradient[j] / r.curvature[j] }
		var gains []float64
		for j := i + 1; j < s.n; j++ {
			if g := r.gradient[j]; r.weight[j] > 0 || g < 0 {
				unmet[i] += g * g * s.pivots[i] * s.pivots[j]
				if r.weight[j] == 0 {
					gains = append(gains, gain(j))
				}
			}
		}
		least := 0.0
		if len(gains) > admit {
			slices.Sort(gains)
			least = gains[len(gains)-admit]
		}
		for j := i + 1; j < s.n; j++ {
			if r.weight[j] > 0 || r.gradient[j] < 0 && gain(j) >= least {
				chosen[i] = append(chosen[i], candidate{schema.Edge{Source: i, Target: j, Weight: r.weight[j]}, r.gradient[j], r.curvature[j]})
			}
		}
	})
	s.at.pairs = make([]schema.Edge, 0, len(s.at.pairs))
	for i, candidates := range chosen {
		all.unmet += unmet[i]
		for _, c := range candidates {
			s.at.pairs = append(s.at.pairs, c.Edge)
			all.pairs, all.curvature = append(all.pairs, c.gradient), append(all.curvature, c.curvature)
		}
	}
	return all
}

func (s *newton) scores() []float64 {
	scores := make([]float64, s.n*s.n)
	s.eachRow(func(i int, r row) {
		for j := i + 1; j < s.n; j++ {
			scores[i*s.n+j] = (r.weight[j] - r.gradient[j]/r.curvature[j]) * math.Sqrt(r.curvature[j])
		}
	})
	return scores
}

// spread bounds the largest eigenvalue of M scaled to a unit diagonal. It is
// Gershgorin's bound for the similar matrix diag(M)⁻¹ M.
func spread(pairs []schema.Edge, pivots []float64) float64 {
	sums := make([]float64, len(pivots))
	for _, e := range pairs {
		sums[e.Source] += e.Weight / pivots[e.Source]
		sums[e.Target] += e.Weight / pivots[e.Target]
	}
	return 1 + slices.Max(sums)
}

// descend repeats a sweep of coordinate descent, which returns its gain, until it gains little beside the first.
func descend(maxSweeps int, sweep func() float64) {
	first := sweep()
	for range maxSweeps - 1 {
		if sweep() <= 0.002*first {
			return
		}
	}
}
