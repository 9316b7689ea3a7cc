package analysis

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
)

// unstable is the Gini coefficient given to a tie that the game cannot bear.
const unstable = math.MaxFloat64

// workbench tries and adds ties among a pool of players exactly, without solving the
// game again. A tie changes I - beta G by a matrix of rank two, so by Woodbury's
// identity its whole effect follows from the two players' columns of M.
type workbench struct {
	actions []float64
	k       int
	inverse columns
	// mirror is the inverse of I + beta G. The game is stable just while that and I - beta G are
	// positive definite. It is empty where all ties are complements, as the second then implies the first.
	mirror columns
	// fixedSquares, if set, has each player's sum of squared actions in further games, which no tie changes.
	fixedSquares []float64
	threads      parallel.Threads
}

// columns holds the pool's columns of (I - beta G)⁻¹.
type columns struct {
	// of is indexed by player, and nil outside the pool.
	of [][]float64
	// pull is beta times the weight of a new tie.
	pull float64
}

// newWorkbench pools the players of the candidates. It copies actions.
func newWorkbench(ctx context.Context, g game, actions []float64, weight float64, candidates []pair) (w *workbench, err error) {
	pool := playersOf(candidates)
	w = &workbench{actions: slices.Clone(actions), k: len(actions) / g.players(), threads: g.g.Threads}
	if w.inverse, err = solveColumns(ctx, g, pool, weight); err == nil && (g.beta < 0 || weight < 0 || g.g.Signed()) {
		w.mirror, err = solveColumns(ctx, game{g.g, -g.beta}, pool, weight)
	}
	return w, err
}

func playersOf(pairs []pair) (players []int) {
	for _, p := range pairs {
		players = append(players, p.i, p.j)
	}
	slices.Sort(players)
	return slices.Compact(players)
}

func solveColumns(ctx context.Context, g game, pool []int, weight float64) (columns, error) {
	of, err := g.columns(ctx, pool, exactly)
	return columns{of, g.beta * weight}, err
}

// response says how a tie changes a solution x of the game: by u times column i plus v
// times column j, as if the two players' benefits had risen by u and v.
func (c columns) response(p pair, xi, xj float64) (u, v float64) {
	own, ii, jj := 1-c.pull*c.of[p.i][p.j], c.pull*c.of[p.i][p.i], c.pull*c.of[p.j][p.j]
	scale := c.pull / (own*own - ii*jj)
	return scale * (own*xj + jj*xi), scale * (own*xi + ii*xj)
}

// bears says whether I - beta G stays safely positive definite with the tie.
func (c columns) bears(p pair) bool {
	// The margin grows with M, or tie after tie could creep to within rounding of the limit.
	const margin = 1e-5
	own := math.Sqrt(c.of[p.i][p.i] * c.of[p.j][p.j])
	return c.pull*c.of[p.i][p.j]+math.Abs(c.pull)*own < 1-margin*own
}

func (c columns) clone() columns {
	of := slices.Clone(c.of)
	for i := range of {
		of[i] = slices.Clone(of[i])
	}
	return columns{of, c.pull}
}

func (c columns) add(p pair) {
	old := columns{slices.Clone(c.of), c.pull}
	old.of[p.i], old.of[p.j] = slices.Clone(c.of[p.i]), slices.Clone(c.of[p.j])
	for _, column := range c.of {
		if column != nil {
			u, v := old.response(p, column[p.i], column[p.j])
			floats.AddScaled(column, u, old.of[p.i])
			floats.AddScaled(column, v, old.of[p.j])
		}
	}
}

func (w *workbench) clone() *workbench {
	return &workbench{slices.Clone(w.actions), w.k, w.inverse.clone(), w.mirror.clone(), w.fixedSquares, w.threads}
}

// responses holds the tie's response in each game.
func (w *workbench) responses(p pair) (u, v []float64) {
	u, v = make([]float64, w.k), make([]float64, w.k)
	for game := range w.k {
		u[game], v[game] = w.inverse.response(p, w.actions[p.i*w.k+game], w.actions[p.j*w.k+game])
	}
	return u, v
}

func (w *workbench) add(p pair) {
	u, v := w.responses(p)
	for row, toI := range w.inverse.of[p.i] {
		actions := w.actions[row*w.k : (row+1)*w.k]
		floats.AddScaled(actions, toI, u)
		floats.AddScaled(actions, w.inverse.of[p.j][row], v)
	}
	w.inverse.add(p)
	if w.mirror.of != nil {
		w.mirror.add(p)
	}
}

// weigh returns the Gini coefficient that each candidate, added alone, would give.
func (w *workbench) weigh(candidates []pair) []float64 {
	ginis := make([]float64, len(candidates))
	w.threads.For(len(candidates), 1+1<<17/len(w.actions), func(_, lo, hi int) {
		squares := make([]float64, len(w.inverse.of))
		for at := lo; at < hi; at++ {
			ginis[at] = unstable
			if p := candidates[at]; w.inverse.bears(p) && (w.mirror.of == nil || w.mirror.bears(p)) {
				w.squaredActionsWith(p, squares)
				ginis[at] = gini(squares)
			}
		}
	})
	return ginis
}

// squaredActionsWith fills in a multiple of each player's payoff, were the tie added.
func (w *workbench) squaredActionsWith(p pair, squares []float64) {
	u, v := w.responses(p)
	for row, toI := range w.inverse.of[p.i] {
		toJ, total := w.inverse.of[p.j][row], 0.0
		for game, a := range w.actions[row*w.k : (row+1)*w.k] {
			a += toI*u[game] + toJ*v[game]
			total += a * a
		}
		squares[row] = total
	}
	if w.fixedSquares != nil {
		floats.Add(squares, w.fixedSquares)
	}
}

// squaredActions returns each player's sum of squared actions.
func (w *workbench) squaredActions() []float64 {
	squares := make([]float64, len(w.inverse.of))
	copy(squares, w.fixedSquares)
	for cell, a := range w.actions {
		squares[cell/w.k] += a * a
	}
	return squares
}

// best takes the candidate that gives the least inequality out of the list.
func (w *workbench) best(candidates []pair) (best step, rest []pair) {
	ginis := w.weigh(candidates)
	at := floats.MinIdx(ginis)
	best = step{candidates[at], ginis[at]}
	return best, slices.Delete(candidates, at, at+1)
}
