package knownties

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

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
	// A pair's surprise is minus the logarithm of the share of pairs that score as high. These are points on that curve, ascending.
	scores, surprises []float64
}

// surest bounds the log-odds, beyond which one pair is as sure as another.
const surest = 8

func newActions(ctx context.Context, n int, pairs *weighed.Pairs, possible []schema.Edge, threads parallel.Threads) (*actions, error) {
	a := &actions{Pairs: pairs, n: n, threads: threads}
	edges := slices.Clone(pairs.Edges)
	for e, p := range pairs.Probability {
		edges[e].Weight = max(-surest, min(surest, math.Log(p/(1-p))))
	}
	a.listed = sparse.FromEdges(n, edges, threads)
	if possible != nil {
		a.possible = sparse.FromEdges(n, possible, threads)
	}
	scored := a.scoreLikelyPairs(ctx)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	best := a.findAlike(scored)
	a.fitSurprise(best)
	a.typical, a.centrality = make([]float64, n), a.alike.RowSums()
	for _, e := range best {
		surprise := a.surprise(e.Weight)
		a.typical[e.Source] += surprise / float64(degree(a.alike, e.Source))
		a.typical[e.Target] += surprise / float64(degree(a.alike, e.Target))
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

func (a *actions) score(i, j int) float64 { return a.Score(min(i, j), max(i, j)) }

// scoreLikelyPairs scores all pairs where that takes a second or two, and otherwise the weighed ones.
func (a *actions) scoreLikelyPairs(ctx context.Context) *sparse.Matrix {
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
			edges[e].Weight = a.Score(edges[e].Source, edges[e].Target)
		}
	})
	return sparse.FromEdges(a.n, edges, a.threads)
}

// findAlike builds alike, and returns its pairs with their scores.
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

// fitSurprise counts the best pairs exactly, and the others by a sample.
func (a *actions) fitSurprise(best []schema.Edge) {
	const draws, spacing = 20_000, 0.02
	type point struct{ score, pairs float64 }
	var points []point
	for _, e := range best {
		points = append(points, point{e.Weight, 1})
	}
	all, random := float64(a.n)*float64(a.n-1)/2, rand.New(rand.NewPCG(1, 1))
	for range draws {
		i, j := random.IntN(a.n), random.IntN(a.n)
		if _, counted := entry(a.alike, i, j); i != j && !counted {
			points = append(points, point{a.score(i, j), all / draws})
		}
	}
	slices.SortFunc(points, func(p, q point) int { return cmp.Or(cmp.Compare(q.score, p.score), cmp.Compare(p.pairs, q.pairs)) })
	above := 0.0
	for at, p := range points {
		above += p.pairs
		last := at == len(points)-1
		if !last && points[at+1].score == p.score {
			continue
		}
		if surprise := math.Log(all / above); last || len(a.scores) == 0 || surprise < a.surprises[len(a.scores)-1]-spacing {
			a.scores, a.surprises = append(a.scores, p.score), append(a.surprises, surprise)
		}
	}
	slices.Reverse(a.scores)
	slices.Reverse(a.surprises)
}

func (a *actions) surprise(score float64) float64 {
	at, _ := slices.BinarySearch(a.scores, score)
	if at == 0 || at == len(a.scores) {
		return a.surprises[max(0, at-1)]
	}
	// Halved, as a score may be the largest number there is.
	part := (score/2 - a.scores[at-1]/2) / (a.scores[at]/2 - a.scores[at-1]/2)
	return a.surprises[at-1] + part*(a.surprises[at]-a.surprises[at-1])
}
