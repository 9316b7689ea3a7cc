package kernel

import "gonum.org/v1/gonum/floats"

// Dot is the dot product of two vectors of one length.
func Dot(x, y []float64) float64 {
	if len(x) != len(y) {
		panic(unequalLengths)
	}
	if active == portable || len(x) == 0 {
		return floats.Dot(x, y)
	}
	return dot(x, y)
}

// AddScaled adds scale x to dst, which has the same length.
func AddScaled(dst []float64, scale float64, x []float64) {
	if len(dst) != len(x) {
		panic(unequalLengths)
	}
	if active == portable || len(x) == 0 {
		floats.AddScaled(dst, scale, x)
		return
	}
	addScaled(dst, scale, x)
}

const unequalLengths = "kernel: the vectors differ in length"
