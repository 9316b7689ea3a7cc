package treat

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/learning/factor"
	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
)

// timeStructure is what makes a game resemble others by its place in the order.
type timeStructure struct {
	trend bool
	// frequencies are in cycles a game.
	frequencies []float64
	// season is the length of a pattern whose waves were too many or too close to tell apart, or 0.
	season int
	memory autoregression
	// ownMemory says that players differ in how much they remember, so that each gets one more lag of its own.
	ownMemory bool
}

func (t timeStructure) found() bool {
	return t.trend || len(t.frequencies) > 0 || t.season > 0 || len(t.memory) > 0 || t.ownMemory
}

// findTimeStructure takes a standardised sheet, and leaves it as it is.
func findTimeStructure(given *sheet) (t timeStructure) {
	// With fewer games, what could be found is within chance.
	const leastGames = 16
	if given.k < leastGames {
		return t
	}
	// Trends and cycles are sought with each player's own lag of memory taken out, which would pass for either.
	filtered := given.clone()
	if remembers(given) {
		timeStructure{ownMemory: true}.remove(filtered)
	}
	filtered.standardize()
	if filtered.n() < 2 {
		return t
	}
	if t.trend = hasTrend(filtered); t.trend {
		filtered.regressOut(line(given.k))
	}
	t.frequencies = findCycles(filtered)
	if filtered.standardize(); filtered.n() > 1 {
		t.season = findSeason(filtered)
	}

	s := given.clone()
	t.remove(s)
	s.standardize()
	if s.n() < 2 {
		return t
	}
	t.memory = findMemory(s)
	t.memory.filter(s)
	s.regressOut()
	s.standardize()
	t.ownMemory = remembers(s)
	return t
}

// findMemory goes by what the common factors leave, since they may remember more or less than the players do.
func findMemory(s *sheet) autoregression {
	// Two weeks of days, or a year of months.
	mostLags := min(14, s.k/8)
	first := fitAutoregression(s, mostLags, s.independentPlayers())
	// Among games with memory, chance alone gives strong components.
	filtered := s.clone()
	first.filter(filtered)
	filtered.standardize()
	if filtered.n() < s.n() {
		return first
	}
	leading, count := factor.Find(filtered.x, s.n(), s.freedom(), s.threads)
	if count == 0 {
		return first
	}
	rest, loadings := s.clone(), leading.Loadings(filtered.x, count)
	rest.eachRow(func(r int, row []float64) { floats.Scale(s.units[r]/filtered.units[r], row) })
	for c := range count {
		series := make([]float64, s.k)
		for r := range s.n() {
			floats.AddScaled(series, loadings[r*count+c]/leading.Strengths[c], rest.row(r))
		}
		for r := range s.n() {
			floats.AddScaled(rest.row(r), -loadings[r*count+c], series)
			rest.clearGaps(r)
		}
	}
	if rest.standardize(); rest.n() < 2 {
		return first
	}
	return fitAutoregression(rest, mostLags, rest.independentPlayers())
}

func (t timeStructure) remove(s *sheet) {
	if !t.found() {
		return
	}
	var series [][]float64
	if t.trend {
		series = append(series, line(s.k))
	}
	for _, frequency := range t.frequencies {
		series = append(series, waves(frequency, s.k)...)
	}
	s.regressOut(append(series, phases(t.season, s.k)...)...)
	t.memory.filter(s)
	if t.ownMemory {
		s.eachRow(func(r int, row []float64) { autoregression{lagCorrelation(row)}.filterRow(row, s.gaps[r]) })
	}
	s.regressOut()
}

func line(k int) []float64 { return floats.Span(make([]float64, k), -1, 1) }

// hasTrend asks whether a straight line takes more of the variance than any one series would by chance.
func hasTrend(s *sheet) bool {
	series := line(s.k)
	factor.Orthonormalize(series, s.basis)
	share := 0.0
	for r := range s.n() {
		share += math.Pow(floats.Dot(s.row(r), series), 2) / float64(s.n())
	}
	// Many independent players must reach 3 times the share that chance gives. Players who all move as one must
	// reach 12 times, which a chi-squared value with one degree of freedom passes once in 2,000.
	return share*s.freedom() > 3+9/s.independentPlayers()
}

func lagCorrelation(row []float64) float64 {
	// Short of 1, at which the first game would have no bound on its variance.
	const most = 0.999
	return max(-most, min(most, floats.Dot(row[1:], row[:len(row)-1])/max(1e-300, floats.Dot(row, row))))
}

// remembers reports whether the players' lag correlations are further from 0 than chance puts them, and by enough to matter.
func remembers(s *sheet) bool {
	// Two players with this correlation raise the variance of their z-score by 8%.
	const matters = 0.2
	squares := 0.0
	for r := range s.n() {
		squares += math.Pow(lagCorrelation(s.row(r)), 2) / float64(s.n())
	}
	return squares > matters*matters+3/float64(s.k)
}

// autoregression is a process given by its partial autocorrelations, from the first lag on.
type autoregression []float64

// fitAutoregression is Burg's method, pooled over the players, of whom so many are
// independent. It ends with the last lag that stands out from chance and matters.
func fitAutoregression(s *sheet, mostLags int, players float64) (a autoregression) {
	const matters, standardErrors, most = 0.1, 4, 0.999
	forward := slices.Clone(s.x)
	// A gap spoils every error that depends on it, and those are passed over.
	for r, gaps := range s.gaps {
		for _, game := range gaps {
			forward[r*s.k+int(game)] = math.NaN()
		}
	}
	backward, lags := slices.Clone(forward), 0
	for lag := 1; lag <= mostLags; lag++ {
		// Game t's forward error meets game t-1's backward error, which is kept lag places to the left.
		errorsOf := func(r int) (f, b []float64) { return forward[r*s.k:][lag:s.k], backward[r*s.k:][:s.k-lag] }
		var products, squares, count float64
		for r := range s.n() {
			f, b := errorsOf(r)
			if len(s.gaps[r]) == 0 {
				products, squares, count = products+kernel.Dot(f, b), squares+kernel.Dot(f, f)+kernel.Dot(b, b), count+float64(len(f))
				continue
			}
			for game, ahead := range f {
				if product := ahead * b[game]; known(product) {
					products, squares, count = products+product, squares+ahead*ahead+b[game]*b[game], count+1
				}
			}
		}
		partial := 2 * products / max(1e-300, squares)
		// Centring biases it down, the first lag's by Kendall's (1 + 3 phi) / K.
		bias := 1 / float64(s.k)
		if lag == 1 {
			bias *= 1 + 3*partial
		}
		a = append(a, max(-most, min(most, partial+bias)))
		if math.Abs(a[lag-1]) > max(matters, standardErrors/math.Sqrt(players*count/float64(s.n()))) {
			lags = lag
		}
		s.eachRow(func(r int, _ []float64) {
			f, b := errorsOf(r)
			for game, ahead := range f {
				f[game], b[game] = ahead-partial*b[game], b[game]-partial*ahead
			}
		})
	}
	return a[:lags]
}

func (a autoregression) filter(s *sheet) {
	if len(a) > 0 {
		s.eachRow(func(r int, row []float64) { a.filterRow(row, s.gaps[r]) })
	}
}

// filterRow replaces each action by what the earlier ones did not predict, by the
// Levinson-Durbin recursion. The first games have fewer to go by, and are scaled to the
// variance of the rest. A gap is taken to be as predicted.
func (a autoregression) filterRow(row []float64, gaps []int32) {
	actions, coefficients := slices.Clone(row), make([]float64, 0, len(a))
	for game := range row {
		scale := 1.0
		if game > 0 && game <= len(a) {
			partial, before := a[game-1], slices.Clone(coefficients)
			slices.Reverse(before)
			floats.AddScaled(coefficients, -partial, before)
			coefficients = append(coefficients, partial)
		}
		for _, partial := range a[min(game, len(a)):] {
			scale *= math.Sqrt(1 - partial*partial)
		}
		predicted := 0.0
		for lag, coefficient := range coefficients {
			predicted += coefficient * actions[game-1-lag]
		}
		if len(gaps) > 0 && int(gaps[0]) == game {
			actions[game], gaps = predicted, gaps[1:]
		}
		row[game] = scale * (actions[game] - predicted)
	}
}
