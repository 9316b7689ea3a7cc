package treat

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/graphlearn/graphlearn/internal/learning/factor"
)

// findGameUnits finds games that are plainly in other units than their neighbours, and
// returns the weight that undoes that. wild lists those games, if the rest have one unit.
// It goes by medians, as it comes before any skew or wild cell is treated.
func findGameUnits(s *sheet) (weights []float64, wild []int) {
	const (
		wildRatio = 5   // times the usual spread; common shocks seldom reach 4
		uneven    = 0.5 // the standard deviation of the logarithms of the games' units
	)
	logSpreads := s.logGameSpreads()
	if logSpreads == nil {
		return nil, nil
	}
	// Steps from game to game pass over the slow changes of spread that a trend brings.
	steps := floats.SubTo(make([]float64, s.k-1), logSpreads[1:], logSpreads[:s.k-1])
	_, roughness := robust(steps)
	// The logarithm of a median deviation among n normal values has a variance of 1.36/n.
	noise := 1.36 / float64(s.n())
	usual, scatter := robust(logSpreads)
	weights = slices.Repeat([]float64{1}, s.k)
	if roughness*roughness/2 > uneven*uneven+2*noise {
		for game, logSpread := range logSpreads {
			weights[game] = math.Exp(usual - logSpread)
		}
		return weights, nil
	}
	for game, logSpread := range logSpreads {
		if logSpread-usual > max(math.Log(wildRatio), 4*scatter) {
			weights[game], wild = math.Exp(usual-logSpread), append(wild, game)
		}
	}
	if wild == nil {
		return nil, nil
	}
	return weights, wild
}

// logGameSpreads is nil where so many actions are equal that a median deviation says nothing.
func (s *sheet) logGameSpreads() []float64 {
	standardized := make([][]float64, s.n())
	s.eachRow(func(r int, row []float64) {
		if centre, spread := robust(row); spread > 0 {
			standardized[r] = slices.Clone(row)
			floats.AddConst(-centre, standardized[r])
			floats.Scale(1/spread, standardized[r])
		}
	})
	standardized = slices.DeleteFunc(standardized, func(row []float64) bool { return row == nil })
	if 2*len(standardized) <= s.n() {
		return nil
	}
	logSpreads := make([]float64, s.k)
	flat := s.threads.Sum(s.k, 256, func(lo, hi int) (flat float64) {
		column := make([]float64, len(standardized))
		for game := lo; game < hi; game++ {
			for r, row := range standardized {
				column[r] = row[game]
			}
			if _, spread := robust(column); spread > 1e-9 {
				logSpreads[game] = math.Log(spread)
			} else {
				flat++
			}
		}
		return flat
	})
	if int(flat) > s.k/10 {
		return nil
	}
	return logSpreads
}

func (s *sheet) scaleGames(weights []float64) {
	if weights != nil {
		s.eachRow(func(_ int, row []float64) { floats.Mul(row, weights) })
	}
}

// weighGames scales the games of a centred sheet. Rows that were orthogonal to a series are now so to another, at no further cost in freedom.
func (s *sheet) weighGames(weights []float64) {
	if weights != nil {
		s.scaleGames(weights)
		s.eachRow(func(r int, _ []float64) { s.regressRow(r, s.basis[:1]) })
	}
}

// findGameWeights evens out the games' spreads beyond the common factors, where they differ enough to
// matter. Players whose actions are large in the same games correlate by chance more widely than others.
func findGameWeights(s *sheet) []float64 {
	const (
		// At this variance of the logarithms of the games' variances, a sixth of the games' worth is lost.
		matters = 0.18
		// A game in which next to nobody varies gets at most the weight of one with this share of the mean variance.
		floor = 0.1
	)
	if s.n() < 2 {
		return nil
	}
	// The factors are found among games of one size, or a large game would itself be taken for one.
	rest, sizes := s.clone(), s.gameVariances(floor)
	for game, variance := range sizes {
		sizes[game] = math.Sqrt(variance)
	}
	rest.eachRow(func(_ int, row []float64) { floats.Div(row, sizes) })
	rest.standardize()
	if leading, count := factor.Find(rest.x, rest.n(), rest.freedom(), s.threads); count > 0 {
		leading.Scale(rest.x, make([]float64, count))
		rest.standardize()
	}
	if rest.n() < 2 {
		return nil
	}
	players := rest.independentPlayers()
	rest.scaleGames(sizes)
	rest.standardize()
	logs := rest.gameVariances(floor)
	for game, variance := range logs {
		logs[game] = math.Log(variance)
	}
	mean, variance := stat.MeanVariance(logs, nil)
	// The variance of the logarithm of a chi-squared value, and three standard errors of its estimate.
	noise := 2 / max(1, players-1)
	if variance < noise*(1+3*math.Sqrt(2/float64(s.k)))+matters {
		return nil
	}
	for game, logVariance := range logs {
		logs[game] = math.Exp(-(1 - noise/variance) * (logVariance - mean) / 2)
	}
	return logs
}

// gameVariances is each game's mean square among the known actions, raised by a share of the mean.
func (s *sheet) gameVariances(floor float64) []float64 {
	squares, counts := make([]float64, s.k), slices.Repeat([]float64{float64(s.n())}, s.k)
	for r := range s.n() {
		for game, v := range s.row(r) {
			squares[game] += v * v
		}
		for _, game := range s.gaps[r] {
			counts[game]--
		}
	}
	mean := floats.Sum(squares) / floats.Sum(counts)
	for game, count := range counts {
		// One more player of the mean variance keeps a game of gaps from seeming calm.
		squares[game] = (squares[game]+mean)/(count+1) + floor*mean
	}
	return squares
}
