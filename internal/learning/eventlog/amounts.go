package eventlog

import (
	"math"
	"slices"
)

// setAmounts raises a player's values to a power, and scales them to a mean of 1, so their unit does not matter.
func (l *eventLog) setAmounts(i int, power float64) {
	_, values := l.Row(i)
	if len(values) == 0 {
		return
	}
	row, largest, total := l.cell[l.Starts[i]:l.Starts[i+1]], slices.Max(values), 0.0
	for at, value := range values {
		row[at].amount = float32(math.Pow(value/largest, power))
		total += float64(row[at].amount)
	}
	for at := range row {
		row[at].amount *= float32(float64(len(row)) / total)
	}
}

func (l *eventLog) setAllAmounts(power float64) {
	l.threads.For(l.n, playersPerTask, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			l.setAmounts(i, power)
		}
	})
}

// fitAmounts finds how far a larger amount draws a neighbour more. Plays may; a price
// need not. It sets the amounts to the power that makes the ties likeliest, and returns that.
func (l *eventLog) fitAmounts(ties []pair, t takeUp) (power float64) {
	// What a further parameter must add to the log-likelihood: a test at about 1 in 1,000.
	const convincing = 5
	var s sharing
	likelihood := func(power float64) (sum float64) {
		done := map[int]bool{}
		for _, tie := range ties {
			i, j := tie.key.players()
			for _, player := range []int{i, j} {
				if !done[player] {
					l.setAmounts(player, power)
					done[player] = true
				}
			}
			s.gather(l, i, j)
			sum += min(1, tie.probability) * s.weigh(t).evidence
		}
		return sum
	}
	best := likelihood(0) + convincing
	for _, next := range []float64{0.25, 0.5, 1} {
		if sum := likelihood(next); sum > best {
			power, best = next, sum
		}
	}
	l.setAllAmounts(power)
	return power
}
