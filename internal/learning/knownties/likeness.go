package knownties

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/learning/weighed"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
	"github.com/graphlearn/graphlearn/schema"
)

// actions is what the actions alone say, in terms that mean the same for any kind of evidence.
type actions struct {
	*weighed.Pairs
	n       int
	threads parallel.Threads
	// listed has each weighed pair's log-odds, and possible is nil unless the pairs are restricted.
	listed, possible *sparse.Matrix
	// alike joins each player to those with whom it scores highest, with a weight up to 1 that falls with the rank.
	alike *sparse.Matrix
	// typical is each player's mean surprise with those it is like, and centrality the sum of those weights.
	typical, centrality []float64
	// The scales are those of the weighed pairs' score, and of the plain one if there is any.
	weighedScale, plainScale *scale
}

// surest bounds the log-odds, beyond which one pair is as sure as another.
const surest = 8

func newActions(ctx context.Context, n int, pairs *weighed.Pairs, options Options) (*actions, error) {
	possible, threads := options.Possible, options.Threads
	a := &actions{Pairs: pairs, n: n, threads: threads}
	edges := slices.Clone(pairs.Edges)
	for e, p := range pairs.Probability {
		edges[e].Weight = max(-surest, min(surest, math.Log(p/(1-p))))
	}
	a.listed = sparse.FromEdges(n, edges, threads)
	if possible != nil {
		a.possible = sparse.FromEdges(n, possible, threads)
	}
	scored := a.scoreLikelyPairs(ctx, pairs.Score)
	if a.weighedScale = newScale(pairs.Score, scored); options.Plain != nil {
		plain := a.scoreLikelyPairs(ctx, options.Plain)
		a.plainScale = newScale(options.Plain, plain)
		floats.Add(scored.Values, plain.Values)
		floats.Scale(0.5, scored.Values)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	best := a.findAlike(scored)
	a.typical, a.centrality = make([]float64, n), a.alike.RowSums()
	for _, e := range best {
		a.typical[e.Source] += e.Weight / float64(degree(a.alike, e.Source))
		a.typical[e.Target] += e.Weight / float64(degree(a.alike, e.Target))
	}
	return a, ctx.Err()
}

func degree(m *sparse.Matrix, i int) int { return m.Starts[i+1] - m.Starts[i] }

func entry(m *sparse.Matrix, i, j int) (value float64, ok bool) {
	columns, values := m.Row(i)
	if at, ok := slices.BinarySearch(columns, int32(j)); ok {
		return values[at], true
	}
	return 0, false
}

// scoreLikelyPairs scores all pairs where that takes a second or two, and otherwise the weighed ones.
func (a *actions) scoreLikelyPairs(ctx context.Context, score func(i, j int) float64) *sparse.Matrix {
	const mostForAllPairs = 3000
	var edges []schema.Edge
	if a.n > mostForAllPairs || a.possible != nil {
		edges = slices.Clone(a.Edges)
	} else {
		edges = make([]schema.Edge, 0, a.n*(a.n-1)/2)
		for i := range a.n {
			for j := i + 1; j < a.n; j++ {
				edges = append(edges, schema.Edge{Source: i, Target: j})
			}
		}
	}
	a.threads.For(len(edges), 4096, func(_, lo, hi int) {
		for e := lo; e < hi && ctx.Err() == nil; e++ {
			edges[e].Weight = score(edges[e].Source, edges[e].Target)
		}
	})
	return sparse.FromEdges(a.n, edges, a.threads)
}

// findAlike builds alike, and returns its pairs with their surprises.
func (a *actions) findAlike(scored *sparse.Matrix) (best []schema.Edge) {
	// Beyond a quarter of the players, a rank says nothing.
	length := max(1, min(32, a.n/4))
	tops := make([][]int32, a.n)
	a.threads.For(a.n, 64, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			columns, scores := scored.Row(i)
			for _, at := range highest(scores, length) {
				tops[i] = append(tops[i], columns[at])
			}
		}
	})
	closeness := func(i, j int) float64 {
		if rank := slices.Index(tops[i], int32(j)); rank >= 0 {
			return 1 - math.Log1p(float64(rank))/math.Log1p(float64(length))
		}
		return 0
	}
	var edges []schema.Edge
	for i, top := range tops {
		for _, j := range top {
			if back := closeness(int(j), i); back == 0 || i < int(j) {
				edges = append(edges, schema.Edge{Source: min(i, int(j)), Target: max(i, int(j)), Weight: (closeness(i, int(j)) + back) / 2})
			}
		}
	}
	slices.SortFunc(edges, schema.Edge.Compare)
	a.alike = sparse.FromEdges(a.n, edges, a.threads)
	for e, edge := range edges {
		edges[e].Weight, _ = entry(scored, edge.Source, edge.Target)
	}
	return edges
}

// highest lists the places of the so many highest values, the highest first, and of equal ones the earliest.
func highest(values []float64, count int) (places []int) {
	for at, value := range values {
		if len(places) == count {
			if value <= values[places[count-1]] {
				continue
			}
			places = places[:count-1]
		}
		to := len(places)
		for to > 0 && values[places[to-1]] < value {
			to--
		}
		places = slices.Insert(places, to, at)
	}
	return places
}
