package analysis

import (
	"context"
	"math"
	"slices"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
	"github.com/graphlearn/graphlearn/internal/reading/longform"
	"github.com/graphlearn/graphlearn/schema"
)

// eventLog is the matrix A of an event log. Nothing here holds players x games: a change
// to the game is followed through products of A with a few vectors.
type eventLog struct {
	// cells is nil where only each player's means are known, as in a published graph.
	cells *schema.Cells
	games int
}

// checkEvents refuses cells that do not fit the network, or are not finite.
func checkEvents(network *schema.Network, what string, cells *schema.Cells) error {
	if err := longform.CheckCells(cells, network.Players.Len(), network.Games.Len()); err != nil {
		return err
	}
	if at := slices.IndexFunc(cells.Values, func(v float64) bool { return !finite(v) }); at >= 0 {
		return fault.Invalid("a %s in game %q is %v; it must be a finite number", what, network.Games.Text[cells.Games[at]], cells.Values[at])
	}
	return nil
}

// means returns each player's mean of a and of a²/2, over all the games.
func (l eventLog) means() (actions, payoffs []float64) {
	n := len(l.cells.Starts) - 1
	actions, payoffs = make([]float64, n), make([]float64, n)
	for i := range n {
		_, values := l.cells.Row(i)
		for _, a := range values {
			actions[i] += a
			payoffs[i] += a * a
		}
		actions[i] /= float64(l.games)
		payoffs[i] /= float64(2 * l.games)
	}
	return actions, payoffs
}

// logEquilibrium finds the actions behind a log's benefits.
func logEquilibrium(ctx context.Context, g game, network *schema.Network, radius float64) (*eventLog, Equilibrium, error) {
	log := &eventLog{games: network.Games.Len()}
	meanBenefits, payoffs := measureValues(network, schema.MarginalBenefit), measureValues(network, schema.Payoff)
	if len(network.EventBenefits.Values) == 0 && meanBenefits != nil {
		if len(meanBenefits) != g.players() || len(payoffs) != g.players() || !finite(sum(meanBenefits)+sum(payoffs)) {
			return nil, Equilibrium{}, fault.Invalid("a log without its cells needs every player's %s and %s; publish it again", schema.MarginalBenefit, schema.Payoff)
		}
		means, err := g.solve(ctx, meanBenefits, 1, exactly)
		return log, summarise(means, payoffs, radius), err
	}
	err := checkEvents(network, "benefit", network.EventBenefits)
	if err == nil {
		log.cells, err = g.solveEvents(ctx, network.EventBenefits)
	}
	if err != nil {
		return nil, Equilibrium{}, err
	}
	means, payoffs := log.means()
	return log, summarise(means, payoffs, radius), nil
}

func measureValues(network *schema.Network, name string) []float64 {
	for _, m := range network.PlayerMeasures {
		if m.Name == name {
			return m.Values
		}
	}
	return nil
}

// solveEvents returns the actions in the cells that have benefits. Every other action is 0,
// so each game is an equilibrium among those who acted in it, and all of them together are
// one game whose players are the cells.
func (g game) solveEvents(ctx context.Context, benefits *schema.Cells) (*schema.Cells, error) {
	// Only the cells whose game a neighbour shares take part. In the others the action is the benefit.
	placeFromOne := make([]int32, len(benefits.Values))
	var cells []int
	place := func(cell int) int {
		if placeFromOne[cell] == 0 {
			cells = append(cells, cell)
			placeFromOne[cell] = int32(len(cells))
		}
		return int(placeFromOne[cell]) - 1
	}
	var links []schema.Edge
	for i := range g.players() {
		neighbours, weights := g.g.Row(i)
		for e, j := range neighbours {
			if int(j) > i {
				eachSharedGame(benefits, i, int(j), func(mine, theirs int) {
					links = append(links, schema.Edge{Source: place(mine), Target: place(theirs), Weight: weights[e]})
				})
			}
		}
	}
	b := make([]float64, len(cells))
	for at, cell := range cells {
		b[at] = benefits.Values[cell]
	}
	solved, err := game{sparse.FromEdges(len(cells), links, g.g.Threads), g.beta}.solve(ctx, b, 1, exactly)
	actions := &schema.Cells{Starts: benefits.Starts, Games: benefits.Games, Values: slices.Clone(benefits.Values)}
	for at, cell := range cells {
		actions.Values[cell] = solved[at]
	}
	return actions, err
}

// eachSharedGame visits the positions of two players' cells in each game that both have.
func eachSharedGame(cells *schema.Cells, i, j int, visit func(mine, theirs int)) {
	for mine, theirs := cells.Starts[i], cells.Starts[j]; mine < cells.Starts[i+1] && theirs < cells.Starts[j+1]; {
		switch difference := cells.Games[mine] - cells.Games[theirs]; {
		case difference < 0:
			mine++
		case difference > 0:
			theirs++
		default:
			visit(mine, theirs)
			mine, theirs = mine+1, theirs+1
		}
	}
}

// gram returns A Aᵀ x / K for an N x width matrix x.
func (l eventLog) gram(g game, x []float64, width int) []float64 {
	byGame, product := make([]float64, l.games*width), make([]float64, len(x))
	for i := range g.players() {
		shares := x[i*width:][:width]
		if !slices.ContainsFunc(shares, func(share float64) bool { return share != 0 }) {
			continue
		}
		games, values := l.cells.Row(i)
		for at, game := range games {
			sums := byGame[int(game)*width:][:width]
			for c, share := range shares {
				sums[c] += share * values[at]
			}
		}
	}
	g.g.Threads.For(g.players(), 1024, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			games, values := l.cells.Row(i)
			kernel.Combine(product[i*width:][:width], x[i*width:][:width], 0, 1/float64(l.games), byGame, games, values)
		}
	})
	return product
}

// share is one entry of a sparse vector over the players.
type share struct {
	player int
	value  float64
}

// push is a change in benefits of rank one, to fromᵀ A: the players of to each
// get their share of a mix of the actions of the players of from.
type push struct{ to, from []share }

// pushes are what the changed ties and the replaced benefits amount to. There is one for each
// player whose actions now reach others differently, and one for each replaced benefit.
func pushes(g, changed game, c change) (all []push) {
	difference := make([]float64, g.players())
	for j := range g.players() {
		was, oldWeights := g.g.Row(j)
		is, newWeights := changed.g.Row(j)
		for e, i := range was {
			difference[i] -= oldWeights[e]
		}
		for e, i := range is {
			difference[i] += newWeights[e]
		}
		var to []share
		for _, neighbours := range [][]int32{was, is} {
			for _, i := range neighbours {
				if difference[i] != 0 && !c.removed[i] {
					to = append(to, share{int(i), g.beta * difference[i]})
				}
				difference[i] = 0
			}
		}
		if to != nil {
			all = append(all, push{to, []share{{j, 1}}})
		}
		if c.replaced[j] {
			benefit := []share{{j, 1}} // row j of I - beta G
			for e, i := range was {
				benefit = append(benefit, share{int(i), -g.beta * oldWeights[e]})
			}
			all = append(all, push{[]share{{j, -1}}, benefit})
		}
	}
	return all
}

// mix returns the product of a sparse vector with column c of an N x width matrix.
func mix(shares []share, x []float64, width, c int) (total float64) {
	for _, s := range shares {
		total += s.value * x[s.player*width+c]
	}
	return total
}

// spread adds a multiple of a sparse vector to column c of an N x width matrix.
func spread(shares []share, times float64, x []float64, width, c int) {
	for _, s := range shares {
		x[s.player*width+c] += times * s.value
	}
}

// move returns each player's mean action and payoff in the changed game, and its movement.
// A player's action moves by the same step in every game, from the amounts, plus a shift from the pushes.
func (l eventLog) move(ctx context.Context, g, changed game, before Equilibrium, c change) (means, payoffs, movement []float64, err error) {
	n, all := g.players(), pushes(g, changed, c)
	meanPush := make([]float64, n)
	for _, p := range all {
		spread(p.to, mix(p.from, before.MeanActions, 1, 0), meanPush, 1, 0)
	}
	steps, err := changed.solve(ctx, c.amounts, 1, exactly)
	if err != nil {
		return nil, nil, nil, err
	}
	meanShifts, err := changed.solve(ctx, meanPush, 1, exactly)
	if err != nil {
		return nil, nil, nil, err
	}
	products, squares, err := l.shiftMoments(ctx, changed, all)
	if err != nil {
		return nil, nil, nil, err
	}
	means, payoffs, movement = make([]float64, n), make([]float64, n), make([]float64, n)
	for i, step := range steps {
		if c.removed[i] {
			movement[i] = math.Sqrt(2 * before.Payoffs[i])
			continue
		}
		square := max(0, step*step+2*step*meanShifts[i]+squares[i])
		means[i], movement[i] = before.MeanActions[i]+step+meanShifts[i], math.Sqrt(square)
		payoffs[i] = max(0, before.Payoffs[i]+step*before.MeanActions[i]+products[i]+square/2)
	}
	return means, payoffs, movement, nil
}

// shiftMoments returns each player's mean, over the games, of its action times its shift and of its
// shift squared. Both are NaN if the log has no cells to tell them from.
//
// With the pushes' to and from as the columns of U and V, the shifts are M U Vᵀ A. So the products are
// the diagonal of (M U)(A Aᵀ V)ᵀ, and the squares that of (M U)(M U Vᵀ A Aᵀ V)ᵀ, a few columns at a time.
func (l eventLog) shiftMoments(ctx context.Context, g game, all []push) (products, squares []float64, err error) {
	n := g.players()
	if l.cells == nil && len(all) > 0 {
		return constant(n, math.NaN()), constant(n, math.NaN()), nil
	}
	products, squares = make([]float64, n), make([]float64, n)
	for some := range slices.Chunk(all, columnsAtOnce) {
		width := len(some)
		to, from, mixed := make([]float64, n*width), make([]float64, n*width), make([]float64, n*width)
		for c, p := range some {
			spread(p.to, 1, to, width, c)
			spread(p.from, 1, from, width, c)
		}
		overlaps := l.gram(g, from, width)
		for _, p := range all {
			for c := range width {
				spread(p.to, mix(p.from, overlaps, width, c), mixed, width, c)
			}
		}
		reach, err := g.solve(ctx, to, width, exactly)
		if err != nil {
			return nil, nil, err
		}
		if mixed, err = g.solve(ctx, mixed, width, exactly); err != nil {
			return nil, nil, err
		}
		for at, r := range reach {
			products[at/width] += r * overlaps[at]
			squares[at/width] += r * mixed[at]
		}
	}
	return products, squares, nil
}
