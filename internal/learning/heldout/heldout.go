// Package heldout measures how well a network predicts games that it was not
// learned from. It knows no learner: [Split] gives the tables to learn from, and
// [Fold.Test] takes what was learned.
//
// Its seeds are fixed, so one table always gets the same folds.
package heldout

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/learning/factor"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
)

const (
	folds = 5
	// A fold has at most mostPlayers and mostGames, so its cost does not grow with the table.
	mostPlayers = sampled * (1 + companions)
	mostGames   = 2000
	// rounding is the length, beside the row's, below which nothing is left of a row.
	rounding = 1e-6
)

// Fold has some players' actions: the games to learn from, and the rest.
type Fold struct {
	// Sampled is how many of the first players stand for the whole table. Any others are their companions.
	Sampled int

	n, k    int
	x, test []float64 // a row a player
	// factor is nil if some player does nothing but follow it.
	factor *shock
}

// shock splits each player's actions into loading x the games' means, and spread x a residual.
type shock struct {
	loadings, spreads []float64
	residuals         []float64
	variance          float64 // of the games' means
}

// Options describe the table that [Split] gets.
type Options struct {
	// Sign is 1 for complements and -1 for substitutes.
	Sign float64
	// Standardize centres and scales each player again, by the games to learn from alone.
	Standardize bool
	Threads     parallel.Threads
}

// Split holds out each fifth of the games in turn. The fifths are consecutive
// games, since in a time series a game's neighbours would give it away.
// a has a row for each of n players. A fold with nothing to learn from, or to predict, is left out.
func Split(a []float64, n int, o Options) []*Fold {
	rows, all := slices.Collect(slices.Chunk(a, len(a)/n)), make([]*Fold, folds)
	k := min(len(rows[0]), mostGames)
	o.Threads.For(folds, 1, func(_, f, _ int) {
		var learn, test []int
		for place := range k {
			if game := place * len(rows[0]) / k; place*folds/k == f {
				test = append(test, game)
			} else {
				learn = append(learn, game)
			}
		}
		chosen, count := rows, n
		if n > mostPlayers {
			chosen, count = sample(rows, learn, o.Sign, uint64(f)), sampled
		}
		all[f] = newFold(chosen, count, learn, test, o.Standardize)
	})
	return slices.DeleteFunc(all, func(f *Fold) bool { return f.n < 2 || f.Sampled == 0 || !(rootMeanSquare(f.test) > 0) })
}

func newFold(rows [][]float64, sampled int, learn, test []int, standardize bool) *Fold {
	f := &Fold{k: len(learn)}
	for place, row := range rows {
		x, y := pick(row, learn), pick(row, test)
		if standardize {
			mean := floats.Sum(x) / float64(f.k)
			floats.AddConst(-mean, x)
			floats.AddConst(-mean, y)
		}
		spread := rootMeanSquare(x)
		if spread <= rounding*rootMeanSquare(row) {
			continue
		}
		if standardize {
			floats.Scale(1/spread, x)
			floats.Scale(1/spread, y)
		}
		f.n, f.x, f.test = f.n+1, append(f.x, x...), append(f.test, y...)
		if place < sampled {
			f.Sampled++
		}
	}
	if f.n > 0 {
		f.factor = newFactor(f.x, f.n)
	}
	return f
}

func newFactor(x []float64, n int) *shock {
	means := gameMeans(x, n)
	k, squares := len(means), floats.Dot(means, means)
	if rootMeanSquare(means) <= rounding*rootMeanSquare(x) {
		return nil
	}
	f := &shock{residuals: slices.Clone(x), variance: squares / float64(k)}
	for row := range slices.Chunk(f.residuals, k) {
		whole, loading := rootMeanSquare(row), factor.Remove(row, means, squares)
		spread := rootMeanSquare(row)
		if spread <= rounding*whole {
			return nil
		}
		floats.Scale(1/spread, row)
		f.loadings, f.spreads = append(f.loadings, loading), append(f.spreads, spread)
	}
	return f
}

// Actions returns the n x k table to learn from, with or without a common factor
// taken out. It is nil if that would leave nothing of some player.
func (f *Fold) Actions(lessFactor bool) (a []float64, n, k int) {
	switch {
	case !lessFactor:
		return f.x, f.n, f.k
	case f.factor == nil:
		return nil, f.n, f.k
	}
	return f.factor.residuals, f.n, f.k
}

func pick[T any](all []T, places []int) []T {
	picked := make([]T, len(places))
	for p, place := range places {
		picked[p] = all[place]
	}
	return picked
}

func gameMeans(x []float64, n int) []float64 {
	means := make([]float64, len(x)/n)
	for row := range slices.Chunk(x, len(means)) {
		floats.AddScaled(means, 1/float64(n), row)
	}
	return means
}

func rootMeanSquare(x []float64) float64 { return math.Sqrt(floats.Dot(x, x) / float64(len(x))) }
