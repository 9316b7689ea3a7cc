// Package likeness ranks pairs of players by how alike they act, without any model of
// why. It stays useful on tables that the model fits badly, and so steadies the default's ranking.
package likeness

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/numeric/dense"
	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/internal/numeric/scan"
)

// New scores the pairs of n players by the mean of their likeness in some views of one table.
// A view has a row for each player, of length 1 or 0. With a sign of -1 the most unlike come
// first, and with 0 either kind. It costs a scan of all pairs.
//
// Likeness is the cosine of two rows once the table is whitened with a ridge: components
// above the strength of noise count alike, so that no common shock drowns the others.
func New(views [][]float64, n int, sign float64, threads parallel.Threads) func(i, j int) float64 {
	form, direction := &scan.Form{N: n}, 1.0
	if sign < 0 {
		direction = -1
	}
	for v, view := range views {
		// Noise has components of strength 1 + N/K. The first view's ridge goes halfway there on a logarithmic scale, as a
		// network lies among the weak components too. The others hedge against that choice as well, and go all the way.
		ridge := 1 + float64(n*n)/float64(len(view))
		if v == 0 {
			ridge = math.Sqrt(ridge)
		}
		term := whiten(view, n, ridge, threads)
		term.Scale = direction / float64(len(views))
		form.K, form.Terms = len(term.Left)/n, append(form.Terms, term)
	}
	if sign == 0 {
		return func(i, j int) float64 { return math.Abs(form.At(i, j)) }
	}
	form.Bias = crowding(form, threads)
	return form.At
}

// whiten gives the two sides of X (XᵀX + ridge I)⁻¹ Xᵀ, scaled to a diagonal of 1.
func whiten(x []float64, n int, ridge float64, threads parallel.Threads) scan.Term {
	k := min(n, len(x)/n)
	if narrow := dense.Narrow(x, n, threads); len(narrow) == n*k {
		x = slices.Clone(narrow)
	} else {
		x = make([]float64, n*k) // rows too degenerate to factor say nothing
	}
	transposed, right := make([]float64, n*k), make([]float64, n*k)
	dense.Transpose(dense.View(transposed, k), dense.View(x, n))
	inverse := dense.Gram(transposed, k, 1, threads)
	for d := range k {
		inverse[d*k+d] += ridge
	}
	(&dense.Inverter{Threads: threads}).Invert(inverse, k) // cannot fail: no eigenvalue is below 1
	kernel.AddProduct(dense.View(right, n), 1, dense.View(x, n), dense.View(inverse, k), false, threads)
	for i := range n {
		first, second := x[i*k:][:k], right[i*k:][:k]
		if own := floats.Dot(first, second); own > 1e-200 {
			floats.Scale(1/math.Sqrt(own), first)
			floats.Scale(1/math.Sqrt(own), second)
		}
	}
	return scan.Term{Left: x, Right: right}
}

// crowding lowers the scores of players who are like many others, so that those in thinner parts of
// the table get their turn. This is cross-domain similarity local scaling (Conneau and others, 2018) at
// under half strength, since a real hub is also like many. The strength was chosen on real tables.
func crowding(form *scan.Form, threads parallel.Threads) []float64 {
	const neighbours, strength = 8, 0.2
	// Players who act identically are one point, and do not crowd each other.
	const copies = 1 - 1e-6
	count := max(1, min(neighbours, form.N/3))
	// A pair is listed under one of its players, so a few times as many hold nearly all of each one's best.
	found, _ := (&scan.Scanner{Threads: threads}).Scan(context.Background(), form, scan.Query{Floor: 0, Limit: 3 * neighbours})
	best := make([]float64, form.N*count)
	offer := func(i int, score float64) {
		own := best[i*count:][:count]
		if least := floats.MinIdx(own); score > own[least] && score < copies {
			own[least] = score
		}
	}
	for i := range form.N {
		for e, j := range found.Of(i) {
			offer(i, found.Scores[found.Starts[i]+e])
			offer(int(j), found.Scores[found.Starts[i]+e])
		}
	}
	bias := make([]float64, form.N)
	for i := range bias {
		bias[i] = -strength * floats.Sum(best[i*count:][:count]) / float64(count)
	}
	return bias
}
