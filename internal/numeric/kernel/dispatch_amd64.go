//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// leftShift is added to the left side's 8-bit integers, which VNNI takes as unsigned.
const leftShift = 128

// units honours GODEBUG=cpu.avx512vnni=off, cpu.avx512f=off, cpu.avxvnni=off and cpu.avx2=off.
func units() []unit {
	x86 := &cpu.X86
	if !x86.HasAVX2 || !x86.HasFMA {
		return []unit{portable}
	}
	found := []unit{portable, avx2}
	if x86.HasAVXVNNI {
		found = append(found, avxVNNI)
	}
	if x86.HasAVX512F && x86.HasAVX512DQ && x86.HasAVX512BW {
		found = append(found, avx512)
		if x86.HasAVX512VNNI {
			found = append(found, avx512VNNI)
		}
	}
	return found
}

var screens = map[unit][Float32 + 1]screenKernel{
	avx2:       {Int16: screenInt16AVX2, Float32: screenFloat32AVX2},
	avxVNNI:    {screenInt8AVXVNNI, screenInt16AVXVNNI, screenFloat32AVX2},
	avx512:     {Int16: screenInt16AVX512, Float32: screenFloat32AVX512},
	avx512VNNI: {screenInt8AVX512VNNI, screenInt16AVX512VNNI, screenFloat32AVX512},
}

func largest(x []float64) float64 {
	if active == portable {
		return largestGo(x)
	}
	return largestAVX2(&x[0], len(x))
}

func round(precision Precision, lane []uint32, stride int, x []float64, scale float64, flip uint32) (squares, sum float64) {
	_ = lane[(len(x)/precision.perWord()-1)*stride]
	switch {
	case active == portable:
		return roundGo(precision, lane, stride, x, scale, flip)
	case precision == Int8:
		return roundInt8AVX2(&lane[0], stride, &x[0], len(x), scale, flip)
	default:
		return roundInt16AVX2(&lane[0], stride, &x[0], len(x), scale, flip)
	}
}

func product(tile *productTile, left, right []float64) {
	depth := len(left) / TileRows
	_ = right[depth*productColumns-1]
	switch {
	case active >= avx512:
		productAVX512(&tile[0][0], &left[0], &right[0], depth)
	case active >= avx2:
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
	keep, rest := &tailMask[(len(x)-1)%4+1], len(rows)%4
	if len(x) < 128 || rest < 2 {
		addDotsAVX2(&dst[0], scale, &x[0], &y[0], len(x), &rows[0], len(rows), keep)
		return
	}
	// The kernel takes four rows at once, and the rest singly. Long rows come sooner
	// from memory side by side, so the last is repeated to make up four.
	whole := len(rows) - rest
	addDotsAVX2(&dst[0], scale, &x[0], &y[0], len(x), &rows[0], whole, keep)
	var sums [4]float64
	four := [4]int32{rows[whole], rows[whole+1], rows[len(rows)-1], rows[len(rows)-1]}
	copy(sums[:], dst[whole:len(rows)])
	addDotsAVX2(&sums[0], scale, &x[0], &y[0], len(x), &four[0], len(four), keep)
	copy(dst[whole:len(rows)], sums[:])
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

func dot32(x, y []float32) float32 {
	if active >= avx512 {
		return dot32AVX512(&x[0], &y[0], len(x))
	}
	return dot32AVX2(&x[0], &y[0], len(x))
}

func addScaled32(dst []float32, scale float32, x []float32) {
	if active >= avx512 {
		addScaled32AVX512(&dst[0], scale, &x[0], len(x))
		return
	}
	addScaled32AVX2(&dst[0], scale, &x[0], len(x))
}

// convertMost does the start of [Convert], and returns how many entries that was.
func convertMost[To, From Float](dst []To, scale float64, x []From) int {
	count := len(x) &^ 3
	if active == portable || count == 0 {
		return 0
	}
	switch first := any(&x[0]).(type) {
	case *float32:
		if wide, ok := any(&dst[0]).(*float64); ok {
			widenAVX2(wide, scale, first, count)
			return count
		}
	case *float64:
		if short, ok := any(&dst[0]).(*float32); ok {
			shortenAVX2(short, scale, first, count)
			return count
		}
	}
	return 0
}
