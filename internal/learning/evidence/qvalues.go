package evidence

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/learning/factor"
	"github.com/graphlearn/graphlearn/internal/numeric/dense"
	"github.com/graphlearn/graphlearn/schema"
)

// QValues gives each edge the lowest false-discovery rate that keeps it.
//
// An edge can be false in two ways, so it must pass two tests. Its players'
// correlation must stand out from what chance gives among all pairs. And their
// partial correlation, given the clear neighbours of both, must stand out from
// what chance gives among the pairs that could be indirect ties.
func (t *Table) QValues(ctx context.Context, edges []schema.Edge, sign float64) ([]float64, error) {
	if !t.Testable() || len(edges) == 0 {
		return slices.Repeat([]float64{1}, len(edges)), nil
	}
	const operations = 3e8 // for repeated shuffles; one is always made in full
	// The two kinds of false edge add up, so each test gets only a part of the rate.
	const chancePart, indirectPart = 0.8, 0.2
	null := t.newTail(ctx, sign, max(t.pairs(), operations/float64(t.k)))
	strengths := make([]float64, len(edges))
	for e, edge := range edges {
		strengths[e] = null.strength(edge.Source, edge.Target)
	}
	q := null.rates(strengths, 1/chancePart)

	neighbours := t.clearNeighbours(edges, strengths, q)
	narrow := *t
	narrow.x = dense.Narrow(t.x, t.n, t.threads)
	narrow.k = len(narrow.x) / t.n
	partials := make([]float64, len(edges))
	t.threads.For(len(edges), 256, func(_, lo, hi int) {
		var scratch []float64
		for e := lo; e < hi && ctx.Err() == nil; e++ {
			if i, j := edges[e].Source, edges[e].Target; q[e] < 1 {
				partials[e] = narrow.partialStrength(i, j, slices.Concat(neighbours[i], neighbours[j]), sign, &scratch)
			}
		}
	})
	suspects := float64(len(edges))
	for _, around := range neighbours {
		suspects += float64(len(around)*(len(around)-1)) / 2
	}
	for e, rate := range null.rates(partials, min(1, suspects/t.pairs()/indirectPart)) {
		q[e] = max(q[e], rate)
	}
	return q, ctx.Err()
}

// rates is Benjamini and Hochberg's step-up over these strengths, against so many times all pairs.
func (t *tail) rates(strengths []float64, times float64) []float64 {
	sorted, order, rates := slices.Clone(strengths), make([]int, len(strengths)), make([]float64, len(strengths))
	floats.Argsort(sorted, order)
	lowest := 1.0
	for weaker, e := range order {
		// A handful of discoveries is held to a higher standard, as one false one is a large share of it.
		kept := float64(len(order) - weaker)
		lowest = min(lowest, times*t.expected(sorted[weaker])/kept*(1+2/kept))
		rates[e] = lowest
	}
	return rates
}

// clearNeighbours lists each player's strongest neighbours. It leaves out those
// that chance could explain, since to condition on them would only cost power.
func (t *Table) clearNeighbours(edges []schema.Edge, strengths, rates []float64) [][]int {
	const clearRate = 0.2
	most := min(12, t.dimensions/5)
	var strong []int
	for e, rate := range rates {
		if rate <= clearRate {
			strong = append(strong, e)
		}
	}
	slices.SortStableFunc(strong, func(a, b int) int { return cmp.Compare(strengths[b], strengths[a]) })
	neighbours := make([][]int, t.n)
	add := func(i, j int) {
		if len(neighbours[i]) < most {
			neighbours[i] = append(neighbours[i], j)
		}
	}
	for _, e := range strong {
		add(edges[e].Source, edges[e].Target)
		add(edges[e].Target, edges[e].Source)
	}
	return neighbours
}

// partialStrength is the plain strength that is as rare as the partial correlation of i and j given the others.
func (t *Table) partialStrength(i, j int, others []int, sign float64, scratch *[]float64) float64 {
	slices.Sort(others)
	others = slices.DeleteFunc(slices.Compact(others), func(other int) bool { return other == i || other == j })
	// The rows may sum to about nothing, so given nearly all the others any two are opposites.
	others = others[:min(len(others), t.n-LeastPlayers)]
	*scratch = slices.Grow((*scratch)[:0], (len(others)+2)*t.k)
	var basis [][]float64
	residual := func(player int) ([]float64, bool) {
		*scratch = append(*scratch, t.row(player)...)
		row := (*scratch)[len(*scratch)-t.k:]
		for _, direction := range basis {
			factor.Remove(row, direction, 1)
		}
		return row, floats.Dot(row, row) > 1e-9 && factor.Orthonormalize(row, nil)
	}
	for _, other := range others {
		if direction, isNew := residual(other); isNew {
			basis = append(basis, direction)
		}
	}
	first, firstLeft := residual(i)
	second, secondLeft := residual(j)
	if !firstLeft || !secondLeft {
		return 0 // the others explain one of the two entirely
	}
	partial := orient(floats.Dot(first, second), t.mean/(1+float64(len(basis))*t.mean), sign)
	return correlationAt(deviate(partial, t.dimensions-len(basis)), t.dimensions)
}
