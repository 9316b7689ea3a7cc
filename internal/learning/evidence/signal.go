package evidence

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/graphlearn/graphlearn/internal/numeric/dense"
	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/schema"
)

// Significant is the signal that noise stays below some 99 times in 100.
const Significant = 2.5

// BeyondDoubt is the signal at which a sample of the players settles the matter.
const BeyondDoubt = 5

// Sampled is how many of n players in k games to look at first. A quarter of them show a
// quarter of the signal, which is plenty on most tables whose products are costly.
func Sampled(n, k int) int {
	const costly = 4e9
	if float64(n)*float64(k)*float64(min(n, k)) > costly {
		return n / 4
	}
	return n
}

// Verdict compares a table, and a network learned from it, with chance.
type Verdict struct {
	// Signal is how far the table is from chance, in standard deviations.
	Signal float64
	// BeyondChance is the share of the edges that are stronger than chance
	// accounts for. It estimates the share that are real.
	BeyondChance float64
}

// Compare costs O(NK min(N, K) + edges K), far less than one look at every pair of a large table.
func (t *Table) Compare(ctx context.Context, edges []schema.Edge, sign float64) (Verdict, error) {
	if !t.Testable() {
		return Verdict{}, nil
	}
	if t.spread == nil {
		t.spread = new(t.spreadSignal(ctx))
	}
	verdict := Verdict{Signal: *t.spread}
	if len(edges) == 0 {
		return verdict, ctx.Err()
	}
	const maxEdges, maxPairs = 100_000, 1e6
	null := t.newTail(ctx, sign, min(t.pairs(), maxPairs, 10*float64(len(edges))))
	stride := 1 + len(edges)/maxEdges
	counts := make([]float64, bins)
	for e := 0; e < len(edges); e += stride {
		counts[null.bin(null.strength(edges[e].Source, edges[e].Target))] += float64(stride)
	}
	stronger := 0.0
	for bin := bins - 1; bin >= binsPerUnit; bin-- {
		if stronger += counts[bin]; bin%8 == 0 && stronger > 0 {
			excess := stronger - null.expected(float64(bin)/binsPerUnit/math.Sqrt(float64(t.dimensions))+1e-12)
			verdict.BeyondChance = min(1, max(verdict.BeyondChance, excess/float64(len(edges))))
		}
	}
	if verdict.Signal < Significant {
		verdict.Signal = max(verdict.Signal, null.strongestSignal(ctx, edges))
	}
	return verdict, ctx.Err()
}

// spreadSignal tests the sum of all pairs' squared correlations, which many weak ties raise.
func (t *Table) spreadSignal(ctx context.Context) float64 {
	if sample := Sampled(t.n, t.k); sample < t.n {
		if signal := t.sample(sample).spreadSignal(ctx); signal >= BeyondDoubt {
			return signal
		}
	}
	maxDraws := 16
	if len(t.x) > 1e6 {
		maxDraws = 4
	}
	observed, variance := t.squaredCorrelations(), t.pairs()*t.squareVariance()
	// Under chance the sum is near a chi-squared with a degree of freedom for each pair on the table's smaller side.
	side := min(t.n-1, t.dimensions)
	freedom := side * (side - 1) / 2
	var shuffle *Table
	var draws []float64
	signal := 0.0
	for len(draws) < maxDraws && signal < BeyondDoubt && ctx.Err() == nil {
		shuffle = t.shuffled(-1-len(draws), shuffle)
		draws = append(draws, shuffle.squaredCorrelations())
		spread := variance
		if len(draws) >= 4 {
			spread = max(variance, stat.Variance(draws, nil))
		}
		excess := (observed - stat.Mean(draws, nil)) / math.Sqrt(spread*(1+1/float64(len(draws))))
		signal = ratioDeviate(1+excess*math.Sqrt(2/float64(freedom)), freedom+1)
	}
	if math.IsNaN(signal) {
		return 0
	}
	return max(0, signal)
}

// squaredCorrelations uses ‖X Xᵀ‖ = ‖XᵀX‖ to work on the smaller side.
func (t *Table) squaredCorrelations() float64 {
	var gram []float64
	if t.n <= t.k {
		gram = dense.Gram(t.x, t.n, 1, t.threads)
	} else {
		gram = parallel.Reduce(t.threads, t.n, max(t.grain(), 4*t.k), func(lo, hi int) []float64 {
			const height = 512
			sum, games := make([]float64, t.k*t.k), make([]float64, t.k*min(height, hi-lo))
			for from := lo; from < hi; from += height {
				rows := min(height, hi-from)
				transposed := dense.View(games[:t.k*rows], t.k)
				dense.Transpose(transposed, dense.View(t.x[from*t.k:][:rows*t.k], rows))
				kernel.AddProduct(dense.View(sum, t.k), 1, transposed, transposed, true, 1)
			}
			return sum
		}, func(a, b []float64) []float64 { return floats.AddTo(a, a, b) })
		dense.Mirror(dense.View(gram, t.k))
	}
	return (floats.Dot(gram, gram) - floats.Dot(t.x, t.x)) / 2
}

// squareVariance is that of a squared correlation under shuffling. It depends on
// the rows only through their fourth powers, so heavy tails are allowed for.
func (t *Table) squareVariance() float64 {
	part := t.x[:min(len(t.x), t.k*max(256, 1<<16/t.k))]
	fourth := 0.0
	for _, v := range part {
		fourth += v * v * v * v
	}
	fourth /= max(floats.Dot(part, part), 1)
	k, rest := float64(t.k), 1-2*fourth
	moment := fourth*fourth/k + (4*fourth*fourth+3*(1-fourth)*(1-fourth))/(k*(k-1)) + rest*rest*(6+9/(k-3))/(k*(k-1)*(k-2))
	// Rows confined to fewer dimensions correlate more.
	confined := (k - 1) / float64(t.dimensions)
	return (moment - 1/((k-1)*(k-1))) * confined * confined
}

// strongestSignal tests the strongest edge against all the pairs it was picked
// from, which finds a few strong ties among many strangers.
func (t *tail) strongestSignal(ctx context.Context, edges []schema.Edge) float64 {
	strongest := -1.0
	for _, e := range edges {
		strongest = max(strongest, t.strength(e.Source, e.Target))
	}
	// Times 2 for the sign, which may have been picked from the table too.
	signal := math.Sqrt2 * math.Erfcinv(2*max(1e-15, min(2*t.expected(strongest), 0.5)))
	if signal < Significant {
		return 0
	}
	// Normal theory is far too kind to outliers and to few distinct values, so many shuffles must not come near either.
	const shuffles, near, mostPairs = 30, 0.85, 2e8
	wide := t.newTail(ctx, t.sign, min(shuffles*t.pairs(), max(t.pairs(), 1e7), mostPairs))
	if wide.shuffledCounts[t.bin(near*strongest)] > 0.25 || wide.expected(strongest) > 0.01 {
		return 0
	}
	return signal
}
