package residual

import (
	"math"
	"math/rand/v2"

	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
)

// balance scales all weights together until the possible ties' residuals are
// uncorrelated in the mean. That is the moment estimate of beta, which owes nothing to the prior.
func (f *Fit) balance() {
	const steps, mostChange = 3, 0.25
	for step := 0; step < steps && f.Signs != Mixed; step++ {
		excess, slope := f.meanCovariance()
		// A tenth of the standard error of the excess is not worth another pass.
		if !(slope*f.Signs.Direction() > 0) || math.Abs(excess) < 0.1*math.Sqrt(float64(len(f.pairs))/f.Freedom) {
			return
		}
		for e := range f.pairs {
			f.pairs[e].weight *= 1 + max(-mostChange, min(mostChange, excess/slope))
		}
		f.keepStable()
		f.refresh()
	}
}

// meanCovariance sums the covariances of the listed pairs' residuals, and says how fast that sum falls as all weights grow in proportion.
func (f *Fit) meanCovariance() (excess, slope float64) {
	sums := parallel.Reduce(f.Threads, len(f.pairs), 1<<13, func(lo, hi int) (sums [2]float64) {
		for _, p := range f.pairs[lo:hi] {
			first, second := f.row(f.r, p.i), f.row(f.r, p.j)
			covariance := kernel.Dot32(first, second)
			// W X = X - R
			sums[0] += covariance - f.null.centre/math.Sqrt(f.Freedom)
			sums[1] += kernel.Dot32(f.row(f.x, p.i), second) + kernel.Dot32(first, f.row(f.x, p.j)) - 2*covariance
		}
		return sums
	}, func(a, b [2]float64) [2]float64 { return [2]float64{a[0] + b[0], a[1] + b[1]} })
	return sums[0], sums[1]
}

// RelativeError is the standard error of the weights' sum over that sum, in a fit on possible ties.
func (f *Fit) RelativeError() float64 {
	if f.Signs == Mixed {
		// Each tie's size has its own error.
		variance, sum := 0.0, 0.0
		for _, p := range f.pairs {
			_, perWeight := f.zScore(p.i, p.j, p.weight)
			variance, sum = variance+1/(perWeight*perWeight), sum+math.Abs(p.weight)
		}
		return math.Sqrt(variance) / sum
	}
	_, slope := f.meanCovariance()
	sampling := f.null.spread * f.meanSquare() * math.Sqrt(float64(len(f.pairs))/f.Freedom) / math.Abs(slope)
	// The correction for uneven weights is itself only an estimate.
	return math.Hypot(sampling, f.unevenness())
}

// unevenness is the share by which doubt about the ties inflates their weights. The fitted weights are more even
// than the true ones, whose echoes are stronger: in (I - W)⁻² = I + 2W + 3W² + 4W³, the last
// term raises a tie's covariance by 4 times a player's sum of the weights' variances.
func (f *Fit) unevenness() (share float64) {
	for _, p := range f.players {
		share += p.doubt / (p.response * p.response * f.Freedom) / float64(f.N)
	}
	return share
}

// LeadOverRewired says by how many standard deviations the possible ties' actions correlate
// more than those of a copy in which each player keeps its number of ties, but has random partners.
func (f *Fit) LeadOverRewired() float64 {
	// So many pairs settle the question wherever there is a network worth having.
	const mostPairs = 200_000
	stride, random := 1+len(f.pairs)/mostPairs, rand.New(rand.NewPCG(0, 4))
	strength := func(i, j int32) float64 {
		first, second := f.row(f.x, i), f.row(f.x, j)
		correlation := kernel.Dot32(first, second) / math.Sqrt(max(1e-300, kernel.Dot32(first, first)*kernel.Dot32(second, second)))
		if f.Signs == Mixed {
			return correlation * correlation
		}
		return f.Signs.Direction() * correlation
	}
	var sum, squares float64
	for e := 0; e < len(f.pairs); e += stride {
		p, other := f.pairs[e], f.pairs[random.IntN(len(f.pairs))]
		player, partner := [2]int32{p.i, p.j}[random.IntN(2)], [2]int32{other.i, other.j}[random.IntN(2)]
		if partner != player {
			lead := strength(p.i, p.j) - strength(player, partner)
			sum, squares = sum+lead, squares+lead*lead
		}
	}
	return sum / math.Sqrt(max(squares, 1e-300))
}

// Lean is the mean correlation of the possible ties, in standard errors. It is above 0 among complements.
func (f *Fit) Lean() float64 {
	sum := f.Threads.Sum(len(f.Possible), 1<<13, func(lo, hi int) (sum float64) {
		for _, e := range f.Possible[lo:hi] {
			sum += kernel.Dot32(f.row(f.x, int32(e.Source)), f.row(f.x, int32(e.Target)))
		}
		return sum
	})
	return sum * math.Sqrt(f.Freedom/float64(max(1, len(f.Possible))))
}
