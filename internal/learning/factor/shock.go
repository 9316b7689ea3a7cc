package factor

import (
	"math"
	"slices"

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

// Among is the shock that these players share alike.
func Among(players []int) Shock {
	return Shock{Players: players, Exposures: slices.Repeat([]float64{1 / math.Sqrt(float64(len(players)))}, len(players))}
}

// Common is the shock that all of n players share.
func Common(n int) Shock {
	players := make([]int, n)
	for i := range players {
		players[i] = i
	}
	return Among(players)
}
