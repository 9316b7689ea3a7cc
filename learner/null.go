package learner

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/learning/evidence"
	"github.com/graphlearn/graphlearn/internal/learning/treat"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/schema"
)

// permutationNull puts package evidence's questions to the players who vary.
type permutationNull struct {
	// rows has the actions of those players, and numbers gives each of the table's players a row, or -1.
	rows    [][]float64
	numbers []int
	threads parallel.Threads
	// evidence and varianceRatio each pass over all rows, and so are worked out at most once.
	evidence      func() *evidence.Table
	varianceRatio func() float64
	// sample, if set, sees only some of the players, and is asked first.
	sample *permutationNull
}

func newNull(rows [][]float64, numbers []int, threads parallel.Threads) *permutationNull {
	null := &permutationNull{rows: rows, numbers: numbers, threads: threads}
	null.evidence = sync.OnceValue(func() *evidence.Table { return evidence.New(rows, threads) })
	null.varianceRatio = sync.OnceValue(null.measureVarianceRatio)
	return null
}

// nullOfTable takes a table without gaps.
func nullOfTable(table *schema.Table, threads parallel.Threads) *permutationNull {
	players := treat.Varying(table)
	rows := make([][]float64, len(players))
	for r, i := range players {
		rows[r] = table.Row(i)
	}
	return newNull(rows, positions(players, table.Players.Len()), threads)
}

// ofRuns sees so many evenly spread runs of consecutive games.
func (w *permutationNull) ofRuns(runs, length int) *permutationNull {
	rows := make([][]float64, len(w.rows))
	for r, row := range w.rows {
		for run := range runs {
			rows[r] = append(rows[r], row[run*(len(row)/runs):][:length]...)
		}
	}
	return newNull(rows, w.numbers, w.threads)
}

// withSample spares a large table most passes over all its rows.
func (w *permutationNull) withSample() *permutationNull {
	n := len(w.rows)
	if size := evidence.Sampled(n, w.games()); size < n {
		chosen := slices.Sorted(slices.Values(rand.New(rand.NewPCG(0, 1)).Perm(n)[:size]))
		places, numbers := positions(chosen, n), slices.Clone(w.numbers)
		for i, row := range numbers {
			if row >= 0 {
				numbers[i] = places[row]
			}
		}
		w.sample = newNull(pick(w.rows, chosen), numbers, w.threads)
	}
	return w
}

func (w *permutationNull) skew(ctx context.Context) float64 {
	if w.sample != nil {
		if skew := w.sample.skew(ctx); math.Abs(skew) > evidence.ClearSkew {
			return skew
		}
	}
	return w.evidence().Skew(ctx)
}

func (w *permutationNull) games() int { return len(w.rows[0]) }

func (w *permutationNull) testable() bool {
	return len(w.rows) >= evidence.LeastPlayers && w.games() >= evidence.LeastGames
}

// measureVarianceRatio is the variance of the games' means over what it would be among
// strangers, all players counting alike. It is 0 where the games were centred.
func (w *permutationNull) measureVarianceRatio() float64 {
	k := w.games()
	plain, scaled, squares := make([]float64, k), make([]float64, k), 0.0
	row := slices.Clone(plain)
	for _, given := range w.rows {
		copy(row, given)
		floats.AddConst(-floats.Sum(row)/float64(k), row)
		length := max(norm(row), 1e-300)
		floats.Add(plain, row)
		floats.AddScaled(scaled, 1/length, row)
		squares += length * length
	}
	if norm(plain) < 0.01*math.Sqrt(squares) {
		return 0
	}
	return floats.Dot(scaled, scaled) / float64(len(w.rows))
}
