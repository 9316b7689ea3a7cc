// Package twogroups is Efron's two-groups model of pairs' z-scores. A stranger's
// is standard normal. A tie's is that plus its true z-score, whose distribution is
// estimated from all pairs together. Bayes' rule then weighs each pair.
package twogroups

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Ties is the distribution of the z-scores of ties.
type Ties struct {
	// positive is the share of ties whose true z-score is above 0.
	positive float64
	// These hold for a positive tie: its chance of each bin and, at each edge of
	// the bins, the log likelihood ratio to a stranger and the expected true z-score.
	chances, logRatios, means []float64
}

// Lognormal returns ties whose true z-scores have this median size and this
// standard deviation of its logarithm, and of which this share is positive.
func Lognormal(median, spread, positive float64) *Ties {
	median = max(smallestMean, min(largestZ, median))
	return newTies(newShape(grid().atoms, median, spread).shares(), positive)
}

func newTies(shares []float64, positive float64) *Ties {
	t := &Ties{positive: positive, chances: make([]float64, len(edges)-1), logRatios: make([]float64, len(edges)), means: make([]float64, len(edges))}
	atoms, logs := grid().atoms, make([]float64, len(shares))
	offsets := make([]float64, len(shares))
	for a, atom := range atoms {
		floats.AddScaled(t.chances, shares[a], atom.chances)
		offsets[a] = math.Log(shares[a]) - math.Log1p(atom.variance)/2
	}
	for b, z := range edges {
		for a, atom := range atoms {
			logs[a] = offsets[a] - (z-atom.mean)*(z-atom.mean)/(2*(1+atom.variance))
		}
		top, sum, mean := floats.Max(logs), 0.0, 0.0
		for a, atom := range atoms {
			if logs[a] > top-30 {
				weight := math.Exp(logs[a] - top)
				sum, mean = sum+weight, mean+weight*(atom.mean+atom.variance*z)/(1+atom.variance)
			}
		}
		t.logRatios[b], t.means[b] = top+math.Log(sum)+z*z/2, max(0, mean/sum)
	}
	return t
}

// Weigh returns the logarithm of how much likelier z is for a tie than for
// strangers, and the true z-score to expect if it is a tie.
func (t *Ties) Weigh(z float64) (logRatio, mean float64) {
	logRatio, mean = t.weighPositive(z)
	if t.positive == 1 {
		return logRatio, mean
	}
	other, otherMean := t.weighPositive(-z)
	logRatio, other = logRatio+math.Log(t.positive), other+math.Log1p(-t.positive)
	share := Logistic(logRatio - other)
	return max(logRatio, other) - math.Log(max(share, 1-share)), share*mean - (1-share)*otherMean
}

func (t *Ties) weighPositive(z float64) (logRatio, mean float64) {
	b := binOf(z)
	along := (z - edges[b]) / (edges[b+1] - edges[b])
	logRatio = t.logRatios[b] + along*(t.logRatios[b+1]-t.logRatios[b])
	if along > 1 {
		return logRatio, z
	}
	return logRatio, t.means[b] + max(0, along)*(t.means[b+1]-t.means[b])
}

// WeighUnseen is the log likelihood ratio of a pair of which it is only known that it did not pass the threshold.
func (t *Ties) WeighUnseen(threshold float64) float64 {
	lo, hi := censoredBins(threshold, t.positive < 1)
	return math.Log(max(1e-300, floats.Sum(t.chances[lo:hi])) / max(1e-300, floats.Sum(grid().strangers[lo:hi])))
}

// RoundUp is the least threshold, from the given one on, that does not cut a bin in two.
func RoundUp(threshold float64) float64 {
	if math.IsInf(threshold, -1) {
		return threshold
	}
	_, hi := censoredBins(threshold, false)
	return edges[hi]
}

// censoredBins is the range of bins that do not lie wholly beyond the threshold.
func censoredBins(threshold float64, twoSided bool) (lo, hi int) {
	if math.IsInf(threshold, -1) {
		return 0, 0
	}
	if hi = binOf(threshold); edges[hi] < threshold {
		hi++
	}
	if twoSided {
		lo = min(hi, len(edges)-1-hi)
	}
	return lo, hi
}

// Logistic turns log odds into a probability.
func Logistic(logOdds float64) float64 { return 1 / (1 + math.Exp(-logOdds)) }

// Logit turns a probability into log odds.
func Logit(probability float64) float64 { return math.Log(probability / (1 - probability)) }
