package scan

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
)

// packed is a form in float32, laid out for the kernel. Its entries are scaled to
// at most 1, so the units of the table cannot overflow it. It leaves out the
// owner's bias, which is the same along a row.
type packed struct {
	form  *Form
	depth int
	// unit is the score that a float32 product of 1 stands for.
	unit float64
	// longest is the greatest norm of a row in each term's Right, and then the greatest |Bias|.
	longest []float64
	right   []float32
}

func (p *packed) load(form *Form, threads parallel.Threads) {
	p.form, p.depth, p.unit, p.longest = form, len(form.Terms)*form.K, 0, p.longest[:0]
	for _, t := range form.Terms {
		p.longest = append(p.longest, longestRow(form, t.Right, threads))
		p.unit += math.Abs(t.Scale) * longestRow(form, t.Left, threads) * p.longest[len(p.longest)-1]
	}
	if form.Bias != nil {
		p.depth++
		p.longest = append(p.longest, floats.Norm(form.Bias, math.Inf(1)))
		p.unit += p.longest[len(form.Terms)]
	}
	if p.unit == 0 {
		p.unit = 1
	}
	panels := (form.N + kernel.TileColumns - 1) / kernel.TileColumns
	size := panels * kernel.TileColumns * p.depth
	p.right = slices.Grow(p.right[:0], size)[:size]
	threads.For(form.N, 32*kernel.TileColumns, func(_, lo, hi int) {
		for j := lo; j < hi; j++ {
			p.packRight(j)
		}
	})
}

func longestRow(form *Form, matrix []float64, threads parallel.Threads) float64 {
	longest := make([]float64, threads.Count())
	threads.For(form.N, 4096, func(worker, lo, hi int) {
		most := longest[worker]
		for i := lo; i < hi; i++ {
			most = max(most, floats.Dot(form.row(matrix, i), form.row(matrix, i)))
		}
		longest[worker] = most
	})
	return math.Sqrt(slices.Max(longest))
}

func (p *packed) rightPanel(firstColumn int) []float32 {
	return p.right[firstColumn*p.depth:][:kernel.TileColumns*p.depth]
}

func (p *packed) packRight(j int) {
	const width = kernel.TileColumns
	form, lane := p.form, p.rightPanel(j - j%width)[j%width:]
	for t, term := range form.Terms {
		spread(lane[t*form.K*width:], width, inverse(p.longest[t]), form.row(term.Right, j))
	}
	if form.Bias != nil {
		lane[(p.depth-1)*width] = float32(form.Bias[j] * inverse(p.longest[len(form.Terms)]))
	}
}

// packLeft writes player i into a lane of a left panel. It returns a bound on the
// rounding error of that player's float32 scores.
func (p *packed) packLeft(lane []float32, i int) (margin float64) {
	const width = kernel.TileRows
	form, size := p.form, 0.0
	for t, term := range form.Terms {
		row, scale := form.row(term.Left, i), term.Scale*p.longest[t]
		spread(lane[t*form.K*width:], width, scale/p.unit, row)
		size += math.Abs(scale) * math.Sqrt(floats.Dot(row, row))
	}
	if form.Bias != nil {
		lane[(p.depth-1)*width] = float32(p.longest[len(form.Terms)] / p.unit)
		size += 2 * p.longest[len(form.Terms)]
	}
	// A sum of d products, with both factors rounded, errs by at most u/(1-u) times
	// the sum of their sizes, where u = (d+2) 2⁻²⁴; Cauchy-Schwarz bounds that sum.
	// Two more steps cover the rounding of the floor, and the last term underflow.
	u := float64(p.depth+4) * 0x1p-24
	return u/max(1-u, 0)*size + 0x1p-100*p.unit
}

func spread(lane []float32, width int, scale float64, row []float64) {
	for c, v := range row {
		lane[c*width] = float32(scale * v)
	}
}

func inverse(x float64) float64 {
	if x == 0 {
		return 0
	}
	return 1 / x
}
