package twogroups

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestWeighIsBayesRule(t *testing.T) {
	const median, spread = 4, 0.25
	for _, positive := range []float64{1, 0.7} {
		ties := Lognormal(median, spread, positive)
		for _, z := range []float64{-3.3, 1.1, 2.6, 4, 7.2} {
			if z < 0 && positive == 1 {
				continue // there the few outliers, which this sum leaves out, are all that is left
			}
			var mass, ratio, mean float64
			for logMean := -2.0; logMean < 4; logMean += 0.001 {
				weight := math.Exp(-math.Pow((logMean-math.Log(median))/spread, 2) / 2)
				mass += weight
				for sign, share := range map[float64]float64{1: positive, -1: 1 - positive} {
					m := sign * math.Exp(logMean)
					likelihood := share * weight * math.Exp(z*m-m*m/2)
					ratio, mean = ratio+likelihood, mean+likelihood*m
				}
			}
			if logRatio, got := ties.Weigh(z); math.Abs(logRatio-math.Log(ratio/mass)) > 0.15 || math.Abs(got-mean/ratio) > 0.1 {
				t.Errorf("share %g, z %g: got %g and %g, want %g and %g", positive, z, logRatio, got, math.Log(ratio/mass), mean/ratio)
			}
		}
	}
}

func TestFitFindsTheTiesFromTheTailAlone(t *testing.T) {
	const pairs = 200_000
	for _, ties := range []int{0, 2000} {
		random := rand.New(rand.NewPCG(1, 2))
		h := &Histogram{Pairs: pairs, Threshold: 2, LogOdds: Belief{-4, 1.5}, MostShare: 0.25}
		for pair := range pairs {
			z := random.NormFloat64()
			if pair < ties {
				z += 3.5
			}
			if z > h.Threshold {
				h.Add(z)
			}
		}
		got := Fit([]*Histogram{h}, Belief{math.Log(5), 0.8}, 0, 1)
		_, mean := got.Ties.Weigh(3.5)
		count := pairs * Logistic(got.LogOdds)
		if ties == 0 && got.LogBayesFactor > 0 || ties > 0 && (got.LogBayesFactor < 100 || math.Abs(count/float64(ties)-1) > 0.1 || math.Abs(mean-3.5) > 0.15) {
			t.Errorf("%d ties: found %.0f of size %.2f, with a log Bayes factor of %.1f", ties, count, mean, got.LogBayesFactor)
		}
	}
}
