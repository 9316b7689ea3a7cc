package residual

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/graphlearn/graphlearn/internal/learning/twogroups"
	"github.com/graphlearn/graphlearn/internal/learning/weighed"
	"github.com/graphlearn/graphlearn/schema"
)

// Factors is the number of common factors that are taken out.
func (f *Fit) Factors() int { return len(f.common.gains) }

// Misfit is how many times as widely strangers' z-scores spread as they would if the model held.
func (f *Fit) Misfit() float64 { return f.null.spread }

// Weighed returns the pairs of a finished fit.
func (f *Fit) Weighed() *weighed.Pairs {
	// The odds that a table has any network are put at 1 to 9, as one made up from noise does more harm than a faint one missed.
	anyNetwork := twogroups.Logistic(f.estimateTies(nil).LogBayesFactor - math.Log(9))
	pairs := &weighed.Pairs{Ties: f.listedTies() + f.prior.unlistedTies, Score: f.logOdds}
	pairs.Edges, pairs.Probability = make([]schema.Edge, len(f.pairs)), make([]float64, len(f.pairs))
	for e, p := range f.pairs {
		weight := p.weight / p.probability
		if p.weight == 0 {
			_, perWeight := f.zScore(p.i, p.j, 0)
			_, mean := f.ties.Weigh(p.z)
			weight = max(-StableRadius, min(StableRadius, mean/perWeight))
		}
		// More than doubling a weight would rest on too few shared games.
		_, kept := f.overlap(p.i, p.j)
		pairs.Edges[e] = schema.Edge{Source: int(p.i), Target: int(p.j), Weight: weight / max(0.5, kept)}
		pairs.Probability[e] = anyNetwork * p.probability
	}
	return pairs
}

// logOdds is the posterior log odds that i < j are tied.
func (f *Fit) logOdds(i, j int) float64 {
	p := f.find(int32(i), int32(j))
	if p == nil {
		if f.Possible != nil {
			return -math.MaxFloat64
		}
		p = &pair{logPrior: f.prior.logOdds(f.prior.features(int32(i), int32(j)))}
		p.z, _ = f.zScore(int32(i), int32(j), 0)
	}
	logRatio, _ := f.ties.Weigh(p.z)
	return p.logPrior + logRatio
}

// OtherSign estimates how many pairs are clearly tied in the direction that the
// fit does not allow, and lists those that it saw, the clearest first.
func (f *Fit) OtherSign(ctx context.Context) (count float64, seen []schema.Edge, err error) {
	// A sample of this size holds dozens of a large table's ties, at a small part of a scan's cost.
	size := min(f.N, max(1024, f.N/8))
	residuals, players := make([]float64, 0, size*f.k), make([]player, 0, size)
	chosen := rand.New(rand.NewPCG(0, 3)).Perm(f.N)[:size]
	for _, i := range chosen {
		residuals, players = append(residuals, f.row(f.r, int32(i))...), append(players, f.players[i])
	}
	pairs := float64(size) * float64(size-1) / 2
	// Chance passes this bar in one table of ten, and one pair alone is passed over.
	bar := twogroups.Deviate(0.1 / pairs)
	found, err := f.scanBeyond(ctx, residuals, players, -f.Signs.Direction(), bar)
	for _, p := range found {
		i, j := chosen[p[0]], chosen[p[1]]
		if z, _ := f.zScore(int32(i), int32(j), 0); -z > bar {
			seen = append(seen, schema.Edge{Source: min(i, j), Target: max(i, j), Weight: z})
		}
	}
	slices.SortStableFunc(seen, func(a, b schema.Edge) int { return cmp.Compare(a.Weight, b.Weight) })
	return float64(max(0, len(seen)-1)) * f.allPairs() / pairs, seen, err
}
