//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// detect honours GODEBUG=cpu.avx512f=off and cpu.avx2=off.
func detect() unit {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return portable
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ:
		return avx512
	default:
		return avx2
	}
}

// Screen multiplies two panels into tile and reports whether any value is above
// its row's floor. A panel holds, for each step of the dot product in turn, that
// entry of each of its TileRows or TileColumns vectors.
func Screen(tile *Tile, left, right []float32, floors *[TileRows]float32) bool {
	depth := len(left) / TileRows
	_ = right[depth*TileColumns-1]
	switch active {
	case avx512:
		return screenAVX512(&tile.Values[0][0], &tile.Hits[0], &left[0], &right[0], &floors[0], depth) != 0
	case avx2:
		return screenAVX2(&tile.Values[0][0], &tile.Hits[0], &left[0], &right[0], &floors[0], depth) != 0
	default:
		return screenGo(tile, left, right, floors)
	}
}

func product(tile *productTile, left, right []float64) {
	depth := len(left) / TileRows
	_ = right[depth*productColumns-1]
	switch active {
	case avx512:
		productAVX512(&tile[0][0], &left[0], &right[0], depth)
	case avx2:
		productAVX2(&tile[0][0], &left[0], &right[0], depth)
	default:
		productGo(tile, left, right)
	}
}

// Combine sets dst = own base + scale Σ weights[e] x[rows[e]], where x is a
// matrix as wide as dst. dst must not overlap base or x.
func Combine(dst, base []float64, own, scale float64, x []float64, rows []int32, weights []float64) {
	const lanes, widest = 4, 56
	k := len(dst)
	if active == portable || k < lanes || len(rows) == 0 {
		combineGo(dst, base, own, scale, x, rows, weights)
		return
	}
	_, _ = base[k-1], weights[len(rows)-1]
	for c := 0; c < k; c += widest {
		first := min(c, k-lanes)
		combineAVX2(&dst[first], &base[first], own, scale, &x[first], k, min(widest, k-first), &rows[0], &weights[0], len(rows), cap(rows)-1)
	}
}

// tailMask, read from position r, keeps the last r of four lanes.
var tailMask = [8]uint64{4: 1<<64 - 1, 1<<64 - 1, 1<<64 - 1, 1<<64 - 1}

// AddDots adds scale x·y[rows[e]] to each dst[e], where y is a matrix as wide as x.
func AddDots(dst []float64, scale float64, x, y []float64, rows []int32) {
	if active == portable || len(x) <= 4 || len(rows) == 0 {
		addDotsGo(dst, scale, x, y, rows)
		return
	}
	_ = dst[len(rows)-1]
	addDotsAVX2(&dst[0], scale, &x[0], &y[0], len(x), &rows[0], len(rows), &tailMask[(len(x)-1)%4+1])
}

func dot(x, y []float64) float64 {
	if active >= avx512 {
		return dotAVX512(&x[0], &y[0], len(x))
	}
	return dotAVX2(&x[0], &y[0], len(x))
}

func addScaled(dst []float64, scale float64, x []float64) {
	if active >= avx512 {
		addScaledAVX512(&dst[0], scale, &x[0], len(x))
		return
	}
	addScaledAVX2(&dst[0], scale, &x[0], len(x))
}
