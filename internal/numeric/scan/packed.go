package scan

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
)

// packed is a form laid out for the kernel. Each player has a left and a right
// vector, which are its rows in the terms end to end, scaled to a norm of at most 1 so
// that the units of the table do not matter. The owner's bias is left out, as
// it is the same along a row.
type packed struct {
	form   *Form
	length int
	// unit is the score that a product of 1 stands for.
	unit float64
	// lefts and rights are the terms' matrices, with the factors that they take in the vectors.
	lefts, rights []scaledMatrix
	precision     kernel.Precision
	// right has the vectors of these players, who ascend.
	columns []int32
	right   kernel.Panels
}

type scaledMatrix struct {
	scale float64
	rows  []float64
}

// load chooses the scales. A term weighs the same on both sides, which makes the bound on rounding least.
func (p *packed) load(form *Form, threads parallel.Threads) {
	p.form, p.length, p.unit, p.lefts, p.rights = form, len(form.Terms)*form.K, 0, p.lefts[:0], p.rights[:0]
	known := map[*float64]float64{}
	longest := func(matrix []float64) float64 {
		if len(matrix) == 0 {
			return 0
		}
		if _, ok := known[&matrix[0]]; !ok {
			known[&matrix[0]] = longestRow(form, matrix, threads)
		}
		return known[&matrix[0]]
	}
	size := func(t Term) float64 { return math.Abs(t.Scale) * longest(t.Left) * longest(t.Right) }
	for _, t := range form.Terms {
		p.unit += size(t)
	}
	if form.Bias != nil {
		p.unit += floats.Norm(form.Bias, math.Inf(1))
	}
	if p.unit == 0 {
		p.unit = 1
	}
	for _, t := range form.Terms {
		left, right := scaledMatrix{rows: t.Left}, scaledMatrix{rows: t.Right}
		if weight := math.Sqrt(size(t) / p.unit); weight != 0 {
			left.scale, right.scale = math.Copysign(weight, t.Scale)/longest(t.Left), weight/longest(t.Right)
		}
		p.lefts, p.rights = append(p.lefts, left), append(p.rights, right)
	}
}

// rowGrain is how many rows of a form a thread takes at a time: whole panels, and enough to be worth waking it.
func rowGrain(form *Form) int { return kernel.TileColumns * (1 + 1<<10/(form.K+1)) }

func longestRow(form *Form, matrix []float64, threads parallel.Threads) float64 {
	return math.Sqrt(parallel.Reduce(threads, form.N, rowGrain(form), func(lo, hi int) (most float64) {
		for i := lo; i < hi; i++ {
			most = max(most, kernel.Dot(form.row(matrix, i), form.row(matrix, i)))
		}
		return most
	}, math.Max))
}

// packRight rounds the right vectors of these players.
func (p *packed) packRight(columns []int32, precision kernel.Precision, threads parallel.Threads) {
	p.columns, p.precision = columns, precision
	p.right.Reset(kernel.Right, precision, len(columns), p.length)
	threads.For(len(columns), rowGrain(p.form), func(_, lo, hi int) {
		vector := p.newVector()
		for c := lo; c < hi; c++ {
			p.right.Put(c, p.join(vector, p.rights, int(columns[c])))
			p.right.SetBias(c, p.form.bias(int(columns[c]))/p.unit)
		}
	})
}

func (p *packed) newVector() []float64 { return make([]float64, kernel.Padded(p.length)) }

// join fills vector with player i's rows of the matrices, and returns it.
func (p *packed) join(vector []float64, matrices []scaledMatrix, i int) []float64 {
	for t, matrix := range matrices {
		floats.ScaleTo(p.form.row(vector, t), matrix.scale, p.form.row(matrix.rows, i))
	}
	return vector
}
