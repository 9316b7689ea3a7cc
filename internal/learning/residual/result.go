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

// SampledPairs yields a fixed random sample of all pairs, or all of them.
func (f *Fit) SampledPairs(yield func(i, j int) bool) {
	for _, k := range f.null.sample {
		if i, j := k.players(); !yield(int(i), int(j)) {
			return
		}
	}
}

// Spread is that of strangers' z-scores. It is 1 where the model holds, and more where it does not.
func (f *Fit) Spread() float64 { return f.null.spread }

// Sureness is the mean probability of the ties that the fit expects.
func (f *Fit) Sureness() float64 {
	squares := 0.0
	for _, p := range f.pairs {
		squares += p.probability * p.probability
	}
	return squares / max(1, f.listedTies())
}

// Sure reports whether those ties are, on average, likely ones.
func (f *Fit) Sure() bool { return f.Sureness() > 0.8 }

// Crowded reports whether the fit has clearly more ties than its prior allows for, and is unsure which they are.
func (f *Fit) Crowded() bool {
	const clearly = 1.2
	return f.Possible == nil && f.listedTies() > clearly*f.mostShare()*f.allPairs() && !f.Sure()
}

// Weighed returns the pairs of a finished fit.
func (f *Fit) Weighed() *weighed.Pairs {
	// The odds that a table has any network are put at 1 to 9, as one made up from noise does more harm than a faint one missed.
	anyNetwork := twogroups.Logistic(f.estimateTies(nil).LogBayesFactor - math.Log(9))
	pairs := &weighed.Pairs{Ties: max(f.listedTies(), f.prior.ties), Score: f.logOdds}
	pairs.Edges, pairs.Probability = make([]schema.Edge, len(f.pairs)), make([]float64, len(f.pairs))
	left, inflation := f.leftByShocks(), 1.0
	if f.Possible != nil {
		inflation += f.unevenness()
	}
	weigh := func(e int, p *pair) {
		weight := max(-StableRadius, min(StableRadius, p.weight/max(p.probability, 1e-300)))
		if p.weight == 0 {
			_, perWeight := f.zScore(p.i, p.j, 0)
			weight = max(-StableRadius, min(StableRadius, p.mean/perWeight))
		}
		// More than doubling a weight would rest on too few shared games.
		_, kept := f.overlap(p.i, p.j)
		pairs.Edges[e] = schema.Edge{Source: int(p.i), Target: int(p.j), Weight: weight / inflation / max(0.5, kept*left[p.i]*left[p.j])}
		pairs.Probability[e] = anyNetwork * p.probability
	}
	f.Threads.For(len(f.pairs), 4096, func(_, lo, hi int) {
		for e := lo; e < hi; e++ {
			weigh(e, &f.pairs[e])
		}
	})
	return pairs
}

// leftByShocks is the share of each player's own deviation that outlasts the known shocks. The mean
// of a small group holds much of each member's own actions, which are shrunk along with its shock.
func (f *Fit) leftByShocks() []float64 {
	left := slices.Repeat([]float64{1}, f.N)
	for s, shock := range f.Shocks {
		for place, i := range shock.Players {
			left[i] *= math.Sqrt(1 - shock.Exposures[place]*shock.Exposures[place]*(1-f.common.shockGains[s]*f.common.shockGains[s]))
		}
	}
	return left
}

// logOdds is the posterior log odds that i < j are tied.
func (f *Fit) logOdds(i, j int) float64 {
	if p := f.find(int32(i), int32(j)); p != nil {
		logRatio, _ := f.ties.Weigh(p.z - p.echo)
		return p.logPrior + logRatio
	}
	if f.Possible != nil {
		return -math.MaxFloat64
	}
	_, logOdds := f.weigh(int32(i), int32(j))
	return logOdds
}

// OtherSign estimates how many pairs are clearly tied in the direction that the
// fit does not allow, and lists those that it saw, the clearest first.
func (f *Fit) OtherSign(ctx context.Context) (count float64, seen []schema.Edge, err error) {
	// A sample of this size holds dozens of a large table's ties, at a small part of a scan's cost.
	size := min(f.N, max(1024, f.N/8))
	chosen := rand.New(rand.NewPCG(0, 3)).Perm(f.N)[:size]
	pairs := float64(size) * float64(size-1) / 2
	// Chance passes this bar in one table of ten, and one pair alone is passed over.
	bar := twogroups.Deviate(0.1 / pairs)
	found, err := f.scanBeyond(ctx, f.correlations(chosen), -f.Signs.Direction(), bar)
	for _, p := range found {
		first, second := p.players()
		i, j := chosen[first], chosen[second]
		if z, _ := f.zScore(int32(i), int32(j), 0); -z > bar {
			seen = append(seen, schema.Edge{Source: min(i, j), Target: max(i, j), Weight: z})
		}
	}
	slices.SortStableFunc(seen, func(a, b schema.Edge) int { return cmp.Compare(a.Weight, b.Weight) })
	return float64(max(0, len(seen)-1)) * f.allPairs() / pairs, seen, err
}
