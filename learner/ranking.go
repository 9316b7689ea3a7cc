package learner

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat"

	"github.com/graphlearn/graphlearn/internal/learning/likeness"
	"github.com/graphlearn/graphlearn/internal/learning/residual"
)

// misfit is the spread of strangers' z-scores from which the model is taken not to hold. Sampling alone stays under it.
const misfit = 1.1

// ranking adds the players' plain likeness to the model's log odds of a tie, both by row. Where
// the model holds the two agree, and where it does not their sum ranks better than either.
// Likeness costs a scan, so it is worked out only if a score is asked for.
func (t *denseTable) ranking(logOdds func(i, j int) float64) func(i, j int) float64 {
	// On real tables any share from 0.1 to 1 ranked about as well. The model deserves more where it
	// is sure of its ties, and strangers' z-scores spread as it says they should.
	const leastShare, mostShare = 0.5, 2.0
	modelShare := leastShare
	if t.fit.Sure() {
		modelShare += (mostShare - leastShare) * max(0, misfit-t.fit.Spread()) / (misfit - 1)
	}
	if t.given.PossibleTies != nil {
		return logOdds
	}
	score := sync.OnceValue(func() func(i, j int) float64 {
		sign := t.fit.Signs.Direction()
		if t.fit.Signs == residual.Mixed {
			sign = 0
		}
		alike := likeness.New(t.views(), t.data.n, sign, t.settings.threads())
		var likenesses, odds []float64
		for i, j := range t.fit.SampledPairs {
			likenesses, odds = append(likenesses, alike(i, j)), append(odds, logOdds(i, j))
		}
		slices.Sort(odds)
		mean, deviation := stat.PopMeanStdDev(likenesses, nil)
		return func(i, j int) float64 {
			// Log odds grow as half the square of a z-score, so this is in standard deviations too.
			above := logOdds(i, j) - odds[len(odds)/2]
			evidence := math.Copysign(math.Sqrt(2*math.Abs(above)+4)-2, above)
			return (alike(i, j)-mean)/max(deviation, 1e-9) + modelShare*evidence
		}
	})
	return func(i, j int) float64 { return score()(i, j) }
}

// views has the treated table, and its plan's alternatives on the same rows.
func (t *denseTable) views() [][]float64 {
	threads, k := t.settings.threads(), t.data.k
	views := [][]float64{residual.Whiten(t.treated, 0, threads)}
	numbers := t.data.rows()
	for _, plan := range t.plan.Alternatives() {
		treated, err := plan.Apply()
		if err != nil || len(treated.Players) < 2 {
			continue
		}
		rows, view := residual.Whiten(residualTable(treated), 0, threads), make([]float64, t.data.n*k)
		for r, i := range treated.Players {
			if numbers[i] >= 0 {
				copy(view[numbers[i]*k:][:k], rows[r*k:][:k])
			}
		}
		views = append(views, view)
	}
	return views
}
