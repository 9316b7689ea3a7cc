package learner

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/learning/factor"
	"github.com/graphlearn/graphlearn/internal/learning/treat"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/schema"
)

// prepared is the normalised table, without the players who have nothing to learn from.
type prepared struct {
	table *schema.Table
	n, k  int
	a     []float64
	// players gives each row's position in the table.
	players []int
	// units gives, for each row, what 1 in a is worth in the table. It is nil under None.
	units    []float64
	warnings []string
}

func prepare(table *schema.Table, how Normalization, threads parallel.Threads) (*prepared, error) {
	p := &prepared{table: table, n: table.Players.Len(), k: table.Games.Len()}
	if how == None {
		if p.a = table.Actions; !slices.ContainsFunc(p.a, func(v float64) bool { return math.Abs(v) > 1/largestAction }) {
			return nil, fault.Invalid("every action is 0, or too near it, so there is nothing to learn from")
		}
		for i := range p.n {
			p.players = append(p.players, i)
		}
		return p, nil
	}
	if p.k == 1 {
		return nil, fault.Invalid("with one game no player varies, so normalising leaves nothing: add games, or use --learner independent --normalize none")
	}
	p.standardize(how == Standard, threads)
	if how == Factor && p.n > 0 {
		p.removeFactor(threads)
	}
	return p, p.checkIdle()
}

// checkIdle warns of the players who were left out, and fails if too few remain.
func (p *prepared) checkIdle() error {
	if p.n < 2 {
		return fault.Invalid("fewer than 2 players vary from game to game other than all together, " +
			"so normalising leaves nothing: check the action column, or use --learner independent --normalize none")
	}
	var idle []int
	for i, row := range p.rows() {
		if row < 0 {
			idle = append(idle, i)
		}
	}
	if len(idle) > 0 {
		p.warnings = append(p.warnings, fmt.Sprintf("no edges for the players whose action never varies, or only with everyone's mean: %d of %d (%s)",
			len(idle), p.table.Players.Len(), treat.Examples(len(idle), func(place int) string { return strconv.Quote(p.table.Players.Text[idle[place]]) })))
	}
	return nil
}

// standardize may subtract each game's mean, then subtracts each player's, and scales each player to unit variance.
func (p *prepared) standardize(centreGames bool, threads parallel.Threads) {
	// A constant player goes first: less the games' means, it would seem to vary.
	p.players = treat.Varying(p.table)
	means := make([]float64, p.k)
	if centreGames {
		for _, i := range p.players {
			floats.Add(means, p.table.Row(i))
		}
		floats.Scale(1/float64(max(1, len(p.players))), means)
	}
	p.a, p.units = make([]float64, len(p.players)*p.k), slices.Repeat([]float64{1}, len(p.players))
	p.rewrite(threads, func(r int, row []float64) float64 {
		given := p.table.Row(p.players[r])
		floats.SubTo(row, given, means)
		floats.AddConst(-floats.Sum(row)/float64(p.k), row)
		return 1e-13 * norm(given)
	})
}

// removeFactor takes out each row's regression on the mean row.
func (p *prepared) removeFactor(threads parallel.Threads) {
	mean := p.meanRow()
	if squares := floats.Dot(mean, mean); squares > 1e-18 {
		p.rewrite(threads, func(_ int, row []float64) float64 {
			factor.Remove(row, mean, squares)
			return 1e-9
		})
	}
}

// rewrite changes each row and scales it to a mean square of 1. It drops the
// rows that are no longer than the rounding error that change returns.
func (p *prepared) rewrite(threads parallel.Threads, change func(r int, row []float64) (rounding float64)) {
	threads.For(len(p.players), 1+1<<16/p.k, func(_, lo, hi int) {
		for r := lo; r < hi; r++ {
			rounding := change(r, p.row(r))
			if length := norm(p.row(r)); length > rounding && length > 1e-300 {
				floats.Scale(math.Sqrt(float64(p.k))/length, p.row(r))
				p.units[r] *= length / math.Sqrt(float64(p.k))
			} else {
				p.units[r] = 0
			}
		}
	})
	p.n = 0
	for r, i := range p.players {
		if p.units[r] > 0 {
			if p.n < r {
				copy(p.row(p.n), p.row(r))
			}
			p.players[p.n], p.units[p.n] = i, p.units[r]
			p.n++
		}
	}
	p.players, p.units, p.a = p.players[:p.n], p.units[:p.n], p.a[:p.n*p.k]
}

// withoutZeros leaves out the players whose actions are all 0, whom only None keeps.
func (p *prepared) withoutZeros() (*prepared, error) {
	if p.units != nil {
		return p, nil
	}
	kept, least := &prepared{table: p.table, k: p.k}, 1e-12*norm(p.a)
	for r, i := range p.players {
		if norm(p.row(r)) > least {
			kept.n, kept.players, kept.a = kept.n+1, append(kept.players, i), append(kept.a, p.row(r)...)
		}
	}
	if kept.n < 2 {
		return nil, fault.Invalid("fewer than 2 players have an action other than 0, so there is nothing to learn from")
	}
	return kept, nil
}

func (p *prepared) row(r int) []float64 { return p.a[r*p.k : (r+1)*p.k] }

func (p *prepared) meanRow() []float64 {
	mean := make([]float64, p.k)
	for r := range p.n {
		floats.AddScaled(mean, 1/float64(p.n), p.row(r))
	}
	return mean
}

// norm takes the slow, scaled way only where squares underflow.
func norm(x []float64) float64 {
	if squares := floats.Dot(x, x); squares > 1e-280 {
		return math.Sqrt(squares)
	}
	return floats.Norm(x, 2)
}

// rows gives each of the table's players a row, or -1.
func (p *prepared) rows() []int { return positions(p.players, p.table.Players.Len()) }

// positions gives each of n players its place in the list, or -1.
func positions(players []int, n int) []int {
	places := slices.Repeat([]int{-1}, n)
	for place, i := range players {
		places[i] = place
	}
	return places
}

func (p *prepared) meanSquare() float64 { return floats.Dot(p.a, p.a) / float64(len(p.a)) }

// restore renumbers edges, in place, from rows to the table's players.
func (p *prepared) restore(edges []schema.Edge) []schema.Edge {
	for e := range edges {
		edges[e].Source, edges[e].Target = p.players[edges[e].Source], p.players[edges[e].Target]
	}
	return edges
}

// adoptTies renumbers, by row, the ties between the table's players who are both here. It keeps nil apart from none.
func (p *prepared) adoptTies(ties []schema.Edge) []schema.Edge {
	if ties == nil || p.n == p.table.Players.Len() {
		return ties
	}
	renumbered, _ := renumber(ties, p.rows())
	return renumbered
}

// renumber keeps the edges whose players both have a new number, and gives the place of each among those given.
func renumber(edges []schema.Edge, numbers []int) (renumbered []schema.Edge, places []int) {
	renumbered, places = make([]schema.Edge, 0, len(edges)), make([]int, 0, len(edges))
	for place, e := range edges {
		if e.Source, e.Target = numbers[e.Source], numbers[e.Target]; min(e.Source, e.Target) >= 0 {
			renumbered, places = append(renumbered, e), append(places, place)
		}
	}
	return renumbered, places
}

// adopt returns, numbered by row, the edges of another network whose players are both here.
func (p *prepared) adopt(network *schema.Network) (edges []schema.Edge) {
	if network == nil {
		return nil
	}
	index, rows := p.table.Players.Index(), p.rows()
	theirs := slices.Repeat([]int{-1}, network.Players.Len())
	for i, id := range network.Players.Text {
		if position, ok := index[id]; ok {
			theirs[i] = rows[position]
		}
	}
	edges, _ = renumber(network.Edges, theirs)
	return edges
}

// scoreAll extends a score over rows to all of the table's players. Those left out rank last.
func (p *prepared) scoreAll(score func(i, j int) float64) func(i, j int) float64 {
	rows := p.rows()
	return func(i, j int) float64 {
		if min(rows[i], rows[j]) < 0 {
			return -math.MaxFloat64
		}
		return score(min(rows[i], rows[j]), max(rows[i], rows[j]))
	}
}
