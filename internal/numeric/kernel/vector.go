package kernel

import "gonum.org/v1/gonum/floats"

// Dot is the dot product of two vectors of one length.
func Dot(x, y []float64) float64 { return floats.Dot(x, y) }

// AddScaled adds scale x to dst, which has the same length.
func AddScaled(dst []float64, scale float64, x []float64) { floats.AddScaled(dst, scale, x) }
