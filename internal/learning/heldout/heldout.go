// Package heldout cuts a table into folds for cross-validation, and compares what
// candidates scored on them. It knows no learner. Its seeds are fixed, so one
// table always gets the same folds.
package heldout

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
)

const (
	// Every game is held out once however many folds there are, and each fold costs a fit.
	folds = 3
	// A fold has at most mostPlayers and mostGames, so its cost does not grow with the table.
	mostPlayers = sampled * (1 + companions)
	mostGames   = 2000
)

// Fold has some players' actions, a row each: the games to learn from, and the rest.
type Fold struct {
	Players int
	// Learn's rows are centred and have length 1. Test's have the same shift and scale.
	Learn, Test []float64
}

// Whole reports whether the folds of so many players have them all.
func Whole(players int) bool { return players <= mostPlayers }

// Split holds out each third of the games in turn. The thirds are consecutive games, since in a
// time series a game's neighbours would give it away. a has a row for each of n players.
// A fold with fewer than two players who vary is left out.
func Split(a []float64, n int, threads parallel.Threads) []*Fold {
	rows, all := slices.Collect(slices.Chunk(a, len(a)/n)), make([]*Fold, folds)
	k := min(len(rows[0]), mostGames)
	threads.For(folds, 1, func(_, f, _ int) {
		var learn, test []int
		for place := range k {
			if game := place * len(rows[0]) / k; place*folds/k == f {
				test = append(test, game)
			} else {
				learn = append(learn, game)
			}
		}
		chosen := rows
		if !Whole(n) {
			chosen = pick(rows, sample(a, n, learn, uint64(f)))
		}
		all[f] = newFold(chosen, learn, test)
	})
	return slices.DeleteFunc(all, func(f *Fold) bool { return f.Players < 2 })
}

func newFold(rows [][]float64, learn, test []int) *Fold {
	// Beside the whole row's length, less than this is only rounding.
	const rounding = 1e-6
	f := &Fold{}
	for _, row := range rows {
		x, y := pick(row, learn), pick(row, test)
		mean := stat.Mean(x, nil)
		floats.AddConst(-mean, x)
		floats.AddConst(-mean, y)
		if length := floats.Norm(x, 2); length > rounding*floats.Norm(row, 2) {
			floats.Scale(1/length, x)
			floats.Scale(1/length, y)
			f.Players, f.Learn, f.Test = f.Players+1, append(f.Learn, x...), append(f.Test, y...)
		}
	}
	return f
}

func pick[T any](all []T, places []int) []T {
	picked := make([]T, len(places))
	for p, place := range places {
		picked[p] = all[place]
	}
	return picked
}

// Lead is by how many standard errors one candidate's scores sum to more than another's, on the same games.
func Lead(one, other []float64) float64 {
	differences := floats.SubTo(make([]float64, len(one)), one, other)
	return floats.Sum(differences) / max(1e-9, stat.StdDev(differences, nil)*math.Sqrt(float64(len(one))))
}
