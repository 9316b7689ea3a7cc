// Package sparse holds a network's adjacency matrix G in O(N + edges) memory,
// and the linear algebra on it that the learners and the analyses share.
package sparse

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/schema"
)

// Matrix is symmetric with a zero diagonal, in compressed rows. Each edge
// stands in both of its rows.
type Matrix struct {
	// Row i is Columns and Values from Starts[i] up to Starts[i+1], or up to
	// Ends[i] where Ends is set, which lets threads fill rows of unknown length.
	Starts, Ends []int
	Columns      []int32
	Values       []float64
	Threads      parallel.Threads
}

// FromEdges builds the matrix of n players. Sorted edges give sorted rows.
func FromEdges(n int, edges []schema.Edge, threads parallel.Threads) *Matrix {
	m := &Matrix{
		Starts:  make([]int, n+1),
		Columns: make([]int32, 2*len(edges)),
		Values:  make([]float64, 2*len(edges)),
		Threads: threads,
	}
	for _, e := range edges {
		m.Starts[e.Source+1]++
		m.Starts[e.Target+1]++
	}
	for i := range n {
		m.Starts[i+1] += m.Starts[i]
	}
	next := slices.Clone(m.Starts[:n])
	put := func(row, column int, value float64) {
		m.Columns[next[row]], m.Values[next[row]] = int32(column), value
		next[row]++
	}
	for _, e := range edges {
		put(e.Source, e.Target, e.Weight)
		put(e.Target, e.Source, e.Weight)
	}
	return m
}

// Size is the number of rows.
func (m *Matrix) Size() int { return len(m.Starts) - 1 }

// Row returns player i's neighbours and the weights of the ties to them.
func (m *Matrix) Row(i int) ([]int32, []float64) {
	lo, hi := m.Starts[i], m.Starts[i+1]
	if m.Ends != nil {
		hi = m.Ends[i]
	}
	return m.Columns[lo:hi], m.Values[lo:hi]
}

// Strengths returns the sum of the sizes of each player's weights.
func (m *Matrix) Strengths() []float64 {
	// The rounding of floats.Sum depends on a row's alignment, so the copy keeps the layout, and positive weights give the bits of RowSums.
	sizes := *m
	sizes.Values = slices.Clone(m.Values)
	for e, w := range sizes.Values {
		sizes.Values[e] = math.Abs(w)
	}
	return sizes.RowSums()
}

// RowSums returns the sum of each player's weights.
func (m *Matrix) RowSums() []float64 {
	sums := make([]float64, m.Size())
	for i := range sums {
		_, weights := m.Row(i)
		sums[i] = floats.Sum(weights)
	}
	return sums
}

// Mul sets dst = G x, for distinct N x k matrices.
func (m *Matrix) Mul(dst, x []float64, k int) {
	m.eachRange(k, func(lo, hi int) float64 {
		for i := lo; i < hi; i++ {
			m.combine(dst, x, k, i, 0, 1)
		}
		return 0
	})
}

// combine sets row i of dst to that of own x + scale G x.
func (m *Matrix) combine(dst, x []float64, k, i int, own, scale float64) {
	columns, weights := m.Row(i)
	kernel.Combine(dst[i*k:(i+1)*k], x[i*k:(i+1)*k], own, scale, x, columns, weights)
}

// eachRange sums what body returns for ranges of rows, each small enough to stay in cache.
func (m *Matrix) eachRange(k int, body func(lo, hi int) float64) float64 {
	return m.Threads.Sum(m.Size(), 1+1<<13/(k+3), body)
}
