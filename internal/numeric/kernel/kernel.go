// Package kernel holds the solver's innermost loops, each in assembly for
// amd64 and arm64, and in plain Go for every other processor or under the tag purego.
//
// The kernels trust the row numbers they are given.
package kernel

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

//go:generate go run -C generate . -out ../kernel_amd64.s -stubs ../kernel_amd64.go -pkg kernel

// unit is a set of vector instructions.
type unit int

const (
	portable unit = iota
	avx2
	avxVNNI
	avx512
	avx512VNNI
	neon
	neonDot
)

// active is the best unit that this processor has.
var active = slices.Max(units())

// Name says which kernels this processor runs.
func Name() string {
	return [...]string{"Go", "AVX2", "AVX-VNNI", "AVX-512", "AVX-512 VNNI", "NEON", "NEON with dot products"}[active]
}

// productGo is the twin of product.
func productGo(tile *productTile, left, right []float64) {
	depth := len(left) / TileRows
	for r := range tile {
		for c := 0; c < productColumns; c += 4 {
			var s0, s1, s2, s3 float64
			for d := range depth {
				x, y := left[d*TileRows+r], (*[4]float64)(right[d*productColumns+c:])
				s0, s1, s2, s3 = s0+x*y[0], s1+x*y[1], s2+x*y[2], s3+x*y[3]
			}
			*(*[4]float64)(tile[r][c:]) = [4]float64{s0, s1, s2, s3}
		}
	}
}

// combineGo is the twin of Combine.
func combineGo(dst, base []float64, own, scale float64, x []float64, rows []int32, weights []float64) {
	k := len(dst)
	if k == 1 {
		sum := 0.0
		for e, row := range rows {
			sum += weights[e] * x[row]
		}
		dst[0] = own*base[0] + scale*sum
		return
	}
	if len(rows) == 0 {
		floats.ScaleTo(dst, own, base[:k])
		return
	}
	clear(dst)
	for e, row := range rows {
		w := weights[e]
		for c, v := range x[int(row)*k:][:k] {
			dst[c] += w * v
		}
	}
	for c, v := range base[:k] {
		dst[c] = own*v + scale*dst[c]
	}
}

// addDotsGo is the twin of AddDots.
func addDotsGo(dst []float64, scale float64, x, y []float64, rows []int32) {
	for e, row := range rows {
		sum := 0.0
		for c, v := range y[int(row)*len(x):][:len(x)] {
			sum += x[c] * v
		}
		dst[e] += scale * sum
	}
}
