package residual

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphlearn/graphlearn/internal/learning/twogroups"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
)

// observation stands for so many pairs with the same features and evidence.
type observation struct {
	features features
	// ratio is the likelihood of a tie over that of strangers.
	ratio, pairs float64
}

// boundedRatio keeps a sure tie's ratio, and a sure stranger's, within the range of float64.
func boundedRatio(logRatio float64) float64 { return math.Exp(max(-100, min(100, logRatio))) }

const featureCount = len(features{})

// regress is a logistic regression whose outcome is seen only through each row's likelihood ratio. The
// features' coefficients stay at 0 or above: odds that fell with the neighbours' probabilities would swing to and fro.
func regress(rows []observation, coefficients features, beliefs [featureCount]twogroups.Belief, threads parallel.Threads) features {
	const mostTrials, longestStep, settled = 16, 1.0, 0.2
	assess := func(at features) scoring {
		total := parallel.Reduce(threads, len(rows), 1<<13, func(lo, hi int) scoring { return score(rows[lo:hi], at) }, scoring.plus)
		for c, belief := range beliefs {
			precision, distance := 1/(belief.Deviation*belief.Deviation), at[c]-belief.Mean
			total.value -= precision * distance * distance / 2
			total.slope[c] -= precision * distance
			total.information[c*featureCount+c] += precision
			if c > 0 && at[c] == 0 && total.slope[c] < 0 || c == 2 && at[c] == 1 && total.slope[c] > 0 {
				total.information[c*featureCount+c] *= 1e9 // held at its bound
			}
		}
		return total
	}
	here, reach := assess(coefficients), 1.0
	for range mostTrials {
		var step mat.VecDense
		slope := mat.NewVecDense(featureCount, here.slope[:])
		if step.SolveVec(mat.NewDense(featureCount, featureCount, here.information[:]), slope) != nil || reach*mat.Dot(&step, slope) < settled {
			break
		}
		next := coefficients
		floats.AddScaled(next[:], reach/max(1, mat.Norm(&step, math.Inf(1))/longestStep), step.RawVector().Data)
		// At 1 a pair's odds are in proportion to its players' degrees. Any more, and hubs would breed themselves.
		next[1], next[2] = max(0, next[1]), max(0, min(1, next[2]))
		if there := assess(next); there.value > here.value {
			coefficients, here, reach = next, there, 1
		} else {
			reach /= 4
		}
	}
	return coefficients
}

// scoring has a log likelihood, its slope, and its information by the outer product of gradients.
type scoring struct {
	value       float64
	slope       features
	information [featureCount * featureCount]float64
}

func (s scoring) plus(other scoring) scoring {
	s.value += other.value
	floats.Add(s.slope[:], other.slope[:])
	floats.Add(s.information[:], other.information[:])
	return s
}

func score(rows []observation, coefficients features) (s scoring) {
	for _, row := range rows {
		prior := twogroups.Logistic(min(30, coefficients.dot(row.features)))
		likelihood := 1 - prior + prior*row.ratio
		surprise := prior*row.ratio/likelihood - prior
		s.value += row.pairs * math.Log(likelihood)
		for a, x := range row.features {
			s.slope[a] += row.pairs * surprise * x
			for b, y := range row.features {
				s.information[a*featureCount+b] += row.pairs * surprise * surprise * x * y
			}
		}
	}
	return s
}
