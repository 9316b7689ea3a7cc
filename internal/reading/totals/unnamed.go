package totals

import (
	"math"
	"regexp"
	"slices"

	"github.com/graphlearn/graphlearn/internal/reading/matrix"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/schema"
)

// Warn finds a sum or a mean of the others under any name, such as World among countries, in
// a dense table. It stays, since only the name could show that it is no player or game of its own.
func Warn(t *schema.Table) {
	if min(t.Players.Len(), t.Games.Len()) < fewestMatches {
		return
	}
	byPlayer, byGame := make([]tally, t.Players.Len()), make([]tally, t.Games.Len())
	for i := range byPlayer {
		for j, action := range t.Row(i) {
			if !math.IsNaN(action) {
				byPlayer[i].add(action)
				byGame[j].add(action)
			}
		}
	}
	both := sides(t)
	both[0].warnOfUnnamed(byGame)
	both[1].warnOfUnnamed(byPlayer)
}

const (
	// fewestMatches of values other than 0 rule out chance.
	fewestMatches = 3
	// fewestForAMean keeps the middle one of a few evenly spaced ids from counting.
	fewestForAMean = 6
)

func (s side) warnOfUnnamed(all []tally) {
	var means []string
	for at, id := range s.ids.Text {
		switch {
		case s.fits(at, all, func(v float64, t tally) bool { return math.Abs(t.sum-2*v) <= rounding*math.Abs(v) }):
			if !IsName(id) {
				s.warn("the %s %s is the sum of the others: if it is a summary, take it out of the source", s.role, phrase.Quote(id))
			}
		case s.fits(at, all, func(v float64, t tally) bool { return math.Abs(t.sum/t.count-v) <= rounding*math.Abs(v) }):
			means = append(means, id)
		}
	}
	// Where several are near the mean, the values only vary little.
	if len(means) == 1 && !IsName(means[0]) && s.ids.Len() >= fewestForAMean {
		s.warn("the %s %s is the mean of the others: if it is a summary, take it out of the source", s.role, phrase.Quote(means[0]))
	}
}

func (s side) fits(id int, all []tally, matches func(value float64, all tally) bool) bool {
	count := 0
	for along, t := range all {
		switch value := s.at(id, along); {
		case t.size == 0:
		case !matches(value, t): // nor does a gap: a summary has a value wherever its terms do
			return false
		case value != 0:
			count++
		}
	}
	return count >= fewestMatches
}

// indexName is what tools call their row numbers: pandas and polars, R after reading its
// own CSV, data.table, SAS, Stata, SQL, Power Query and people. Data may be named so too.
var indexName = regexp.MustCompile(`(?i)^(index|idx|level_0|x(\.\d)?|v1|var1|obs|_n_?|n|#|no\.?|nr\.?|s\.? ?no\.?|id|rn|row([ ._]?(id|nr|no|num|number|index))?|casenum|column1|field1|f1)$`)

// DropRowNumbers leaves out a column of a wide or transposed table that is named as row numbers
// are, and holds them. Since a ranking also holds each number once, name or values alone only draw a warning.
func DropRowNumbers(t *schema.Table, layout schema.Layout) {
	s := sides(t)[1]
	if layout == schema.LayoutTransposed {
		s = sides(t)[0]
	}
	var runs, distinct []int
	for at := range s.ids.Text {
		if isDistinct, isRun := s.numbersRows(at); isRun {
			runs = append(runs, at)
		} else if isDistinct {
			distinct = append(distinct, at)
		}
	}
	named := func(at int) bool { return indexName.MatchString(s.ids.Text[at]) }
	unnamed := func(at int) bool { return !named(at) }
	// Among this many rows, data seldom has each number once by chance.
	const many = 6
	var dropped []int
	if s.across.Len() >= fewestMatches && len(runs) < s.ids.Len() && !slices.ContainsFunc(runs, unnamed) {
		dropped, runs = runs, nil
	}
	for _, at := range dropped {
		s.warn("left out the column %s, which numbers the rows", phrase.Quote(s.ids.Text[at]))
	}
	suspects := slices.Concat(runs, slices.DeleteFunc(distinct, unnamed))
	if s.across.Len() >= many && len(suspects) > 0 && 2*len(suspects) < s.ids.Len() {
		s.warn("took the column %s as a %s, though it looks like row numbers: if it is none, add it to --ignore-columns", phrase.Quote(s.ids.Text[suspects[0]]), s.role)
	}
	if len(dropped) == 0 {
		return
	}
	rows, columns := func(int) bool { return true }, func(at int) bool { return !slices.Contains(dropped, at) }
	if s.role == gameRole {
		matrix.Keep(t, rows, columns)
	} else {
		matrix.Keep(t, columns, rows)
	}
}

// numbersRows reports whether a column holds whole numbers that all differ, and whether they also run from 0 or 1 without a break.
func (s side) numbersRows(column int) (distinct, run bool) {
	var numbers []float64
	for row, id := range s.across.Text {
		switch value := s.at(column, row); {
		case value >= 0 && value == math.Trunc(value):
			numbers = append(numbers, value)
		case !IsName(id):
			return false, false
		}
	}
	slices.Sort(numbers)
	n := len(numbers)
	distinct = n > 0 && len(slices.Compact(numbers)) == n
	return distinct, distinct && numbers[0] <= 1 && numbers[n-1]-numbers[0] == float64(n-1)
}
