package eventlog

import (
	"cmp"
	"slices"

	"github.com/graphlearn/graphlearn/schema"
)

// ranking orders all pairs by the amount that passed between them, on two estimates.
//
// One is the model's, which is sharp where the model holds. The other is resource
// allocation (Zhou, Lü and Zhang, 2009), in which every member of a game's crowd is as
// likely a source as any other. That also ranks the pairs that were never proposed,
// and does better where friends share a taste more than they copy each other.
type ranking struct {
	*eventLog
	pairs []schema.Edge
	// copies has the games that are expected to have passed between each pair.
	copies []float32
	// A player's pairs with later players are those from starts[i] up to starts[i+1].
	starts []int
	trust  float64
}

func newRanking(b *beliefs, found *Result) *ranking {
	l := b.eventLog
	// One shared game gives resource allocation at most 1/2. At this weight a sure tie,
	// over which three games or more have passed, outranks that if the model holds.
	const fullTrust = 1.0 / 6
	r := &ranking{eventLog: l, pairs: found.Edges, copies: make([]float32, len(b.pairs)), starts: make([]int, l.n+1), trust: fullTrust * found.Explained}
	for e, edge := range found.Edges {
		r.starts[edge.Source+1]++
		r.copies[e] = float32(b.pairs[e].probability * b.pairs[e].copies)
	}
	for i := range l.n {
		r.starts[i+1] += r.starts[i]
	}
	// Amounts that draw no neighbour still say what a player cares for.
	l.setAllAmounts(max(0.5, found.AmountPower))
	return r
}

func (r *ranking) score(i, j int) float64 {
	// Too small to outweigh a shared game, this puts the active first among pairs that share none.
	score := 1e-3 * float64(r.size[i]) * float64(r.size[j]) / float64(r.cells) / float64(r.n)
	r.eachShared(i, j, func(a, b int) { score += r.allocation(a, b) })
	if at, ok := slices.BinarySearchFunc(r.pairs[r.starts[i]:r.starts[i+1]], j, func(e schema.Edge, j int) int { return e.Target - j }); ok {
		score += r.trust * float64(r.copies[r.starts[i]+at])
	}
	return score
}

// allocation is what a shared game, given by its two cells, says for a pair.
func (l *eventLog) allocation(a, b int) float64 {
	return float64(l.cell[a].amount*l.cell[b].amount) / float64(l.crowd[l.Games[a]])
}

// Reasons gives, for each edge, the number of games that its players share, and the few that say most for it.
func (r *Result) Reasons(edges []schema.Edge) (shared []float64, top [][]int32) {
	const few = 3
	type reason struct {
		game int32
		says float64
	}
	l := r.log
	shared, top = make([]float64, len(edges)), make([][]int32, len(edges))
	games := make([]int32, few*len(edges))
	l.threads.For(len(edges), pairsPerTask, func(_, lo, hi int) {
		var reasons []reason
		for e := lo; e < hi; e++ {
			i, j := edges[e].Source, edges[e].Target
			reasons = reasons[:0]
			// The rows are whole, as a known tie may be a bot's.
			eachInBoth(l.Games, l.Starts[i], l.Starts[i+1], l.Starts[j], l.Starts[j+1], func(a, b int) {
				reasons = append(reasons, reason{l.Games[a], l.allocation(a, b)})
			})
			slices.SortStableFunc(reasons, func(a, b reason) int { return cmp.Compare(b.says, a.says) })
			shared[e], top[e] = float64(len(reasons)), games[few*e:few*e:few*(e+1)]
			for _, best := range reasons[:min(few, len(reasons))] {
				top[e] = append(top[e], best.game)
			}
		}
	})
	return shared, top
}

// QValues gives, for each probability, the expected share of false ties among those at least as probable.
func QValues(probabilities []float64) []float64 {
	ascending := slices.Sorted(slices.Values(probabilities))
	shares, wrong := make([]float64, len(ascending)), 0.0
	for at, probability := range slices.Backward(ascending) {
		wrong += 1 - probability
		shares[at] = wrong / float64(len(ascending)-at)
	}
	q := make([]float64, len(probabilities))
	for e, probability := range probabilities {
		at, _ := slices.BinarySearch(ascending, probability)
		q[e] = shares[at]
	}
	return q
}
