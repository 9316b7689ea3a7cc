package analysis

import (
	"context"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
)

// logCandidates bounds a log's shortlist, because weighing one pair costs more as the list grows.
const logCandidates = 64

// rewiredLog is the equilibrium of a log's game with some ties added: M (I - beta G) A, for the
// new M and the learned G. It is dense, so it is known only through its players' overlaps.
type rewiredLog struct {
	log        *eventLog
	learned, g game
	payoffs    []float64
}

// overlaps returns the N x len(players) means, over the games, of each player's action times that of one of the players.
func (r rewiredLog) overlaps(ctx context.Context, players []int) (x []float64, err error) {
	width := len(players)
	x = make([]float64, r.g.players()*width)
	for c, i := range players {
		x[i*width+c] = 1
	}
	if len(r.g.g.Columns) == len(r.learned.g.Columns) {
		return r.log.gram(r.g, x, width), ctx.Err()
	}
	system, benefits := sparse.System{G: r.learned.g, Scale: r.learned.beta}, make([]float64, len(x))
	if x, err = r.g.solve(ctx, x, width, exactly); err != nil {
		return nil, err
	}
	system.Mul(benefits, x, width)
	system.Mul(x, r.log.gram(r.g, benefits, width), width)
	return r.g.solve(ctx, x, width, exactly)
}

// workbench turns the games so that the candidates' players act in the first few alone. Ties among
// those players then change no other, which count only through each player's fixed sum of squares.
// The turn is a Cholesky factorisation of the overlaps.
func (r rewiredLog) workbench(ctx context.Context, weight float64, candidates []pair) (*workbench, error) {
	// A player with less than this share of its square left lies in the span of those before it, but for rounding.
	const negligible = 1e-10
	n := r.g.players()
	var turned [][]float64
	for players := range slices.Chunk(playersOf(candidates), columnsAtOnce) {
		overlaps, err := r.overlaps(ctx, players)
		if err != nil {
			return nil, err
		}
		for c, player := range players {
			column := make([]float64, n)
			for i := range column {
				column[i] = overlaps[i*len(players)+c]
			}
			for _, earlier := range turned {
				floats.AddScaled(column, -earlier[player], earlier)
			}
			if left := column[player]; left > negligible*r.payoffs[player] && r.payoffs[player] > 0 {
				floats.Scale(1/math.Sqrt(left), column)
				turned = append(turned, column)
			}
		}
	}
	width := max(1, len(turned))
	actions, fixed := make([]float64, n*width), floats.ScaleTo(make([]float64, n), 2, r.payoffs)
	for c, column := range turned {
		for i, a := range column {
			actions[i*width+c], fixed[i] = a, max(0, fixed[i]-a*a)
		}
	}
	w, err := newWorkbench(ctx, r.g, actions, weight, candidates)
	if err == nil {
		w.fixedSquares = fixed
	}
	return w, err
}

// shortlist is that of a dense table, for a log. Two players of a log seldom share a game, so the slope
// says little: what counts is that each takes up the other's games. A pair is therefore scored by the
// change in inequality from its own two payoffs, for the whole weight.
//
// Where not every player can be scanned against all others, it starts from players spread over the ranks
// of payoff, most of them near the top, and goes on to the best partners found.
func (r rewiredLog) shortlist(ctx context.Context, weight float64, size int, spread bool) ([]pair, error) {
	n, ranks := r.g.players(), newRanks(r.payoffs)
	perPlayer, keep := listShares(n, size, spread)
	// Scoring a pair costs about as much as fifty multiplications.
	count := min(n, max(2*columnsAtOnce, int(scanWork/10/float64(len(r.log.cells.Values)+50*n))))
	var found []prospect
	scanned := make([]bool, n)
	scanFirst := func(players []int, count int) error {
		for some := range slices.Chunk(takeUnscanned(players, count, scanned), columnsAtOnce) {
			overlaps, err := r.overlaps(ctx, some)
			if err != nil {
				return err
			}
			// Two players alone would do (a_i + pull a_j) / (1 - pull²).
			pull := r.g.beta * weight
			echo := 1 / math.Pow(max(1-pull*pull, 1-fragileRadius), 2)
			found = append(found, r.g.bestPartners(some, keep, func(c, j int) float64 {
				mine, theirs, shared := r.payoffs[some[c]], r.payoffs[j], pull*overlaps[j*len(some)+c]
				return ranks.change(some[c], echo*(mine+shared+pull*pull*theirs)) + ranks.change(j, echo*(theirs+shared+pull*pull*mine))
			})...)
		}
		return nil
	}
	order := ascending(r.payoffs)
	if count < n {
		var starts []int
		for step := range count / 2 {
			fromTop := max(step, int(math.Pow(float64(n), float64(step)/float64(count/2)))-1)
			starts = append(starts, order[n-1-fromTop])
		}
		if err := scanFirst(starts, count/2); err != nil {
			return nil, err
		}
		order, count = partnersOf(found), count/2
	}
	err := scanFirst(order, count)
	return bestPairs(found, n, size, perPlayer), err
}

// ranks tells how the Gini coefficient responds to one player's payoff.
type ranks struct {
	payoffs, sorted []float64
	// below[r] is the sum of the r least payoffs, and present[i] is the cost of player i's.
	below, present []float64
	gini           float64
}

func newRanks(payoffs []float64) ranks {
	r := ranks{payoffs: payoffs, sorted: slices.Clone(payoffs), below: make([]float64, len(payoffs)+1), present: make([]float64, len(payoffs))}
	r.gini = gini(r.sorted)
	floats.CumSum(r.below[1:], r.sorted)
	for i, payoff := range payoffs {
		r.present[i] = r.cost(payoff)
	}
	return r
}

// cost is the mean distance of a payoff from all the others, less the share by which it raises their total.
func (r ranks) cost(payoff float64) float64 {
	n, rank := len(r.sorted), sort.SearchFloat64s(r.sorted, payoff)
	return (float64(2*rank-n)*payoff+r.below[n]-2*r.below[rank])/float64(n) - r.gini*payoff
}

// change is that in the Gini coefficient, times the total payoff, if player i had the given payoff.
func (r ranks) change(i int, payoff float64) float64 {
	return r.cost(payoff) - r.present[i] - math.Abs(payoff-r.payoffs[i])/float64(len(r.sorted))
}
