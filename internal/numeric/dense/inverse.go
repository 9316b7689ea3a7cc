package dense

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
)

// Inverter inverts symmetric matrices, and keeps its scratch space from one to the next.
type Inverter struct {
	Threads parallel.Threads
	scratch []float64
}

// Invert replaces the n x n matrix m by its inverse and returns the logarithm of
// m's determinant. If m is not positive definite, it reports false and leaves m undefined.
func (v *Inverter) Invert(m []float64, n int) (logDet float64, ok bool) {
	if len(v.scratch) < n*n {
		v.scratch = make([]float64, n*n)
	}
	return v.invert(View(m, n), v.scratch)
}

// invert splits m into [P Qᵀ; Q R] and recurs on P and on R - Q P⁻¹ Qᵀ, so that
// nearly all of its n³ operations are in the fast product.
func (v *Inverter) invert(m kernel.Dense, scratch []float64) (logDet float64, ok bool) {
	if m.Rows <= 24 {
		return gaussJordan(m)
	}
	first := (m.Rows/2 + 4) / 8 * 8
	second := m.Rows - first
	p, q, r := Block(m, 0, 0, first, first), Block(m, first, 0, second, first), Block(m, first, first, second, second)
	upper := Block(m, 0, first, first, second)
	if logDet, ok = v.invert(p, scratch); !ok {
		return 0, false
	}
	clear(scratch[:second*first])
	t := View(scratch[:second*first], second) // Q P⁻¹
	tTransposed := View(scratch[second*first:][:second*first], first)
	v.addProduct(t, 1, q, p, false)
	Transpose(tTransposed, t)
	v.addProduct(r, -1, t, q, true)
	rest, ok := v.invert(r, scratch[2*second*first:])
	if !ok {
		return 0, false
	}
	for i := range first {
		clear(upper.Data[i*m.Stride:][:second])
	}
	v.addProduct(upper, -1, tTransposed, r, false)
	Transpose(q, upper)
	v.addProduct(p, -1, tTransposed, upper, true)
	return logDet + rest, true
}

func (v *Inverter) addProduct(c kernel.Dense, scale float64, a, b kernel.Dense, symmetric bool) {
	threads := v.Threads
	if c.Rows < 192 {
		threads = 1
	}
	kernel.AddProduct(c, scale, a, b, symmetric, threads)
	if symmetric {
		Mirror(c)
	}
}

// gaussJordan needs no pivoting, as all pivots of a positive definite matrix are positive.
func gaussJordan(m kernel.Dense) (logDet float64, ok bool) {
	row := func(i int) []float64 { return m.Data[i*m.Stride:][:m.Rows] }
	for p := range m.Rows {
		lead := row(p)
		pivot := lead[p]
		if !(pivot > 0) {
			return 0, false
		}
		logDet += math.Log(pivot)
		lead[p] = 1
		floats.Scale(1/pivot, lead)
		for i := range m.Rows {
			if other := row(i); i != p {
				factor := other[p]
				other[p] = 0
				floats.AddScaled(other, -factor, lead)
			}
		}
	}
	Mirror(m)
	return logDet, true
}
