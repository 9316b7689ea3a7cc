package factor

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
)

// Shock is a factor whose players are known, such as the shock of one region.
type Shock struct {
	Players []int
	// Exposures says how much each of those players is expected to follow it. Their squares sum to 1.
	Exposures []float64
}

// Series is the exposed players' weighted sum of x, which has rows of length k.
func (s Shock) Series(x []float32, k int) []float64 {
	series, buffer := make([]float64, k), make([]float64, k)
	for place, i := range s.Players {
		kernel.AddScaled(series, s.Exposures[place], kernel.AsFloat64(buffer, x[i*k:][:k]))
	}
	return series
}

// Scale multiplies the part of the exposed players' rows that follows the shock by gain.
func (s Shock) Scale(x []float32, k int, gain float64) {
	series, buffer := s.Series(x, k), make([]float64, k)
	squares := floats.Dot(series, series)
	if !(squares > math.SmallestNonzeroFloat64) {
		return
	}
	for _, i := range s.Players {
		row := kernel.AsFloat64(buffer, x[i*k:][:k])
		kernel.AddScaled(row, gain*Remove(row, series, squares), series)
		kernel.Convert(x[i*k:][:k], 1, row)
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
