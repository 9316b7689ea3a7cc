// Package evaluate measures a learned network against a known one.
package evaluate

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"sync/atomic"

	"gonum.org/v1/gonum/stat"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/schema"
)

// Ranking says how well a score puts the true edges before the other pairs.
// None of its measures depends on the order of pairs with equal scores.
type Ranking struct {
	// AUC is the chance that a true edge outscores another pair, a tie counting half.
	AUC float64 `json:"auc"`
	// AveragePrecision is the mean, over the true edges, of the share of true
	// edges among the pairs that score at least as much.
	AveragePrecision float64 `json:"averagePrecision"`
	// PrecisionAtCount is the share of true edges among the best pairs, taking
	// as many as there are true edges.
	PrecisionAtCount float64 `json:"precisionAtCount"`
	// Sampled says that only a sample of the players had their pairs ranked.
	Sampled bool `json:"sampled"`
}

// Rank measures score, which it calls with i < j and from many goroutines.
//
// It holds the scores of the true edges only. It ranks every pair of up to
// 20,000 players; above that, the 200 million pairs of a fixed random sample of
// the players with all others.
func Rank(ctx context.Context, players int, truth []schema.Edge, score func(i, j int) float64) (Ranking, error) {
	return rank(ctx, players, truth, score, 200_000_000)
}

func rank(ctx context.Context, n int, truth []schema.Edge, score func(i, j int) float64, maxPairs int64) (Ranking, error) {
	chosen, sampled := choose(n, maxPairs)
	var hits []float64
	for pair := range pairSet(truth) {
		if pair[0] < 0 || pair[1] >= n {
			return Ranking{}, fault.Invalid("a true edge joins positions %d and %d, but there are %d players", pair[0], pair[1], n)
		}
		if chosen[pair[0]] || chosen[pair[1]] {
			hits = append(hits, score(pair[0], pair[1]))
		}
	}
	if len(hits) == 0 {
		return Ranking{}, fault.Invalid("the truth has no edge between the players ranked: check that it uses the table's ids")
	}
	slices.Sort(hits)
	levels := slices.Compact(slices.Clone(hits))
	edges := newHistogram(levels)
	for _, hit := range hits {
		edges.add(hit)
	}

	var threads parallel.Threads
	var notANumber atomic.Bool
	parts := make([]histogram, threads.Count())
	for worker := range parts {
		parts[worker] = newHistogram(levels)
	}
	threads.For(n, 16, func(worker, lo, hi int) {
		for i := lo; i < hi && ctx.Err() == nil; i++ {
			for j := 0; j < n && chosen[i]; j++ {
				if j > i || !chosen[j] {
					if value := score(min(i, j), max(i, j)); math.IsNaN(value) {
						notANumber.Store(true)
					} else {
						parts[worker].add(value)
					}
				}
			}
		}
	})
	if err := ctx.Err(); err != nil {
		return Ranking{}, err
	}
	if notANumber.Load() {
		return Ranking{}, fault.Invalid("a pair's score is NaN, which has no rank")
	}
	pairs := parts[0].counts
	for _, part := range parts[1:] {
		for bin, count := range part.counts {
			pairs[bin] += count
		}
	}
	ranking, err := measure(edges.counts, pairs, float64(len(hits)))
	ranking.Sampled = sampled
	return ranking, err
}

// choose marks the players whose pairs are ranked.
func choose(n int, maxPairs int64) (chosen []bool, sampled bool) {
	if int64(n)*int64(n-1)/2 <= maxPairs {
		return slices.Repeat([]bool{true}, n), false
	}
	chosen = make([]bool, n)
	for _, i := range rand.New(rand.NewPCG(0, 0)).Perm(n)[:maxPairs/int64(n)] {
		chosen[i] = true
	}
	return chosen, true
}

// histogram has a bin for each of its ascending levels, and one for each interval around them.
type histogram struct {
	levels []float64
	counts []float64
}

func newHistogram(levels []float64) histogram {
	return histogram{levels, make([]float64, 2*len(levels)+1)}
}

func (h histogram) add(value float64) {
	if level := sort.SearchFloat64s(h.levels, value); level < len(h.levels) && h.levels[level] == value {
		h.counts[2*level+1]++
	} else {
		h.counts[2*level]++
	}
}

// measure walks from the best bin down. Each holds pairs[bin] pairs, edges[bin] of them true.
func measure(edges, pairs []float64, total float64) (Ranking, error) {
	var r Ranking
	var edgesAbove, pairsAbove float64
	for bin, size := range slices.Backward(pairs) {
		if size == 0 {
			continue
		}
		r.AUC += (size - edges[bin]) * (edgesAbove + edges[bin]/2)
		r.PrecisionAtCount += edges[bin] * min(max(total-pairsAbove, 0), size) / size
		edgesAbove, pairsAbove = edgesAbove+edges[bin], pairsAbove+size
		r.AveragePrecision += edges[bin] * edgesAbove / pairsAbove
	}
	if pairsAbove == total {
		return Ranking{}, fault.Invalid("the truth joins every pair, so there is nothing to rank: keep only its stronger edges")
	}
	r.AUC /= total * (pairsAbove - total)
	r.AveragePrecision /= total
	r.PrecisionAtCount /= total
	return r, nil
}

// pairSet ignores direction, repeats and loops.
func pairSet(edges []schema.Edge) map[[2]int]bool {
	set := make(map[[2]int]bool, len(edges))
	for _, e := range edges {
		if e.Source != e.Target {
			set[[2]int{min(e.Source, e.Target), max(e.Source, e.Target)}] = true
		}
	}
	return set
}

// TrueEdges counts the learned edges that the truth has too.
func TrueEdges(truth, learned []schema.Edge) (count int) {
	known := pairSet(truth)
	for pair := range pairSet(learned) {
		if known[pair] {
			count++
		}
	}
	return count
}

// RSquared is the paper's measure of the benefits: the share of the true values'
// variance that a straight line in the learned ones explains.
func RSquared(truth, learned []float64) (float64, error) {
	if len(truth) != len(learned) {
		return 0, fault.Invalid("there are %d true benefits and %d learned ones: they must cover the same players and games", len(truth), len(learned))
	}
	r := stat.Correlation(truth, learned, nil)
	if math.IsNaN(r) {
		return 0, fault.Invalid("R² needs true and learned benefits that are numbers, and not all equal")
	}
	return r * r, nil
}
