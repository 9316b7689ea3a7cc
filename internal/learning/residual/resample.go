package residual

import (
	"slices"

	"github.com/graphlearn/graphlearn/internal/learning/factor"
	"github.com/graphlearn/graphlearn/internal/learning/weighed"
)

// Resample weighs a finished fit's pairs again on these games of its table, which may repeat. The
// prior and the null stay as they are, since repeated games would pass for a table that fits badly.
func (f *Fit) Resample(table Table, games []int) *weighed.Pairs {
	// The weights start near their end.
	const passes = 6
	k, constant := len(games), [][]float64{slices.Repeat([]float64{1}, len(games))}
	factor.Orthonormalize(constant[0], nil)
	rows := make([]float64, table.N*k)
	for i := range table.N {
		row := rows[i*k:][:k]
		for game, from := range games {
			row[game] = table.Rows[i*k+from]
		}
		factor.Orthonormalize(row, constant)
	}
	table.Rows = rows
	again := New(table, f.Options)
	again.pairs, again.schedule, again.threshold = slices.Clone(f.pairs), f.schedule, f.threshold
	again.null, again.ties, again.prior, again.positive = f.null, f.ties, f.prior, f.positive
	for i := range again.players {
		// Without a length, the first refresh keeps these scales.
		again.players[i].scale, again.players[i].length = f.players[i].scale, 0
	}
	for pass := range passes {
		again.refresh()
		again.pass(again.posteriorMean, true)
		again.keepStable()
		if pass == passes/2 && again.Factors() < f.Factors() {
			again.admitOtherFactors()
		}
	}
	return again.Weighed()
}
