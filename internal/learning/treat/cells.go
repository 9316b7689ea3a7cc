package treat

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// findCodes finds the values, such as 99 or -999, that stand for "no answer": those
// that are repeated exactly, at either end of the actions, and far from all others.
func findCodes(actions []float64) (codes []float64) {
	const (
		leastRepeats = 3
		mostShare    = 0.3 // a commoner value is an action, as 0 is among purchases
		farther      = 2   // times the range of the middle 98% of the other values
		mostCodes    = 3   // such as 97, 98 and 99
	)
	for _, direction := range []float64{1, -1} {
		// The most extreme values are peeled off one by one, until a far step shows where the actions begin.
		var values []float64
		bound, cells := math.Inf(1), 0
		for len(values) <= mostCodes {
			value, repeats := extreme(actions, direction, bound)
			if repeats == 0 {
				break
			}
			if len(values) > 0 && isFar(actions, direction, bound, value, farther) {
				codes = append(codes, values...)
				break
			}
			if cells += repeats; repeats < leastRepeats || float64(cells) > mostShare*float64(len(actions)) {
				break
			}
			values, bound = append(values, direction*value), value
		}
	}
	return codes
}

// extreme is the largest of direction times an action that is below the bound.
func extreme(actions []float64, direction, bound float64) (value float64, repeats int) {
	value = math.Inf(-1)
	for _, action := range actions {
		switch action *= direction; {
		case action == value:
			repeats++
		case action > value && action < bound:
			value, repeats = action, 1
		}
	}
	return value, repeats
}

// isFar reports whether the step from next to code is so many times the range of the values up to next.
func isFar(actions []float64, direction, code, next, times float64) bool {
	const enough = 4096
	var rest []float64
	// An odd stride does not fall on the same few games of every player.
	for cell := 0; cell < len(actions); cell += len(actions)/enough | 1 {
		if v := direction * actions[cell]; v <= next {
			rest = append(rest, v)
		}
	}
	if len(rest) == 0 {
		return false
	}
	slices.Sort(rest)
	width := rest[len(rest)*99/100] - rest[len(rest)/100]
	// In a long tail the values lie far apart anyway.
	return width > 0 && code-next > times*max(width, next-rest[len(rest)/2])
}

// mask turns the codes into gaps.
func (s *sheet) mask(codes []float64) {
	for _, code := range codes {
		for cell, action := range s.x {
			if action == code {
				s.x[cell] = math.NaN()
				s.codedCells++
			}
		}
	}
}

// maskWildCells turns into gaps the few actions that lie far from all others of their player.
func (s *sheet) maskWildCells() {
	// Six standard deviations are one normal action in 500 million. Few games measure a deviation badly, so the bar rises.
	bar := 6 * (1 + 8/float64(s.k))
	// More such cells are a long tail, which a change of scale treats.
	most := 1 + s.k/20
	found := make([][]int32, s.n())
	s.eachRow(func(r int, row []float64) {
		if !mayHaveWild(row) {
			return
		}
		centre, spread := robust(row)
		squares, count := 0.0, 0.0
		for _, v := range row {
			if math.Abs(v-centre) <= bar*spread {
				squares, count = squares+(v-centre)*(v-centre), count+1
			}
		}
		// The median deviation is crude, so the standard deviation of the rest has the last word.
		spread = max(spread, math.Sqrt(squares/max(1, count-1)))
		var wild []int32
		for game, v := range row {
			if math.Abs(v-centre) > bar*spread {
				wild = append(wild, int32(game))
			}
		}
		if spread > 0 && len(wild) <= most {
			found[r] = wild
			for _, game := range wild {
				row[game] = math.NaN()
			}
		}
	})
	for r, games := range found {
		for _, game := range games {
			s.wildCells = append(s.wildCells, [2]int{s.players[r], int(game)})
		}
	}
}

// mayHaveWild spares most rows a search for their median. Wild cells in at most a
// twentieth of the games lie over five mean absolute deviations from the mean.
func mayHaveWild(row []float64) bool {
	mean, sizes := floats.Sum(row)/float64(len(row)), 0.0
	if !known(mean) {
		return true
	}
	farthest := 0.0
	for _, v := range row {
		size := math.Abs(v - mean)
		if sizes += size; size > farthest {
			farthest = size
		}
	}
	return farthest > min(5, float64(len(row))/4)*sizes/float64(len(row))
}

// maskAbsences turns into gaps the long runs of one value in a player who otherwise hardly repeats
// itself, such as the zeros before a customer joined. Players who are absent together would seem tied.
func (s *sheet) maskAbsences() {
	// Where one game in twenty repeats the last, a run of this length is not chance.
	const shortest, mostRepeats = 10, 0.05
	found := make([]bool, s.n())
	s.eachRow(func(r int, row []float64) {
		var runs [][]float64
		absent, repeats := 0, 0
		for first, last := 0, 1; first < s.k; first, last = last, last+1 {
			for last < s.k && row[last] == row[first] {
				last++
			}
			if last-first >= shortest {
				runs, absent = append(runs, row[first:last]), absent+last-first
			} else {
				repeats += last - first - 1
			}
		}
		// The rest must be long enough to show that it hardly repeats.
		if rest := float64(s.k - absent); absent > 0 && rest*mostRepeats >= 1 && float64(repeats) <= mostRepeats*rest {
			found[r] = true
			for _, run := range runs {
				floats.AddConst(math.NaN(), run)
			}
		}
	})
	for r, absent := range found {
		if absent {
			s.absentees = append(s.absentees, s.players[r])
		}
	}
}
