// Package evaluate measures a learned network against a known one.
package evaluate

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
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
	// Sampled says that the measures are estimates from a sample of the pairs.
	Sampled bool `json:"sampled"`
}

// Rank measures score, which it calls with i < j and from many goroutines.
//
// It holds the scores of the true edges only. It ranks every pair of up to
// 20,000 players; above that, the 200 million pairs of a fixed random sample of
// the players with all others.
func Rank(ctx context.Context, players int, truth []schema.Edge, score func(i, j int) float64) (Ranking, error) {
	if err := checkPairs(players, truth); err != nil {
		return Ranking{}, err
	}
	return rank(ctx, players, pairsOf(truth), nil, score, maxPairs)
}

const maxPairs = 200_000_000

// rank leaves out the known pairs, none of which may be in truth.
func rank(ctx context.Context, n int, truth, known []schema.Edge, score func(i, j int) float64, maxPairs int64) (Ranking, error) {
	chosen, sampled := choose(n, maxPairs)
	ranked := func(pairs []schema.Edge) []schema.Edge {
		return slices.DeleteFunc(slices.Clone(pairs), func(e schema.Edge) bool { return !chosen[e.Source] && !chosen[e.Target] })
	}
	counts := newTally(ranked(truth), score)
	if len(counts.levels) == 0 {
		return Ranking{}, errNoTrueEdge
	}
	counts.others = counts.scan(ctx, n, func(i int, visit func(j int)) {
		for j := 0; j < n && chosen[i]; j++ {
			if j > i || !chosen[j] {
				visit(j)
			}
		}
	})
	if err := ctx.Err(); err != nil {
		return Ranking{}, err
	}
	floats.Sub(counts.others, counts.edges)
	counts.addPairs(ranked(known), -1)
	ranking, err := counts.measure()
	ranking.Sampled = sampled
	return ranking, err
}

// choose marks the players whose pairs are ranked.
func choose(n int, maxPairs int64) (chosen []bool, sampled bool) {
	if allPairs(n) <= maxPairs {
		return slices.Repeat([]bool{true}, n), false
	}
	chosen = make([]bool, n)
	for _, i := range rand.New(rand.NewPCG(0, 0)).Perm(n)[:maxPairs/int64(n)] {
		chosen[i] = true
	}
	return chosen, true
}

// TrueEdges counts the learned edges that the truth has too. Where the truth has
// a negative weight, the signs of the two must also agree.
func TrueEdges(truth, learned []schema.Edge) (count int) {
	truth = pairsOf(truth)
	signed := slices.ContainsFunc(truth, func(e schema.Edge) bool { return e.Weight < 0 })
	for _, e := range pairsOf(learned) {
		if at, found := slices.BinarySearchFunc(truth, e, schema.Edge.Compare); found && (!signed || (e.Weight < 0) == (truth[at].Weight < 0)) {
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
