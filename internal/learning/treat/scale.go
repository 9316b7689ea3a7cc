package treat

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/learning/twogroups"
	"github.com/graphlearn/graphlearn/schema"
)

// scale is a change that makes skewed or heavy-tailed actions more nearly normal.
type scale int

const (
	asGiven scale = iota
	logarithms
	normalScores
)

// logOffset is half the least positive action where some are 0, as is usual for counts. No action may be negative.
func logOffset(table *schema.Table, codes []float64) (offset float64, possible bool) {
	least, zeros := math.Inf(1), false
	for _, action := range table.Actions {
		switch {
		case !(action < least) || slices.Contains(codes, action):
		case action < 0:
			return 0, false
		case action == 0:
			zeros = true
		default:
			least = action
		}
	}
	if zeros {
		return least / 2, true
	}
	return 0, true
}

func (s *sheet) takeLogarithms(offset float64) {
	s.eachRow(func(_ int, row []float64) {
		for game, v := range row {
			row[game] = math.Log(v + offset)
		}
	})
}

// takeNormalScores gives each action the normal value of its rank among its player's. Equal actions share their mean value.
func (s *sheet) takeNormalScores() {
	scoresOf := func(count int) []float64 {
		scores := make([]float64, count)
		for rank := range scores {
			scores[rank] = twogroups.Deviate(float64(count-rank) / float64(count+1))
		}
		return scores
	}
	whole := scoresOf(s.k)
	s.eachRow(func(_ int, row []float64) {
		sorted, scores := slices.DeleteFunc(slices.Clone(row), math.IsNaN), whole
		slices.Sort(sorted)
		if len(sorted) < s.k {
			scores = scoresOf(len(sorted))
		}
		// Each run of equal values keeps its mean score at its first place, where a search lands.
		means := make([]float64, len(sorted))
		for first, last := 0, 0; first < len(sorted); first = last {
			for last < len(sorted) && sorted[last] == sorted[first] {
				last++
			}
			means[first] = floats.Sum(scores[first:last]) / float64(last-first)
		}
		for game, v := range row {
			if known(v) {
				place, _ := slices.BinarySearch(sorted, v)
				row[game] = means[place]
			}
		}
	})
}

// nonNormality is Jarque and Bera's statistic for one game, as a mean over the
// players. It also says whether they are near enough to normal for correlations to lose little.
func (s *sheet) nonNormality() (departure float64, normal bool) {
	// A lognormal distribution this skewed keeps 99% of a correlation, and Student's with this kurtosis has 8 degrees of freedom.
	const mostSkew, mostKurtosis = 0.5, 1.5
	if s.n() < 2 {
		return math.Inf(1), false
	}
	var squaredSkew, kurtosis float64
	for r := range s.n() {
		var cubes, fourths float64
		for _, v := range s.row(r) {
			cubes, fourths = cubes+v*v*v, fourths+v*v*v*v
		}
		games := float64(s.k - len(s.gaps[r]))
		squaredSkew += (cubes*cubes*games - 6/games) / float64(s.n())
		kurtosis += (fourths*games - 3) / float64(s.n())
	}
	squaredSkew, kurtosis = max(0, squaredSkew), max(0, kurtosis)
	// Three standard errors of each mean.
	games, root := float64(s.k), math.Sqrt(s.independentPlayers())
	normal = squaredSkew < mostSkew*mostSkew+3*math.Sqrt2*6/games/root && kurtosis < mostKurtosis+3*math.Sqrt(24/games)/root
	return squaredSkew/6 + kurtosis*kurtosis/24, normal
}
