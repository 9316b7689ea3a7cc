package treat

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/learning/factor"
	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
)

// findCycles finds the sharp peaks of the players' mean periodogram, the highest
// first, and regresses each out of s. A pattern of any shape is a few such waves.
func findCycles(s *sheet) (frequencies []float64) {
	// Each costs two degrees of freedom. So many cover the days of a week and the hours of a day.
	mostCycles := min(24, s.k/8)
	// A few dozen players give the mean periodogram as well as all would.
	players := min(s.n(), max(8, min(32, 1<<16/s.k)))
	size := 1 << bits.Len(uint(3*s.k/2)) // padded, so that no peak falls between two frequencies
	transform := fourier.NewFFT(size)
	for len(frequencies) < mostCycles {
		power, padded := make([]float64, size/2+1), make([]float64, size)
		var coefficients []complex128
		for p := range players {
			copy(padded, s.row(p*s.n()/players))
			coefficients = transform.Coefficients(coefficients, padded)
			for f, c := range coefficients {
				power[f] += real(c)*real(c) + imag(c)*imag(c)
			}
		}
		peak := highestPeak(power, float64(size)/float64(s.k))
		if peak < 0 {
			break
		}
		frequency := refine(s, players, float64(peak)/float64(size), 1/float64(size))
		frequencies = append(frequencies, frequency)
		s.regressOut(waves(frequency, s.k)...)
	}
	return frequencies
}

// highestPeak is the place of the greatest power that stands clear of its
// surroundings, or -1. Independent frequencies are so many places apart.
func highestPeak(power []float64, spacing float64) int {
	const (
		reach = 12 // independent frequencies on either side that give the baseline
		// A peak must be 4 times its baseline. Where the players are as good as one, the
		// powers are exponential, and one in a million is 20 times their median.
		leastRatio, surelyRatio = 4, 30
		deviations              = 5
	)
	// Under two turns in the whole table are a trend or memory.
	first, width := int(2*spacing), int(reach*spacing)
	logRatios := make([]float64, len(power)-first)
	baseline := 0.0
	for f := first; f < len(power); f++ {
		if (f-first)%(width/2) == 0 {
			baseline = median(slices.Clone(power[max(1, f-width):min(len(power), f+width+width/2)]))
		}
		logRatios[f-first] = math.Log((power[f] + 1e-300) / (baseline + 1e-300))
	}
	_, scatter := robust(logRatios)
	bar, peak := max(math.Log(leastRatio), min(math.Log(surelyRatio), deviations*scatter)), -1
	for f := first; f < len(power); f++ {
		if logRatios[f-first] > bar && (peak < 0 || power[f] > power[peak]) {
			peak = f
		}
	}
	return peak
}

// refine finds the frequency near the given one whose waves explain most, by golden section.
func refine(s *sheet, players int, frequency, within float64) float64 {
	const steps = 12 // to under a hundredth of a turn over the whole table
	explained := func(frequency float64) (sum float64) {
		basis := slices.Clone(s.basis)
		for _, wave := range waves(frequency, s.k) {
			if factor.Orthonormalize(wave, basis) {
				basis = append(basis, wave)
				for p := range players {
					sum += math.Pow(kernel.Dot(s.row(p*s.n()/players), wave), 2)
				}
			}
		}
		return sum
	}
	lo, hi := frequency-within, min(0.5, frequency+within)
	for range steps {
		step := (hi - lo) / math.Phi
		if explained(hi-step) > explained(lo+step) {
			hi = lo + step
		} else {
			lo = hi - step
		}
	}
	return (lo + hi) / 2
}

// waves are the cosine and the sine, which together have any phase.
func waves(frequency float64, k int) [][]float64 {
	cosine, sine := make([]float64, k), make([]float64, k)
	for game := range k {
		sine[game], cosine[game] = math.Sincos(2 * math.Pi * frequency * float64(game))
	}
	return [][]float64{cosine, sine}
}

// findSeason tries each whole length of which the table has three turns, by the F test of each player's
// means at the places in it. With so few turns a pattern's waves run together in the periodogram.
func findSeason(s *sheet) (season int) {
	const longest, standardErrors = 60, 6 // a year of weeks; and enough for so many lengths tried
	players, best := s.independentPlayers(), 0.0
	for length := 2; length <= min(longest, s.k/3); length++ {
		explained := s.threads.Sum(s.n(), s.grain(), func(lo, hi int) (share float64) {
			sums := make([]float64, length)
			for r := lo; r < hi; r++ {
				clear(sums)
				for turn := range slices.Chunk(s.row(r), length) {
					floats.Add(sums[:len(turn)], turn)
				}
				share += floats.Dot(sums, sums) * float64(length) / float64(s.k*s.n())
			}
			return share
		})
		coefficients := float64(length - 1)
		ratio := explained / coefficients / (max(1e-12, 1-explained) / max(1, s.freedom()-coefficients))
		// Akaike's criterion prefers a length to its multiples.
		gain := -s.freedom()*math.Log(max(1e-12, 1-explained)) - 2*coefficients
		if ratio > 2+standardErrors*math.Sqrt(2/(coefficients*players)) && gain > best {
			season, best = length, gain
		}
	}
	return season
}

// phases has a series for each place in a season, which is 1 in the games at that place.
func phases(season, k int) (series [][]float64) {
	for place := range season {
		series = append(series, make([]float64, k))
		for game := place; game < k; game += season {
			series[place][game] = 1
		}
	}
	return series
}
