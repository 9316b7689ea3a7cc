package residual

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
)

// null is Efron's empirical null: where strangers' z-scores really lie. On a table
// that follows the model it is 0 and 1. Repeated games, memory that is left and
// many weak shocks widen it, and centred games shift it.
type null struct {
	centre, spread float64
	// sample is a fixed random sample of all pairs, or all of them.
	sample [][2]int32
}

// zScore is the weight that a pair would take if it were free, in standard errors and
// in the direction of Signs. perWeight is what a weight of 1 adds to it.
func (f *Fit) zScore(i, j int32, weight float64) (z, perWeight float64) {
	first, second := &f.players[i], &f.players[j]
	correlation := kernel.Dot(f.row(f.r, i), f.row(f.r, j)) / (first.length * second.length)
	games, _ := f.overlap(i, j)
	perWeight = (first.response + second.response) * math.Sqrt(games)
	z = deviate(correlation, games) + perWeight*weight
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
		for _, v := range f.row(f.Rows, i) {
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

// measureNull goes by quantiles, which the few ties among the sampled pairs hardly move.
func (f *Fit) measureNull() {
	if f.null.sample == nil {
		f.null.sample = samplePairs(f.N)
	}
	f.null.centre, f.null.spread = 0, 1
	if f.Population > 0 {
		return
	}
	scores := make([]float64, len(f.null.sample))
	f.Threads.For(len(scores), 1+1<<16/f.k, func(_, lo, hi int) {
		for s := lo; s < hi; s++ {
			scores[s], _ = f.zScore(f.null.sample[s][0], f.null.sample[s][1], 0)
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
	// Ties still to be found shift the median their own way, so only a shift against them counts.
	if f.Signs == Mixed || median < 0 {
		f.null.centre = f.Signs.Direction() * beyondNoise(median, standardError*f.null.spread)
	}
}

// beyondNoise is Breiman's garrote: 0 within two standard errors, and nearly the estimate itself far outside them.
func beyondNoise(estimate, standardError float64) float64 {
	if math.Abs(estimate) <= 2*standardError {
		return 0
	}
	return estimate - 4*standardError*standardError/estimate
}

func samplePairs(n int) (sample [][2]int32) {
	const size = 4096 // measures a spread to 2.5%
	if n*(n-1)/2 <= size {
		for i := range int32(n) {
			for j := i + 1; j < int32(n); j++ {
				sample = append(sample, [2]int32{i, j})
			}
		}
		return sample
	}
	random := rand.New(rand.NewPCG(0, 2))
	for len(sample) < size {
		if i, j := random.Int32N(int32(n)), random.Int32N(int32(n)); i != j {
			sample = append(sample, [2]int32{min(i, j), max(i, j)})
		}
	}
	return sample
}
