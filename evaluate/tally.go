package evaluate

import (
	"context"
	"math"
	"slices"
	"sort"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/schema"
)

var (
	errNoTrueEdge  = fault.Invalid("the truth has no edge between the players ranked: check that it uses the table's ids")
	errNoOtherPair = fault.Invalid("the truth joins every pair, so there is nothing to rank: keep only its stronger edges")
)

// tally counts pairs by their score. It has a bin for each score of a true edge, and one for each interval around them.
type tally struct {
	score  func(i, j int) float64
	levels []float64
	// edges counts the true edges in each bin, and others the other pairs.
	edges, others []float64
	notANumber    atomic.Bool
}

func newTally(truth []schema.Edge, score func(i, j int) float64) *tally {
	hits := make([]float64, len(truth))
	for at, e := range truth {
		hits[at] = score(e.Source, e.Target)
	}
	t := &tally{score: score, levels: slices.Compact(slices.Sorted(slices.Values(hits)))}
	t.edges, t.others = make([]float64, 2*len(t.levels)+1), make([]float64, 2*len(t.levels)+1)
	for _, hit := range hits {
		t.edges[t.bin(hit)]++
	}
	return t
}

func (t *tally) bin(value float64) int {
	if math.IsNaN(value) {
		t.notANumber.Store(true)
	}
	level := sort.SearchFloat64s(t.levels, value)
	if level < len(t.levels) && t.levels[level] == value {
		return 2*level + 1
	}
	return 2 * level
}

func (t *tally) addPairs(pairs []schema.Edge, times float64) {
	for _, e := range pairs {
		t.others[t.bin(t.score(e.Source, e.Target))] += times
	}
}

// addCounts adds the counts of a sample, scaled to the number of pairs that it stands for.
func (t *tally) addCounts(counts []float64, pairs float64) {
	if sampled := floats.Sum(counts); sampled > 0 {
		floats.AddScaled(t.others, pairs/sampled, counts)
	}
}

// scan returns the count in each bin of the pairs that partners visits for each of n players.
func (t *tally) scan(ctx context.Context, n int, partners func(i int, visit func(j int))) []float64 {
	var threads parallel.Threads
	parts := make([][]float64, threads.Count())
	for worker := range parts {
		parts[worker] = make([]float64, len(t.others))
	}
	threads.For(n, 16, func(worker, lo, hi int) {
		for i := lo; i < hi && ctx.Err() == nil; i++ {
			partners(i, func(j int) { parts[worker][t.bin(t.score(min(i, j), max(i, j)))]++ })
		}
	})
	for _, part := range parts[1:] {
		floats.Add(parts[0], part)
	}
	return parts[0]
}

// measure walks from the best bin down.
func (t *tally) measure() (Ranking, error) {
	total, others := floats.Sum(t.edges), 0.0
	var r Ranking
	var edgesAbove, pairsAbove float64
	for bin, edges := range slices.Backward(t.edges) {
		size := edges + t.others[bin]
		if size == 0 {
			continue
		}
		r.AUC += t.others[bin] * (edgesAbove + edges/2)
		r.PrecisionAtCount += edges * min(max(total-pairsAbove, 0), size) / size
		edgesAbove, pairsAbove, others = edgesAbove+edges, pairsAbove+size, others+t.others[bin]
		r.AveragePrecision += edges * edgesAbove / pairsAbove
	}
	switch {
	case t.notANumber.Load():
		return Ranking{}, fault.Invalid("a pair's score is NaN, which has no rank")
	case total == 0:
		return Ranking{}, errNoTrueEdge
	case others == 0:
		return Ranking{}, errNoOtherPair
	}
	r.AUC /= total * others
	r.AveragePrecision /= total
	r.PrecisionAtCount /= total
	return r, nil
}
