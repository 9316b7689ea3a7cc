package evidence

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/numeric/dense"
	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
)

// sumOverPairs passes every pair's correlation to add, a run at a time, and
// returns the total of the width sums that add keeps.
func (t *Table) sumOverPairs(ctx context.Context, width int, add func(sums, correlations []float64)) []float64 {
	const height, stretch = 384, 256
	x := dense.View(t.x, t.n)
	return parallel.Reduce(t.threads, t.n, height, func(lo, hi int) []float64 {
		sums, tile := make([]float64, width), make([]float64, (hi-lo)*min(stretch, hi))
		for from := 0; from < hi && ctx.Err() == nil; from += stretch {
			columns := min(stretch, hi-from)
			clear(tile)
			kernel.AddProduct(dense.View(tile[:(hi-lo)*columns], hi-lo), 1,
				dense.Block(x, lo, 0, hi-lo, t.k), dense.Block(x, from, 0, columns, t.k), from == lo, 1)
			for i := max(lo, from); i < hi; i++ {
				add(sums, tile[(i-lo)*columns:][:min(columns, i-from)])
			}
		}
		return sums
	}, func(a, b []float64) []float64 { return floats.AddTo(a, a, b) })
}

// Strengths are binned by correlation times the root of the dimensions, which is
// near a standard normal under chance.
const bins, binsPerUnit = 1024, 64

// tail knows how many pairs chance alone would make as strong as a given one.
type tail struct {
	*Table
	sign float64
	// shuffledCounts has, for each bin, the pairs that a shuffle puts there or higher.
	shuffledCounts []float64
}

// newTail counts about so many pairs of shuffled tables.
func (t *Table) newTail(ctx context.Context, sign, pairs float64) *tail {
	const maxDraws = 100
	null := &tail{Table: t, sign: sign, shuffledCounts: make([]float64, bins)}
	part := t.sample(2 + int(math.Sqrt(2*pairs)))
	draws := max(1, min(maxDraws, int(pairs/part.pairs())))
	slope := sign * binsPerUnit * math.Sqrt(float64(t.dimensions))
	var shuffle *Table
	for draw := 0; draw < draws && ctx.Err() == nil; draw++ {
		shuffle = part.shuffled(draw, shuffle)
		counts := shuffle.sumOverPairs(ctx, bins, func(counts, correlations []float64) {
			for _, r := range correlations {
				if bin := int(slope * (r - shuffle.mean)); bin >= binsPerUnit {
					counts[min(bin, bins-1)]++
				}
			}
		})
		floats.AddScaled(null.shuffledCounts, t.pairs()/part.pairs()/float64(draws), counts)
	}
	for bin := bins - 2; bin >= 0; bin-- {
		null.shuffledCounts[bin] += null.shuffledCounts[bin+1]
	}
	return null
}

// orient measures a correlation from that of strangers, in the direction of a tie.
func orient(correlation, strangers, sign float64) float64 {
	return max(-1, min(1, sign*(correlation-strangers)))
}

func (t *tail) strength(i, j int) float64 {
	return orient(floats.Dot(t.row(i), t.row(j)), t.mean, t.sign)
}

func (t *tail) bin(strength float64) int {
	return max(0, min(bins-1, int(strength*binsPerUnit*math.Sqrt(float64(t.dimensions)))))
}

// expected is the larger of two counts: the shuffles', which sees heavy tails,
// and normal theory's, which reaches further out than any shuffle.
func (t *tail) expected(strength float64) float64 {
	return max(t.shuffledCounts[t.bin(strength)], t.pairs()*upperTail(deviate(strength, t.dimensions)))
}

// deviate is the standard normal value that is as rare as this correlation
// between random vectors in so many dimensions.
func deviate(correlation float64, dimensions int) float64 {
	return math.Copysign(math.Sqrt(-(float64(dimensions)-1.5)*math.Log1p(-min(correlation*correlation, 1-1e-15))), correlation)
}

// correlationAt is the inverse of deviate.
func correlationAt(deviate float64, dimensions int) float64 {
	return math.Copysign(math.Sqrt(-math.Expm1(-deviate*deviate/(float64(dimensions)-1.5))), deviate)
}

func upperTail(deviate float64) float64 { return math.Erfc(deviate/math.Sqrt2) / 2 }
