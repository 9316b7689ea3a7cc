package solver

import (
	"cmp"
	"slices"

	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/internal/numeric/scan"
	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
	"github.com/graphlearn/graphlearn/schema"
)

// pairGrain is how many pairs a thread takes at a time.
const pairGrain = 1 << 12

// workingSet holds the pairs that may have weight. All others have none.
type workingSet struct {
	scan.Pairs
	w, pull []float64
	// Each pair stands in the rows of both its players: row i is columns and
	// pairOf from rows[i] up to rows[i+1].
	rows            []int
	columns, pairOf []int32
	g               *sparse.Matrix
}

func newWorkingSet(pairs scan.Pairs, w, pull []float64, threads parallel.Threads) *workingSet {
	n, entries := len(pairs.Starts)-1, 2*len(pairs.Others)
	starts := make([]int, n+1)
	for _, j := range pairs.Others {
		starts[j+1]++
	}
	for i := range n {
		starts[i+1] += starts[i] + len(pairs.Of(i))
	}
	set := &workingSet{
		Pairs: pairs, w: w, pull: pull,
		rows: starts, columns: make([]int32, entries), pairOf: make([]int32, entries),
		g: &sparse.Matrix{
			Starts: make([]int, n+1), Ends: make([]int, n),
			Columns: make([]int32, entries), Values: make([]float64, entries), Threads: threads,
		},
	}
	next := slices.Clone(starts)
	put := func(row, column, pair int) {
		set.columns[next[row]], set.pairOf[next[row]] = int32(column), int32(pair)
		next[row]++
	}
	for i := range n {
		for pair := pairs.Starts[i]; pair < pairs.Starts[i+1]; pair++ {
			put(i, int(pairs.Others[pair]), pair)
			put(int(pairs.Others[pair]), i, pair)
		}
	}
	return set
}

// startingSet holds the given edges with their weights scaled to sum to n/2, or is nil if none has weight.
func startingSet(n int, start []schema.Edge, threads parallel.Threads) *workingSet {
	edges := slices.DeleteFunc(slices.Clone(start), func(e schema.Edge) bool { return !canStartFrom(e) })
	if len(edges) == 0 {
		return nil
	}
	return setOfEdges(n, edges, threads)
}

func canStartFrom(e schema.Edge) bool {
	return e.Weight > 0 && e.Weight < 1e100 && e.Source != e.Target
}

// setOfEdges holds the edges, which it overwrites. Their weights are scaled to sum to n/2, unless all are zero.
func setOfEdges(n int, edges []schema.Edge, threads parallel.Threads) *workingSet {
	for e, edge := range edges {
		edges[e].Source, edges[e].Target = scan.Owner(n, edge.Source, edge.Target)
	}
	slices.SortFunc(edges, schema.Edge.Compare)
	edges = slices.CompactFunc(edges, func(a, b schema.Edge) bool { return a.Compare(b) == 0 })
	pairs, w := scan.Pairs{Starts: make([]int, n+1), Others: make([]int32, len(edges))}, make([]float64, len(edges))
	total := 0.0
	for _, e := range edges {
		pairs.Starts[e.Source+1]++
		total += e.Weight
	}
	for pair, e := range edges {
		pairs.Others[pair], w[pair] = int32(e.Target), e.Weight/cmp.Or(total, 1)*float64(n)/2
	}
	for i := range n {
		pairs.Starts[i+1] += pairs.Starts[i]
	}
	return newWorkingSet(pairs, w, make([]float64, len(w)), threads)
}

// matrix returns G for the weights w, without the pairs that have none. It is valid until the next call.
func (s *workingSet) matrix(w []float64) *sparse.Matrix {
	g := s.g
	g.Threads.For(g.Size(), 128, func(_, lo, hi int) {
		columns, values, end := g.Columns, g.Values, s.rows[lo]
		// Fetching the weights in a loop of their own lets many wait on memory at once.
		fetched := values[end:s.rows[hi]]
		for e, pair := range s.pairOf[end:s.rows[hi]] {
			fetched[e] = w[pair]
		}
		for i := lo; i < hi; i++ {
			g.Starts[i] = end
			weights := values[s.rows[i]:s.rows[i+1]]
			for e, partner := range s.columns[s.rows[i]:s.rows[i+1]] {
				weight := weights[e]
				columns[end], values[end] = partner, weight
				end += oneIfWeighted(weight)
			}
			g.Ends[i] = end
		}
	})
	return g
}

// merge adds the found pairs, and drops those without weight whose pull is at most keepAbove.
func (s *workingSet) merge(found *scan.Found, keepAbove float64) *workingSet {
	n, size := s.g.Size(), len(found.Others)
	keep := func(pair int) bool { return s.w[pair] > 0 || s.pull[pair] > keepAbove }
	for pair := range s.w {
		if keep(pair) {
			size++
		}
	}
	pairs := scan.Pairs{Starts: make([]int, n+1), Others: make([]int32, 0, size)}
	w, pull := make([]float64, 0, size), make([]float64, 0, size)
	for i := range n {
		old, fresh := s.Starts[i], found.Starts[i]
		for old < s.Starts[i+1] || fresh < found.Starts[i+1] {
			if fresh == found.Starts[i+1] || (old < s.Starts[i+1] && s.Others[old] < found.Others[fresh]) {
				if keep(old) {
					pairs.Others, w, pull = append(pairs.Others, s.Others[old]), append(w, s.w[old]), append(pull, s.pull[old])
				}
				old++
			} else {
				pairs.Others, w, pull = append(pairs.Others, found.Others[fresh]), append(w, 0), append(pull, found.Scores[fresh])
				fresh++
			}
		}
		pairs.Starts[i+1] = len(w)
	}
	return newWorkingSet(pairs, w, pull, s.g.Threads)
}

// edges returns the pairs with weight, sorted.
func (s *workingSet) edges() []schema.Edge {
	n := s.g.Size()
	next := make([]int, n+1)
	// Visiting the larger player in order leaves each smaller player's list sorted.
	visit := func(use func(source, target int, weight float64)) {
		for j := range n {
			for e := s.rows[j]; e < s.rows[j+1]; e++ {
				if i := int(s.columns[e]); i < j && s.w[s.pairOf[e]] > 0 {
					use(i, j, s.w[s.pairOf[e]])
				}
			}
		}
	}
	visit(func(source, _ int, _ float64) { next[source+1]++ })
	for i := range n {
		next[i+1] += next[i]
	}
	edges := make([]schema.Edge, next[n])
	visit(func(source, target int, weight float64) {
		edges[next[source]] = schema.Edge{Source: source, Target: target, Weight: weight}
		next[source]++
	})
	return edges
}
