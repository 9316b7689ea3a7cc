package heldout

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/graphlearn/graphlearn/internal/numeric/dense"
	"github.com/graphlearn/graphlearn/schema"
)

// Model says that M a is white noise for a game's actions a, where M = D^½ (I - Beta G) D^½.
type Model struct {
	// LessFactor says that a is what the common factor leaves of the actions.
	LessFactor bool
	Beta       float64
	// Edges is G, between the fold's players.
	Edges []schema.Edge
	// Scales is D, or nil for all alike.
	Scales []float64
}

// Outcome is how a model did on one fold.
type Outcome struct {
	// Deviances has -2 log likelihood for each held-out game, less a constant. It takes
	// the likelihood of the game's direction alone, so that one wild game, or one in
	// larger units, counts no more than another.
	Deviances []float64
	// Shortfall is the logarithm of the variance of the games' means, as learned from, over what
	// a model without the factor expects. Only above 0 is there something for a factor to explain.
	Shortfall float64
}

// Test reports false if the model is no distribution, as where its game is unstable.
func (f *Fold) Test(model Model) (Outcome, bool) {
	n, roots := f.n, slices.Repeat([]float64{1}, f.n)
	for i, scale := range model.Scales {
		roots[i] = math.Sqrt(scale)
	}
	inverse, entries := make([]float64, n*n), slices.Clone(model.Edges)
	for i, root := range roots {
		inverse[i*n+i] = root * root
	}
	for e, edge := range entries {
		entries[e].Weight *= -model.Beta * roots[edge.Source] * roots[edge.Target]
		inverse[edge.Source*n+edge.Target], inverse[edge.Target*n+edge.Source] = entries[e].Weight, entries[e].Weight
	}
	logDet, ok := new(dense.Inverter).Invert(inverse, n)
	if !ok {
		return Outcome{}, false
	}
	// sumVariance is the variance that the model gives to a weighted sum of a.
	sumVariance := func(weights []float64) (variance float64) {
		for row := range slices.Chunk(inverse, n) {
			variance += math.Pow(floats.Dot(row, weights), 2)
		}
		return variance
	}

	var outcome Outcome
	var squares []float64
	logPrecision := 2 * logDet
	if model.LessFactor {
		// The games' means are one normal variable. The residuals, weighted by their
		// spreads, sum to 0, so they follow the model given that sum.
		means, residuals := f.factor.split(f.test)
		squares = whitenedSquares(residuals, roots, entries)
		for game, mean := range means {
			squares[game] += mean * mean / f.factor.variance
		}
		logPrecision += math.Log(sumVariance(f.factor.spreads) / (float64(n*n) * f.factor.variance))
		for _, spread := range f.factor.spreads {
			logPrecision -= 2 * math.Log(spread)
		}
	} else {
		squares = whitenedSquares(f.test, roots, entries)
		if f.factor != nil {
			noise := stat.Mean(whitenedSquares(f.x, roots, entries), nil) / float64(n)
			outcome.Shortfall = math.Log(f.factor.variance * float64(n*n) / (noise * sumVariance(slices.Repeat([]float64{1}, n))))
		}
	}
	lengths := whitenedSquares(f.test, slices.Repeat([]float64{1}, n), nil)
	least := rounding * rounding * floats.Max(lengths)
	for game, square := range squares {
		// A game in which all do their mean has no direction.
		if lengths[game] > least {
			outcome.Deviances = append(outcome.Deviances, float64(n)*math.Log(square/lengths[game])-logPrecision)
		}
	}
	return outcome, true
}

func (f *shock) split(x []float64) (means, residuals []float64) {
	means, residuals = gameMeans(x, len(f.loadings)), slices.Clone(x)
	for i, loading := range f.loadings {
		row := residuals[i*len(means):][:len(means)]
		floats.AddScaled(row, -loading, means)
		floats.Scale(1/f.spreads[i], row)
	}
	return means, residuals
}

// whitenedSquares is ‖M a‖² for each column a of x, where M has these entries and roots² on its diagonal.
func whitenedSquares(x, roots []float64, entries []schema.Edge) []float64 {
	k := len(x) / len(roots)
	image := make([]float64, len(x))
	for i, root := range roots {
		floats.ScaleTo(image[i*k:][:k], root*root, x[i*k:][:k])
	}
	for _, e := range entries {
		floats.AddScaled(image[e.Source*k:][:k], e.Weight, x[e.Target*k:][:k])
		floats.AddScaled(image[e.Target*k:][:k], e.Weight, x[e.Source*k:][:k])
	}
	squares := make([]float64, k)
	for row := range slices.Chunk(image, k) {
		for game, v := range row {
			squares[game] += v * v
		}
	}
	return squares
}

// Gain is how much lower one model's deviances sum than another's, and its standard error.
func Gain(one, other []float64) (gain, standardError float64) {
	differences := floats.SubTo(make([]float64, len(one)), other, one)
	return floats.Sum(differences), stat.StdDev(differences, nil) * math.Sqrt(float64(len(one)))
}
