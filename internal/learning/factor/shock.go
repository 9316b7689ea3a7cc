package factor

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Shock is a factor whose players are known, such as the shock of one region.
type Shock struct {
	Players []int
	// Exposures says how much each of those players is expected to follow it. Their squares sum to 1.
	Exposures []float64
}

// Series is the exposed players' weighted sum of x, which has rows of length k.
func (s Shock) Series(x []float64, k int) []float64 {
	series := make([]float64, k)
	for place, i := range s.Players {
		floats.AddScaled(series, s.Exposures[place], x[i*k:][:k])
	}
	return series
}

// Scale multiplies the part of the exposed players' rows that follows the shock by gain.
func (s Shock) Scale(x []float64, k int, gain float64) {
	series := s.Series(x, k)
	squares := floats.Dot(series, series)
	if !(squares > math.SmallestNonzeroFloat64) {
		return
	}
	for _, i := range s.Players {
		row := x[i*k:][:k]
		floats.AddScaled(row, gain*Remove(row, series, squares), series)
	}
}

// Common is the shock that all of n players share.
func Common(n int) Shock {
	shock := Shock{Players: make([]int, n), Exposures: make([]float64, n)}
	for i := range n {
		shock.Players[i], shock.Exposures[i] = i, 1/math.Sqrt(float64(n))
	}
	return shock
}
