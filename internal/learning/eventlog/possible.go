package eventlog

import (
	"context"
	"math"
	"math/rand/v2"
)

// weighPossible weighs the given pairs and no others, at a cost that follows their number.
func (b *beliefs) weighPossible(ctx context.Context, keys []pairKey, found *Result) error {
	if err := b.add(ctx, keys); err != nil {
		return err
	}
	prior := newPrior(b.eventLog, 0.5)
	if err := b.settle(ctx, prior, found, func() { prior.fitToListedPairs(b) }); err != nil {
		return err
	}
	found.Ties, found.BetaStandardError = prior.ties, b.betaError()
	var err error
	found.OverRewired, err = b.overRewired(ctx, keys)
	return err
}

// betaError is the sandwich estimate for the mean share over the listed pairs. A copy that chance
// could also have made is only partly seen, which widens the error by the information lost.
func (b *beliefs) betaError() float64 {
	var copies, trials, seen float64
	var s sharing
	for e := range b.pairs {
		p := &b.pairs[e]
		copies, trials = copies+p.probability*p.copies, trials+p.copies+p.unshared
	}
	if copies == 0 {
		// With no copy at all, the error is that of one.
		return 2 * float64(len(b.pairs)) / float64(b.n) / max(1, trials)
	}
	share, squares := copies/trials, 0.0
	for e := range b.pairs {
		p := &b.pairs[e]
		off := p.probability*p.copies - share*(p.copies+p.unshared)
		squares += off * off
		b.gatherBeside(p, &s)
		for _, surprise := range s.surprises {
			copied := 1 - 1/(1+p.share*surprise)
			seen += p.probability * copied * copied
		}
	}
	// A few pairs can agree by luck, so the variance is at least that of a Poisson count.
	sampling := math.Sqrt(max(squares, seen)) / trials * copies / seen
	// More rows do not remove the model's approximations, such as counting a repeated game
	// as one cell. On simulated logs those put beta 5% to 9% too high.
	const approximation = 0.05
	return 2 * float64(len(b.pairs)) / float64(b.n) * math.Hypot(sampling, approximation*share)
}

// overRewired says by how many standard deviations the given pairs share more than
// those of rewired copies, in which each player keeps its number of ties.
func (l *eventLog) overRewired(ctx context.Context, keys []pairKey) (float64, error) {
	const copies, mostPairs = 32, 20_000
	var ends []int
	for e := 0; e < len(keys); e += 1 + len(keys)/mostPairs {
		i, j := keys[e].players()
		ends = append(ends, i, j)
	}
	means := make([]float64, 1+copies)
	l.threads.For(len(means), 1, func(_, at, _ int) {
		ends := append([]int(nil), ends...)
		if at > 0 {
			rand.New(rand.NewPCG(uint64(at), 3)).Shuffle(len(ends), func(a, b int) { ends[a], ends[b] = ends[b], ends[a] })
		}
		var s sharing
		var sum, pairs float64
		for e := 0; e < len(ends) && ctx.Err() == nil; e += 2 {
			if ends[e] != ends[e+1] {
				s.gather(l, ends[e], ends[e+1])
				// The evidence for a faint tie, so that pairs without one do not drown those with one.
				share := vagueTakeUp.mean() / 10
				for _, surprise := range s.surprises {
					sum += math.Log1p(share * surprise)
				}
				sum, pairs = sum-share*s.unshared, pairs+1
			}
		}
		means[at] = sum / max(1, pairs)
	})
	return deviations(means[0], means[1:], 0), ctx.Err()
}
