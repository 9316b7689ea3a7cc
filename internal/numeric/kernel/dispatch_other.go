//go:build (!amd64 && !arm64) || purego

package kernel

import "gonum.org/v1/gonum/floats"

const leftShift = 0

func units() []unit { return []unit{portable} }

var screens map[unit][Float32 + 1]screenKernel

func largest(x []float64) float64 { return largestGo(x) }

func round(precision Precision, lane []uint32, stride int, x []float64, scale float64, flip uint32) (squares, sum float64) {
	return roundGo(precision, lane, stride, x, scale, flip)
}

func product(tile *productTile, left, right []float64) { productGo(tile, left, right) }

// Combine sets dst = own base + scale Σ weights[e] x[rows[e]].
func Combine(dst, base []float64, own, scale float64, x []float64, rows []int32, weights []float64) {
	combineGo(dst, base, own, scale, x, rows, weights)
}

// AddDots adds scale x·y[rows[e]] to each dst[e].
func AddDots(dst []float64, scale float64, x, y []float64, rows []int32) {
	addDotsGo(dst, scale, x, y, rows)
}

func dot(x, y []float64) float64 { return floats.Dot(x, y) }

func addScaled(dst []float64, scale float64, x []float64) { floats.AddScaled(dst, scale, x) }

func dot32(x, y []float32) float32 { return float32(dot32Go(x, y)) }

func addScaled32(dst []float32, scale float32, x []float32) { addScaled32Go(dst, scale, x) }

func convertMost[To, From Float]([]To, float64, []From) int { return 0 }
