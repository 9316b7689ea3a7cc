package treat

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/learning/factor"
	"github.com/graphlearn/graphlearn/internal/numeric/dense"
	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/schema"
)

// sheet is a working copy of some players' actions. Until it is centred a gap is
// NaN. From then on it is 0, and gaps lists it.
type sheet struct {
	table   *schema.Table
	threads parallel.Threads
	players []int
	k       int
	x       []float64
	gaps    [][]int32
	// units has what 1 in each row is worth. floors has the length below which only rounding is left of it.
	units, floors []float64
	// basis has the orthonormal series that every row was regressed on, and ownCoefficients counts further regressors.
	basis           [][]float64
	ownCoefficients int

	codedCells int
	// absentees are the players who have a run of games that was taken as an absence.
	absentees []int
	// wildCells has the player and the game of each.
	wildCells [][2]int
	// explained has, for each control, the share of the variance that it took out.
	explained map[string]float64
}

func newSheet(table *schema.Table, players []int, threads parallel.Threads) *sheet {
	n, k := len(players), table.Games.Len()
	s := &sheet{table: table, threads: threads, players: players, k: k, x: make([]float64, n*k)}
	s.eachRow(func(r int, row []float64) { copy(row, table.Row(players[r])) })
	return s
}

func (s *sheet) clone() *sheet {
	c := *s
	c.players, c.x, c.gaps, c.basis = slices.Clone(s.players), slices.Clone(s.x), slices.Clone(s.gaps), slices.Clone(s.basis)
	c.units, c.floors = slices.Clone(s.units), slices.Clone(s.floors)
	return &c
}

func (s *sheet) n() int { return len(s.players) }

func (s *sheet) row(r int) []float64 { return s.x[r*s.k:][:s.k] }

func (s *sheet) freedom() float64 { return float64(max(1, s.k-len(s.basis)-s.ownCoefficients)) }

func (s *sheet) grain() int { return 1 + 1<<16/s.k }

func (s *sheet) eachRow(body func(r int, row []float64)) {
	s.threads.For(s.n(), s.grain(), func(_, lo, hi int) {
		for r := lo; r < hi; r++ {
			body(r, s.row(r))
		}
	})
}

// centre subtracts each player's mean, and turns the gaps into zeros.
func (s *sheet) centre() {
	s.gaps, s.units, s.floors = make([][]int32, s.n()), make([]float64, s.n()), make([]float64, s.n())
	s.eachRow(func(r int, row []float64) {
		sum := floats.Sum(row)
		if !known(sum) {
			for game, v := range row {
				if !known(v) {
					s.gaps[r], row[game] = append(s.gaps[r], int32(game)), 0
				}
			}
			sum = floats.Sum(row)
		}
		// Scaled at once, so that no later square leaves the range of float64.
		s.units[r] = max(floats.Max(row), -floats.Min(row), 1e-300)
		floats.AddConst(-sum/float64(max(1, s.k-len(s.gaps[r]))), row)
		floats.Scale(1/s.units[r], row)
		s.floors[r] = 1e-12 * math.Sqrt(float64(s.k)) * s.units[r]
		s.clearGaps(r)
	})
	s.basis = [][]float64{slices.Repeat([]float64{1 / math.Sqrt(float64(s.k))}, s.k)}
}

func (s *sheet) clearGaps(r int) {
	for _, game := range s.gaps[r] {
		s.x[r*s.k+int(game)] = 0
	}
}

// regressOut takes out each player's regression on these series, and on all earlier ones.
func (s *sheet) regressOut(series ...[]float64) {
	for _, one := range series {
		if one = slices.Clone(one); factor.Orthonormalize(one, s.basis) {
			s.basis = append(s.basis, one)
		}
	}
	s.eachRow(func(r int, _ []float64) { s.regressRow(r, s.basis) })
}

// regressRow repeats itself where there are gaps, which converges to the regression on the known actions alone.
func (s *sheet) regressRow(r int, basis [][]float64) {
	const roundsWithGaps = 8
	for round := 0; round == 0 || round < roundsWithGaps && len(s.gaps[r]) > 0; round++ {
		for _, series := range basis {
			factor.Remove(s.row(r), series, 1)
		}
		s.clearGaps(r)
	}
}

// standardize scales each row to length 1, and drops those of which nothing is left.
func (s *sheet) standardize() {
	s.eachRow(func(r int, row []float64) {
		length := math.Sqrt(kernel.Dot(row, row))
		if s.units[r] *= length; s.units[r] > s.floors[r] {
			floats.Scale(1/length, row)
		}
	})
	kept := 0
	for r, i := range s.players {
		if !(s.units[r] > s.floors[r]) {
			continue
		}
		if kept < r {
			copy(s.row(kept), s.row(r))
			s.players[kept], s.gaps[kept], s.units[kept], s.floors[kept] = i, s.gaps[r], s.units[r], s.floors[r]
		}
		kept++
	}
	s.players, s.x, s.gaps, s.units, s.floors = s.players[:kept], s.x[:kept*s.k], s.gaps[:kept], s.units[:kept], s.floors[:kept]
}

func (s *sheet) hasGaps() bool {
	return slices.ContainsFunc(s.gaps, func(gaps []int32) bool { return len(gaps) > 0 })
}

// fillFromFactors gives each gap what the common factors predict, by expectation
// maximisation. Left at 0, the gaps of players who are absent together would tie them.
// It returns the deviation of each row's known actions about those factors, or nil if it filled nothing.
func (s *sheet) fillFromFactors() (noise []float64) {
	// Each round leaves of the last one's error about the share of cells that are gaps.
	const rounds = 8
	if !s.hasGaps() || s.n() < 2 {
		return nil
	}
	leading, count := factor.Find(s.x, s.n(), s.freedom(), s.threads)
	// A fill from a network's own components would confirm that network.
	count = leading.Plain(count, s.n(), s.freedom())
	leading.Resize(min(count+factor.Spare, s.k))
	for round := 0; round < rounds && count > 0; round++ {
		leading.Step(s.x)
		loadings := leading.Loadings(s.x, count)
		s.eachRow(func(r int, row []float64) {
			for _, game := range s.gaps[r] {
				row[game] = 0
				for c := range count {
					row[game] += loadings[r*count+c] * leading.Series[c*s.k+int(game)]
				}
			}
			if len(s.gaps[r]) > 0 {
				factor.Remove(row, s.basis[0], 1)
			}
		})
	}
	if s.standardize(); count == 0 {
		return nil
	}
	loadings := leading.Loadings(s.x, count)
	for r, gaps := range s.gaps {
		own := loadings[r*count:][:count]
		noise = append(noise, math.Sqrt(max(0, 1-floats.Dot(own, own))/float64(max(1, s.k-len(gaps)))))
	}
	return noise
}

func (s *sheet) observed() [][]uint64 {
	if !s.hasGaps() {
		return nil
	}
	all := slices.Repeat([]uint64{math.MaxUint64}, (s.k+63)/64)
	all[len(all)-1] >>= 64*len(all) - s.k
	observed := make([][]uint64, s.n())
	for r, gaps := range s.gaps {
		if observed[r] = all; len(gaps) > 0 {
			observed[r] = slices.Clone(all)
		}
		for _, game := range gaps {
			observed[r][game/64] &^= 1 << (game % 64)
		}
	}
	return observed
}

// independentPlayers is how many unrelated players would give a mean over the
// players as precisely as these do. The rows must have length 1.
func (s *sheet) independentPlayers() float64 {
	gram, n := dense.Gram(s.x, s.n(), 1, s.threads), float64(s.n())
	byChance := n * (n - 1) / s.freedom()
	return n * n / max(n, floats.Dot(gram, gram)-byChance)
}

// median reorders its argument, which must not be empty.
func median(values []float64) float64 {
	middle := len(values) / 2
	for lo, hi := 0, len(values)-1; lo < hi; {
		pivot, a, b := values[(lo+hi)/2], lo, hi
		for a <= b {
			for values[a] < pivot {
				a++
			}
			for values[b] > pivot {
				b--
			}
			if a <= b {
				values[a], values[b] = values[b], values[a]
				a, b = a+1, b-1
			}
		}
		if b < middle {
			lo = a
		}
		if middle < a {
			hi = b
		}
	}
	return values[middle]
}

// robust returns the median of the known values, and the standard deviation that a
// normal sample with their median absolute deviation has.
func robust(values []float64) (centre, spread float64) {
	const perDeviation = 1.4826
	copied := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	if len(copied) == 0 {
		return 0, 0
	}
	centre = median(copied)
	for place, v := range copied {
		copied[place] = math.Abs(v - centre)
	}
	return centre, perDeviation * median(copied)
}
