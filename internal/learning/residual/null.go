package residual

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/learning/factor"
	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
)

// null is Efron's empirical null: where strangers' z-scores really lie. On a table
// that follows the model it is 0 and 1. Repeated games, memory that is left and
// many weak shocks widen it, and centred games shift it.
type null struct {
	centre, spread float64
	// sample is a fixed random sample of all pairs, or all of them.
	sample []key
}

// zScore is the weight that a pair would take if it were free, in standard errors and
// in the direction of Signs. perWeight is what a weight of 1 adds to it.
func (f *Fit) zScore(i, j int32, weight float64) (z, perWeight float64) {
	first, second := &f.players[i], &f.players[j]
	correlation := kernel.Dot32(f.row(f.r, i), f.row(f.r, j)) / (first.length * second.length)
	games, _ := f.overlap(i, j)
	// The responses include the pair's own weight, which its free value must not depend on.
	response := max(2, first.response+second.response-2*weight*(correlation+weight))
	// Doubtful neighbours give way as this weight rises, and so would seem to confirm it. This is Onsager's correction.
	reaction := min(0.5, (first.doubt+second.doubt)/(games*response*response))
	perWeight = response * math.Sqrt(games)
	z = deviate(correlation, games) + (1-reaction)*perWeight*weight
	if tame := f.tame(z, i, j); z != 0 {
		z, perWeight = tame, perWeight*tame/z
	}
	direction := f.Signs.Direction() / f.null.spread
	return direction * (z - f.null.centre), direction * perWeight
}

// deviate is the standard normal value that is as rare as this correlation among strangers.
func deviate(correlation, freedom float64) float64 {
	return math.Copysign(math.Sqrt(-max(1, freedom-1.5)*math.Log1p(-min(correlation*correlation, 1-1e-6))), correlation)
}

// correlationAt is the inverse of deviate.
func correlationAt(z, freedom float64) float64 {
	return math.Copysign(math.Sqrt(-math.Expm1(-z*z/max(1, freedom-1.5))), z)
}

// overlap allows for gaps, which count as 0. It returns the degrees of freedom that give
// strangers' correlation its variance, and the share of a tie's correlation that the gaps leave.
func (f *Fit) overlap(i, j int32) (freedom, kept float64) {
	if f.Observed == nil {
		return f.Freedom, 1
	}
	var first, second, both int
	for word, mine := range f.Observed[i] {
		theirs := f.Observed[j][word]
		first, second, both = first+bits.OnesCount64(mine), second+bits.OnesCount64(theirs), both+bits.OnesCount64(mine&theirs)
	}
	// Players who seldom meet are given the overlap of chance, as their correlation is the fill's doing.
	chance := float64(first) * float64(second) / f.Games
	shared := max(1, chance, float64(both))
	return f.Freedom * chance / shared, shared / math.Sqrt(float64(max(1, first*second)))
}

// measureKurtoses finds the players whose actions are mostly a few large ones.
func (f *Fit) measureKurtoses() {
	games := float64(f.k)
	// Three standard errors of a normal sample's kurtosis.
	allowance := 3 + 3*math.Sqrt(24/games)
	f.kurtoses = make([]float64, f.N)
	f.eachPlayer(func(i int32) {
		sum := 0.0
		for _, v := range f.given(i) {
			sum += v * v * v * v
		}
		if kurtosis := sum * games; kurtosis > allowance {
			f.kurtoses[i] = math.Sqrt(kurtosis / math.Sqrt(games))
		}
	})
}

// tame lowers the z-score of two players who each act rarely. Their coincidences
// follow Poisson's law, whose tail is far heavier than the normal one; this is its deviance.
func (f *Fit) tame(z float64, i, j int32) float64 {
	skew := f.kurtoses[i] * f.kurtoses[j]
	excess := skew * math.Abs(z)
	if excess < 1e-3 {
		return z
	}
	return math.Copysign(math.Sqrt(2*((1+excess)*math.Log1p(excess)-excess))/skew, z)
}

// measureCentre finds games that were centred, or that are shares of a whole. Strangers then correlate by -1/(N-1).
func (f *Fit) measureCentre() {
	// Substitutes at the brink of instability leave the games' means a quarter of strangers' variance.
	const centred = 0.1
	sums := factor.Common(f.N).Series(f.x, f.k)
	if f.null.centre = 0; f.N > 2 && floats.Dot(sums, sums) < centred {
		f.null.centre = deviate(-1/float64(f.N-1), f.Freedom)
	}
}

// measureNull goes by quantiles, which the few ties among the sampled pairs hardly move.
func (f *Fit) measureNull() {
	if f.null.sample == nil && f.Population == 0 {
		f.null.sample = samplePairs(f.N, max(4096, min(16384, 1<<20/f.k)))
	}
	f.null.spread = 1
	if f.Population > 0 {
		return // the sample's ties would widen it
	}
	scores := make([]float64, len(f.null.sample))
	f.Threads.For(len(scores), 1+1<<16/f.k, func(_, lo, hi int) {
		for s := lo; s < hi; s++ {
			i, j := f.null.sample[s].players()
			scores[s], _ = f.zScore(i, j, 0)
		}
	})
	slices.Sort(scores)
	// One standard deviation of a normal distribution lies between its median and each of these.
	const below, above = 0.1587, 0.8413
	quantile := func(share float64) float64 { return scores[int(share*float64(len(scores)))] }
	median := quantile(0.5)
	spread := median - quantile(below) // the side without ties
	if f.Signs == Mixed {
		spread = (quantile(above) - quantile(below)) / 2
	}
	standardError := 1.6 / math.Sqrt(float64(len(scores))) // about that of either estimate
	f.null.spread = 1 + beyondNoise(max(0, spread-1), standardError)
	if f.Signs != Mixed {
		f.null.spread = max(f.null.spread, slightSpread(scores))
	}
}

// slightSpread measures the few percent of extra spread that quantiles cannot, from the root mean
// square of the sorted z-scores below 0. Among many pairs even that much would pass for faint ties.
func slightSpread(scores []float64) float64 {
	// What an estimated treatment leaves is about this much. A larger excess is left to the quantiles, as it may be a few ties of the other sign.
	const usual = 0.04
	count, _ := slices.BinarySearch(scores, 0)
	if count == 0 {
		return 1
	}
	excess := math.Sqrt(floats.Dot(scores[:count], scores[:count])/float64(count)) - 1
	return 1 + max(0, min(2*usual, excess))*usual*usual/(usual*usual+1/float64(2*count))
}

// TailLean is the skewness of the pairs' z-scores, in standard errors. It is above 0 where the pairs that stand
// out are complements, and is not moved by a shift of them all. Players who act rarely do not skew it, as their z-scores are tamed.
func (f *Fit) TailLean() float64 {
	// The ties are a share of the pairs that falls as 1/N, so a large table needs a large sample.
	players := rand.New(rand.NewPCG(0, 7)).Perm(f.N)[:min(f.N, max(512, min(f.N/16, 8192)))]
	powers := parallel.Reduce(f.Threads, len(players), 32, func(lo, hi int) []float64 {
		sums := make([]float64, 4)
		for a := lo; a < hi; a++ {
			for _, other := range players[:a] {
				z, _ := f.zScore(int32(players[a]), int32(other), 0)
				sums[0], sums[1], sums[2], sums[3] = sums[0]+1, sums[1]+z, sums[2]+z*z, sums[3]+z*z*z
			}
		}
		return sums
	}, func(a, b []float64) []float64 { return floats.AddTo(a, a, b) })
	pairs, mean := powers[0], powers[1]/powers[0]
	variance := max(1e-12, powers[2]/pairs-mean*mean)
	return (powers[3]/pairs - 3*mean*variance - mean*mean*mean) / math.Pow(variance, 1.5) * math.Sqrt(pairs/6)
}

// beyondNoise is Breiman's garrote: 0 within two standard errors, and nearly the estimate itself far outside them.
func beyondNoise(estimate, standardError float64) float64 {
	if math.Abs(estimate) <= 2*standardError {
		return 0
	}
	return estimate - 4*standardError*standardError/estimate
}

// samplePairs draws so many pairs of n players, or lists all. 4,096 measure a spread to under 2%.
func samplePairs(n, size int) (sample []key) {
	random := rand.New(rand.NewPCG(0, 2))
	if n*(n-1)/2 <= size {
		for i := range int32(n) {
			for j := i + 1; j < int32(n); j++ {
				sample = append(sample, keyOf(i, j))
			}
		}
		// Shuffled, so that the first few are a sample too.
		random.Shuffle(len(sample), func(a, b int) { sample[a], sample[b] = sample[b], sample[a] })
		return sample
	}
	for len(sample) < size {
		if i, j := random.Int32N(int32(n)), random.Int32N(int32(n)); i != j {
			sample = append(sample, keyOf(i, j))
		}
	}
	return sample
}
