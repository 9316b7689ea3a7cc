package learner

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/learning/evidence"
	"github.com/graphlearn/graphlearn/schema"
)

// permutationNull puts package evidence's questions to the players of a table who vary.
type permutationNull struct {
	table   *schema.Table
	players []int
	games   int
	// evidence is nil if no player varies.
	evidence *evidence.Table
	// varianceRatio is measureVarianceRatio, which passes over the whole table and so is run at most once.
	varianceRatio func() float64
}

// wholeNull sees every game.
func (r *run) wholeNull() *permutationNull {
	if r.null == nil {
		r.null = r.newNull(1, r.table.Games.Len())
	}
	return r.null
}

// newNull sees so many evenly spread runs of consecutive games.
func (r *run) newNull(runs, length int) *permutationNull {
	w := &permutationNull{table: r.table, players: varying(r.table), games: runs * length}
	w.varianceRatio = sync.OnceValue(w.measureVarianceRatio)
	if len(w.players) == 0 {
		return w
	}
	rows := make([][]float64, len(w.players))
	for place, i := range w.players {
		row := r.table.Row(i)
		if rows[place] = row; w.games < len(row) {
			rows[place] = make([]float64, 0, w.games)
			for run := range runs {
				rows[place] = append(rows[place], row[run*(len(row)/runs):][:length]...)
			}
		}
	}
	w.evidence = evidence.New(rows, r.settings.threads())
	return w
}

func (w *permutationNull) testable() bool { return w.evidence != nil && w.evidence.Testable() }

// seen numbers the edges as the evidence does, and gives the place of each among
// those given. It leaves out the edges of a constant player.
func (w *permutationNull) seen(edges []schema.Edge) (renumbered []schema.Edge, places []int) {
	rows := positions(w.players, w.table.Players.Len())
	renumbered, places = make([]schema.Edge, 0, len(edges)), make([]int, 0, len(edges))
	for place, e := range edges {
		if e.Source, e.Target = rows[e.Source], rows[e.Target]; min(e.Source, e.Target) >= 0 {
			renumbered, places = append(renumbered, e), append(places, place)
		}
	}
	return renumbered, places
}

// measureVarianceRatio is the variance of the games' means over what it would be among
// strangers, all players counting alike. It is 0 where the games were centred.
func (w *permutationNull) measureVarianceRatio() float64 {
	k := w.table.Games.Len()
	plain, scaled, squares := make([]float64, k), make([]float64, k), 0.0
	row := slices.Clone(plain)
	for _, i := range w.players {
		copy(row, w.table.Row(i))
		floats.AddConst(-floats.Sum(row)/float64(k), row)
		length := max(norm(row), 1e-300)
		floats.Add(plain, row)
		floats.AddScaled(scaled, 1/length, row)
		squares += length * length
	}
	if norm(plain) < 0.01*math.Sqrt(squares) {
		return 0
	}
	return floats.Dot(scaled, scaled) / float64(len(w.players))
}
