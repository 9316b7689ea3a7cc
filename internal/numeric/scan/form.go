// Package scan finds the best-scoring pairs of players without holding all
// pairs. It is a matrix product fused with a threshold: small integers screen,
// with a proven margin for rounding, and float64 confirms, so what it reports is exact.
package scan

import (
	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
)

// Form scores the pair (i, j) as the sum over its terms of Scale Left_i·Right_j,
// plus Bias_i + Bias_j. The terms together must be symmetric in i and j.
type Form struct {
	N, K  int
	Terms []Term
	Bias  []float64 // may be nil
}

// Term pairs two N x K matrices.
type Term struct {
	Scale       float64
	Left, Right []float64
}

// At returns the score of one pair.
func (f *Form) At(i, j int) float64 {
	score := 0.0
	if f.Bias != nil {
		score = f.Bias[i] + f.Bias[j]
	}
	for _, t := range f.Terms {
		score += t.Scale * floats.Dot(f.row(t.Left, i), f.row(t.Right, j))
	}
	return score
}

// Row sets dst to the scores of player i with each of the others.
func (f *Form) Row(dst []float64, i int, others []int32) {
	f.biases(dst, i, others)
	for _, t := range f.Terms {
		kernel.AddDots(dst, t.Scale, f.row(t.Left, i), t.Right, others)
	}
}

// Score sets dst to the score of each pair, to the bit as Row would. Fetching the partners' rows
// is most of the cost, so it takes one term at a time: then only one matrix competes for the cache.
func (f *Form) Score(dst []float64, pairs *Pairs, threads parallel.Threads) {
	for t, term := range f.Terms {
		threads.For(f.N, max(16, 1<<13/f.K), func(_, lo, hi int) {
			for i := lo; i < hi; i++ {
				scores := dst[pairs.Starts[i]:pairs.Starts[i+1]]
				if t == 0 {
					f.biases(scores, i, pairs.Of(i))
				}
				kernel.AddDots(scores, term.Scale, f.row(term.Left, i), term.Right, pairs.Of(i))
			}
		})
	}
}

func (f *Form) biases(dst []float64, i int, others []int32) {
	if f.Bias == nil {
		clear(dst)
		return
	}
	bias, own := f.Bias, f.Bias[i]
	for e, j := range others {
		dst[e] = own + bias[j]
	}
}

func (f *Form) bias(i int) float64 {
	if f.Bias == nil {
		return 0
	}
	return f.Bias[i]
}

func (f *Form) row(matrix []float64, i int) []float64 { return matrix[i*f.K : (i+1)*f.K] }
