package evaluate

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
	"github.com/graphlearn/graphlearn/schema"
)

// maxLogPairs is lower than maxPairs because a pair of a log costs more to score, and a sample of its pairs tells more.
const maxLogPairs = 20_000_000

// RankOpen is [Rank] on the pairs that the table leaves open, so that a learner gets no credit for
// what it was told: the known ties are left out, and so is every pair that is not a possible tie.
// Where given ties leave no true edge open, or nothing else, the measures are NaN.
//
// Above 20 million pairs of an event log, it ranks the true and the learned edges, which hold
// most of the best scores, and estimates the scores of the rest from a fixed random sample.
func RankOpen(ctx context.Context, table *schema.Table, truth, learned []schema.Edge, score func(i, j int) float64) (Ranking, error) {
	return rankOpen(ctx, table, truth, learned, score, maxLogPairs)
}

func rankOpen(ctx context.Context, table *schema.Table, truth, learned []schema.Edge, score func(i, j int) float64, maxLogPairs int64) (r Ranking, err error) {
	n, known := table.Players.Len(), pairsOf(table.KnownTies)
	if err := checkPairs(n, truth, learned, known, table.PossibleTies); err != nil {
		return r, err
	}
	open := difference(pairsOf(truth), known)
	switch {
	case table.PossibleTies != nil:
		possible := difference(pairsOf(table.PossibleTies), known)
		others := difference(possible, open)
		counts := newTally(difference(possible, others), score)
		counts.addPairs(others, 1)
		r, err = counts.measure()
	case table.Events != nil && allPairs(n) > maxLogPairs:
		r, err = rankStrata(ctx, n, open, known, pairsOf(learned), score, maxLogPairs)
	default:
		r, err = rank(ctx, n, open, known, score, maxPairs)
	}
	if (errors.Is(err, errNoTrueEdge) || errors.Is(err, errNoOtherPair)) && (known != nil || table.PossibleTies != nil) {
		return Ranking{AUC: math.NaN(), AveragePrecision: math.NaN(), PrecisionAtCount: math.NaN()}, nil
	}
	return r, err
}

// rankStrata scores every true and learned pair. Of the rest it scores, for each player, a run
// of others from a random start, which reaches every pair with the same chance.
func rankStrata(ctx context.Context, n int, truth, known, learned []schema.Edge, score func(i, j int) float64, sample int64) (Ranking, error) {
	listed := pairsOf(slices.Concat(truth, known, learned))
	counts, isListed, run := newTally(truth, score), sparse.FromEdges(n, listed, 0), max(1, int(sample/int64(n)))
	sampled := counts.scan(ctx, n, func(i int, visit func(j int)) {
		partners, _ := isListed.Row(i)
		start := rand.New(rand.NewPCG(0, uint64(i))).IntN(n - 1)
		for step := range run {
			j := (i + 1 + (start+step)%(n-1)) % n
			if _, found := slices.BinarySearch(partners, int32(j)); !found {
				visit(j)
			}
		}
	})
	if err := ctx.Err(); err != nil {
		return Ranking{}, err
	}
	counts.addCounts(sampled, float64(allPairs(n)-int64(len(listed))))
	counts.addPairs(difference(difference(learned, truth), known), 1)
	r, err := counts.measure()
	r.Sampled = true
	return r, err
}

func allPairs(n int) int64 { return int64(n) * int64(n-1) / 2 }

func checkPairs(n int, lists ...[]schema.Edge) error {
	for _, edges := range lists {
		for _, e := range edges {
			if min(e.Source, e.Target) < 0 || max(e.Source, e.Target) >= n {
				return fault.Invalid("an edge joins positions %d and %d, but there are %d players", e.Source, e.Target, n)
			}
		}
	}
	return nil
}

// pairsOf sorts a copy of the edges, without direction, repeats or loops.
func pairsOf(edges []schema.Edge) (pairs []schema.Edge) {
	for _, e := range edges {
		if e.Source != e.Target {
			pairs = append(pairs, schema.Edge{Source: min(e.Source, e.Target), Target: max(e.Source, e.Target), Weight: e.Weight})
		}
	}
	slices.SortStableFunc(pairs, schema.Edge.Compare)
	return slices.CompactFunc(pairs, func(a, b schema.Edge) bool { return a.Compare(b) == 0 })
}

// difference returns the pairs that are not among the sorted others.
func difference(pairs, others []schema.Edge) []schema.Edge {
	return slices.DeleteFunc(slices.Clone(pairs), func(e schema.Edge) bool {
		_, found := slices.BinarySearchFunc(others, e, schema.Edge.Compare)
		return found
	})
}
