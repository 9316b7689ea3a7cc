// Package factor finds and takes out common factors: series over the games that
// many players follow, each to its own extent, such as a market or the weather.
package factor

import "gonum.org/v1/gonum/floats"

// Remove subtracts from a player's actions their regression on a series whose
// squares sum to the given number, and returns the player's loading on it.
func Remove(actions, series []float64, squares float64) (loading float64) {
	loading = floats.Dot(actions, series) / squares
	floats.AddScaled(actions, -loading, series)
	return loading
}
