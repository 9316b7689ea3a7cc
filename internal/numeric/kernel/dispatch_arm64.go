//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// leftShift is zero, since SDOT takes both sides as signed.
const leftShift = 0

// units honours GODEBUG=cpu.asimddp=off. Every arm64 processor has NEON.
func units() []unit {
	if cpu.ARM64.HasASIMDDP {
		return []unit{portable, neon, neonDot}
	}
	return []unit{portable, neon}
}

// NEON multiplies 16-bit integers no faster than float32s, so it has no kernel for them.
var screens = map[unit][Float32 + 1]screenKernel{
	neon:    {Float32: screenFloat32NEON},
	neonDot: {Int8: screenInt8NEON, Float32: screenFloat32NEON},
}

func largest(x []float64) float64 { return largestGo(x) }

func round(precision Precision, lane []uint32, stride int, x []float64, scale float64, flip uint32) (squares, sum float64) {
	return roundGo(precision, lane, stride, x, scale, flip)
}

func product(tile *productTile, left, right []float64) {
	if active == portable {
		productGo(tile, left, right)
		return
	}
	depth := len(left) / TileRows
	_ = right[depth*productColumns-1]
	productNEON(&tile[0][0], &left[0], &right[0], depth)
}

// Combine sets dst = own base + scale Σ weights[e] x[rows[e]], where x is a
// matrix as wide as dst. dst must not overlap base or x.
func Combine(dst, base []float64, own, scale float64, x []float64, rows []int32, weights []float64) {
	const width = 16 // the last strip overlaps the one before
	k := len(dst)
	if active == portable || k < width || len(rows) == 0 {
		combineGo(dst, base, own, scale, x, rows, weights)
		return
	}
	_, _ = base[k-1], weights[len(rows)-1]
	for c := 0; c < k; c += width {
		first := min(c, k-width)
		combineNEON(&dst[first], &base[first], own, scale, &x[first], k, &rows[0], &weights[0], len(rows))
	}
}

// AddDots adds scale x·y[rows[e]] to each dst[e], where y is a matrix as wide as x.
func AddDots(dst []float64, scale float64, x, y []float64, rows []int32) {
	if active == portable || len(x) < 8 {
		addDotsGo(dst, scale, x, y, rows)
		return
	}
	for e, row := range rows {
		dst[e] += scale * dot(x, y[int(row)*len(x):][:len(x)])
	}
}

func dot(x, y []float64) float64 { return dotNEON(&x[0], &y[0], len(x)) }

func addScaled(dst []float64, scale float64, x []float64) {
	addScaledNEON(&dst[0], scale, &x[0], len(x))
}

func dot32(x, y []float32) float32 { return dot32NEON(&x[0], &y[0], len(x)) }

func addScaled32(dst []float32, scale float32, x []float32) {
	addScaled32NEON(&dst[0], scale, &x[0], len(x))
}

func convertMost[To, From Float]([]To, float64, []From) int { return 0 }

//go:noescape
func screenInt8NEON(tile *float32, rows, columns *int32, left, right *uint32, depth, ahead int) uint32

//go:noescape
func screenFloat32NEON(tile *float32, rows, columns *int32, left, right *uint32, depth, ahead int) uint32

//go:noescape
func productNEON(tile, left, right *float64, depth int)

//go:noescape
func combineNEON(dst, base *float64, own, scale float64, x *float64, stride int, rows *int32, weights *float64, count int)

//go:noescape
func dotNEON(x, y *float64, count int) float64

//go:noescape
func addScaledNEON(dst *float64, scale float64, x *float64, count int)

//go:noescape
func dot32NEON(x, y *float32, count int) float32

//go:noescape
func addScaled32NEON(dst *float32, scale float32, x *float32, count int)
