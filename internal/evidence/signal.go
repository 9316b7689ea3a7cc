package evidence

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/dense"
	"github.com/graphlearn/graphlearn/internal/kernel"
	"github.com/graphlearn/graphlearn/internal/parallel"
	"github.com/graphlearn/graphlearn/schema"
)

// Significant is the signal that noise stays below some 99 times in 100.
const Significant = 2.5

// Verdict compares a table, and a network learned from it, with chance.
type Verdict struct {
	// Signal is how far the table is from chance, in standard deviations.
	Signal float64
	// BeyondChance is the share of the edges that are stronger than chance
	// accounts for. It is a low estimate of the share that are real.
	BeyondChance float64
}

// Compare costs O(NK min(N, K) + edges K), far less than one look at every pair of a large table.
func (t *Table) Compare(ctx context.Context, edges []schema.Edge, sign float64) (Verdict, error) {
	if !t.Testable() {
		return Verdict{}, nil
	}
	verdict := Verdict{Signal: t.spreadSignal(ctx)}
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
		verdict.Signal = max(verdict.Signal, null.strongestSignal(edges))
	}
	return verdict, ctx.Err()
}

// spreadSignal tests the sum of all pairs' squared correlations, which many weak ties raise.
func (t *Table) spreadSignal(ctx context.Context) float64 {
	const maxDraws, beyondDoubt = 16, 5
	observed := t.squaredCorrelations()
	var shuffle *Table
	var total, signal float64
	for draw := 1; draw <= maxDraws && ctx.Err() == nil; draw++ {
		shuffle = t.shuffled(-draw, shuffle)
		total += shuffle.squaredCorrelations()
		mean := total / float64(draw)
		// Under chance the pairs are uncorrelated, and their sum is near a chi-squared, skewed when few.
		excess := (observed - mean) / math.Sqrt(t.pairs()*t.squareVariance()*(1+1/float64(draw)))
		side := float64(min(t.n-1, t.dimensions))
		freedom := side * (side - 1) / 2
		signal = (math.Cbrt(1+excess*math.Sqrt(2/freedom)) - 1 + 2/(9*freedom)) / math.Sqrt(2/(9*freedom))
		if signal > beyondDoubt || draw >= maxDraws/4 && len(t.x) > 1e6 {
			break
		}
	}
	if math.IsNaN(signal) {
		return 0
	}
	return signal
}

// squaredCorrelations uses ‖X Xᵀ‖ = ‖XᵀX‖ to work on the smaller side.
func (t *Table) squaredCorrelations() float64 {
	var gram []float64
	if t.n <= t.k {
		gram = dense.Gram(t.x, t.n, 1, t.threads)
	} else {
		gram = parallel.Reduce(t.threads, t.n, max(t.grain(), t.n/16), func(lo, hi int) []float64 {
			const height = 512
			sum, games := make([]float64, t.k*t.k), make([]float64, t.k*min(height, hi-lo))
			for from := lo; from < hi; from += height {
				rows := min(height, hi-from)
				transposed := dense.View(games[:t.k*rows], t.k)
				dense.Transpose(transposed, dense.View(t.x[from*t.k:][:rows*t.k], rows))
				kernel.AddProduct(dense.View(sum, t.k), 1, transposed, transposed, false, 1)
			}
			return sum
		}, func(a, b []float64) []float64 { return floats.AddTo(a, a, b) })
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
func (t *tail) strongestSignal(edges []schema.Edge) float64 {
	best, strongest := edges[0], math.Inf(-1)
	for _, e := range edges {
		if s := t.strength(e.Source, e.Target); s > strongest {
			best, strongest = e, s
		}
	}
	// By ranks too, since one outlier in the same game makes any two players correlate.
	byRanks := strength(floats.Dot(ranks(t.row(best.Source)), ranks(t.row(best.Target))), t.sign, t.n)
	// Times 2 for the sign, which may have been picked from the table too.
	chance := 2 * max(t.expected(strongest), t.pairs()*upperTail(deviate(byRanks, t.dimensions)))
	return math.Sqrt2 * math.Erfcinv(2*max(1e-15, min(chance, 0.5)))
}

// ranks are centred and have length 1.
func ranks(x []float64) []float64 {
	order, ranks := make([]int, len(x)), make([]float64, len(x))
	floats.ArgsortStable(slices.Clone(x), order)
	for rank, i := range order {
		ranks[i] = float64(rank) - float64(len(x)-1)/2
	}
	project(ranks, nil)
	return ranks
}

// Persistence is the mean correlation of a player's action with its action in
// the next game. A shuffle assumes that it is near 0.
func (t *Table) Persistence() float64 {
	part := t.sample(256)
	sum := 0.0
	for i := range part.n {
		sum += floats.Dot(part.row(i)[1:], part.row(i)[:t.k-1])
	}
	return sum / float64(part.n)
}
