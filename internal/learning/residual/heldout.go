package residual

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/numeric/dense"
	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
)

// Predict gives each of other games its log likelihood under the fit, less that among strangers.
// games has a row for each player, in the units of the table's. It is nil if the fit is no distribution.
//
// Only a game's direction counts, so that one wild game counts no more than another.
// The determinant costs N³, so this is for small tables.
func (f *Fit) Predict(games []float64) []float64 {
	n, k, edges := f.N, len(games)/f.N, f.weights()
	matrix, x, r := make([]float64, n*n), make([]float64, n*k), make([]float64, n*k)
	for _, e := range edges {
		matrix[e.Source*n+e.Target], matrix[e.Target*n+e.Source] = -e.Weight, -e.Weight
	}
	logScales := 0.0
	for i, p := range f.players {
		matrix[i*n+i], logScales = 1, logScales+math.Log(p.scale)
		floats.ScaleTo(x[i*k:][:k], p.scale, games[i*k:][:k])
	}
	logDeterminant, ok := new(dense.Inverter).Invert(matrix, n)
	if !ok {
		return nil
	}
	logDeterminant += logScales
	sparse.System{G: sparse.FromEdges(n, edges, 1), Scale: 1}.Mul(r, x, k)
	squares, plain := columnSquares(r, k), columnSquares(games, k)
	if gains := f.common.gains; len(gains) > 0 {
		// The shrunk residuals have a strength of 1 on each factor, so its loadings are a unit vector.
		loadings := f.common.leading.Loadings(f.r, len(gains))
		for c, gain := range gains {
			along := make([]float64, k)
			for i := range n {
				floats.AddScaled(along, loadings[i*len(gains)+c], r[i*k:][:k])
			}
			floats.Mul(along, along)
			floats.AddScaled(squares, gain*gain-1, along)
			logDeterminant += math.Log(gain)
		}
	}
	scores, least := make([]float64, k), 1e-12*floats.Max(plain)
	for game, square := range squares {
		// A game in which all do their mean has no direction.
		if plain[game] > least {
			scores[game] = logDeterminant - float64(n)/2*math.Log(max(1e-12, square/plain[game]))
		}
	}
	return scores
}

func columnSquares(x []float64, k int) []float64 {
	squares := make([]float64, k)
	for row := range slices.Chunk(x, k) {
		for game, v := range row {
			squares[game] += v * v
		}
	}
	return squares
}
