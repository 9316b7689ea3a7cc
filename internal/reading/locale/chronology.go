package locale

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/schema"
)

// Chronology is the order in time of ids that are all dates.
type Chronology struct {
	// Times has a key to sort each id by.
	Times []time.Time
	// Guess says why the order may be another, or is empty.
	Guess string
}

// candidate is what one reading makes of all the ids.
type candidate struct {
	reading reading
	year    yearForm
	times   []time.Time
	order   []int // the ids' positions, by time
}

// SortDates returns nil unless the ids are all dates. inOrder says that they are
// headings, whose order in the source may settle what their spelling leaves open.
func SortDates(ids []string, given schema.DateOrder, inOrder bool) (*Chronology, error) {
	if chronology, settled := sortYearFirst(ids); settled {
		return chronology, nil
	}
	dates := make([]written, len(ids))
	for i, id := range ids {
		var ok bool
		if dates[i], ok = parseDate(id); !ok || dates[i].label != dates[0].label {
			return nil, nil
		}
	}
	candidates := readEveryWay(ids, dates, given)
	if len(candidates) == 0 {
		return nil, nil
	}
	if inOrder && dates[0].count < 3 {
		if times := followHeadings(candidates, dates[0].season); times != nil {
			return &Chronology{Times: times}, nil
		}
	}
	sure := make([]bool, len(candidates))
	for i, c := range candidates {
		sure[i] = c.startAfterLongestPause(ids)
	}
	best, rival, err := choose(ids, dates, candidates)
	if err != nil {
		return nil, err
	}
	c := candidates[best]
	first := phrase.Quote(ids[c.order[0]])
	found := &Chronology{Times: c.times}
	switch {
	case len(ids) == 1:
	case rival:
		found.Guess = fmt.Sprintf("the games, such as %s, can be read as dates in several ways, and were taken as %s", first, c.describe())
	case !sure[best] && c.year == noYear:
		found.Guess = fmt.Sprintf("the games have no year, and were taken to start with %s", first)
	case !sure[best]:
		found.Guess = fmt.Sprintf("the games have no century, and were taken to start with %s", first)
	case dates[0].season:
		found.Guess = fmt.Sprintf("the games, such as %s, are seasons, and winter was taken to open the year", first)
	}
	return found, nil
}

// sortYearFirst settles the two cases that may have millions of ids, without keeping each one's
// parts: whole dates that start with their year, which have one reading, and names that are no dates.
func sortYearFirst(ids []string) (_ *Chronology, settled bool) {
	var times []time.Time
	for _, id := range ids {
		date, ok := parseDate(id)
		if !ok || date.count < 2 && date.month == 0 && date.weekday == 0 && !date.timed {
			return nil, true
		}
		t, _, ok := date.read(yearFirst)
		if !ok || date.count < 3 || date.numbers[0].width < 4 || date.label != "" {
			return nil, false
		}
		times = append(slices.Grow(times, len(ids)-len(times)), t)
	}
	return &Chronology{Times: times}, true
}

// readEveryWay returns the readings that fit all the dates and give different times.
func readEveryWay(ids []string, dates []written, given schema.DateOrder) (candidates []*candidate) {
	readings := []reading{monthFirst, dayFirst, monthAndYear, yearFirst}
	// Nobody writes the month first between dots.
	if given == schema.DayFirst || given == "" && dates[0].separator == '.' && dates[0].label == "" {
		readings[0], readings[1] = dayFirst, monthFirst
	}
	for i, r := range readings {
		c := readAll(dates, r)
		if c == nil || slices.ContainsFunc(candidates, func(other *candidate) bool { return slices.Equal(other.times, c.times) }) {
			continue
		}
		c.sort(ids)
		if candidates = append(candidates, c); i == 0 && (given != "" && dates[0].month == 0 || r == dayFirst && dates[0].count == 3) {
			break
		}
	}
	return candidates
}

func readAll(dates []written, r reading) *candidate {
	c := &candidate{reading: r}
	for i := range dates {
		t, year, ok := dates[i].read(r)
		if !ok || i > 0 && (year == noYear) != (c.year == noYear) {
			return nil
		}
		c.times, c.year = append(c.times, t), max(c.year, year)
	}
	for i := 0; c.year == fullYear && i < len(dates); i++ {
		if t, year, _ := dates[i].read(r); year == shortYear {
			c.times[i] = inLikelyCentury(t)
		}
	}
	return c
}

// inLikelyCentury follows POSIX: the short years 69 to 99 are in the 1900s.
func inLikelyCentury(t time.Time) time.Time {
	if t.Year() >= leapYear+69 {
		return t.AddDate(-100, 0, 0)
	}
	return t
}

func (c *candidate) sort(ids []string) {
	c.order = make([]int, len(ids))
	for i := range c.order {
		c.order[i] = i
	}
	slices.SortFunc(c.order, func(a, b int) int { return cmp.Or(c.times[a].Compare(c.times[b]), strings.Compare(ids[a], ids[b])) })
}

// followHeadings returns keys for the order of the source, if some reading runs
// forward in it, past at most one turn of the year or the century. It also accepts one that runs backward.
func followHeadings(candidates []*candidate, seasons bool) []time.Time {
	for _, c := range candidates {
		n, turns := len(c.times), 0
		keys := make([]time.Time, n)
		for i := range keys {
			if keys[i] = time.Unix(int64(i), 0); i > 0 && c.times[i].Before(c.times[i-1]) {
				turns++
			}
		}
		byYear := seasons && c.year == fullYear && c.times[0].Year() < c.times[n-1].Year() &&
			slices.IsSortedFunc(c.times, func(a, b time.Time) int { return a.Year() - b.Year() })
		if turns == 0 || byYear || turns == 1 && c.year != fullYear && c.times[n-1].Before(c.times[0]) {
			return keys
		}
		if turns == n-1 {
			return c.times
		}
	}
	return nil
}

// steps are the seconds from each time to the next.
func (c *candidate) steps() []float64 {
	steps := make([]float64, len(c.order)-1)
	for i := range steps {
		steps[i] = float64(c.times[c.order[i+1]].Unix() - c.times[c.order[i]].Unix())
	}
	return steps
}

// startAfterLongestPause orders dates that lie on a circle, for want of a year or a
// century: 98, 99, 00, 01. It reports whether no other start is likely.
func (c *candidate) startAfterLongestPause(ids []string) (sure bool) {
	if c.year == fullYear || len(ids) < 2 {
		return true
	}
	years := 1
	if c.year == shortYear {
		years = 100
	}
	steps := c.steps()
	around := float64(c.times[c.order[0]].AddDate(years, 0, 0).Unix() - c.times[c.order[len(steps)]].Unix())
	longest := slices.Max(steps)
	// Months and years differ a little in length, so only a pause that is half as long again counts.
	if longest > 1.5*around {
		for _, at := range c.order[:slices.Index(steps, longest)+1] {
			c.times[at] = c.times[at].AddDate(years, 0, 0)
		}
		c.sort(ids)
		around, longest = longest, slices.Max(c.steps())
	}
	withinADay := c.times[c.order[len(steps)]].Sub(c.times[c.order[0]]) < 24*time.Hour
	return around > 1.5*longest && (c.year == shortYear || withinADay)
}

// regularity is the median step over the mean step, or its inverse: 1 for evenly
// spaced dates, and near 0 where days were taken for years or years for days.
func (c *candidate) regularity() (regularity, span float64) {
	steps := c.steps()
	for _, step := range steps {
		span += step
	}
	if span == 0 {
		return 0, 0
	}
	slices.Sort(steps)
	ratio := steps[len(steps)/2] * float64(len(steps)) / span
	return min(ratio, 1/ratio), span
}

// choose picks among the readings, and reports whether another that is as likely gives another order.
func choose(ids []string, dates []written, candidates []*candidate) (best int, rival bool, err error) {
	wholeDates := slices.ContainsFunc(dates, func(w written) bool { return w.endsInYear() })
	for i, c := range candidates {
		chosen := candidates[best]
		at := firstDifference(chosen.order, c.order)
		if at < 0 {
			continue
		}
		regularity, span := c.regularity()
		bar, barSpan := chosen.regularity()
		switch {
		case c.reading == yearFirst: // rare, so it must be evenly spaced, and both more so and more compact
			if regularity > max(bar, 0.5) && span < barSpan {
				return i, true, nil
			}
		case wholeDates:
			err = fault.Invalid("it is unclear whether the game %s comes before or after %s: %s", phrase.Quote(ids[chosen.order[at]]), phrase.Quote(ids[c.order[at]]), giveDateOrder)
		case regularity > bar:
			best, rival = i, true
		default:
			rival = true
		}
	}
	return best, rival, err
}

const giveDateOrder = "give --date-order dmy if the day comes first, or --date-order mdy if the month does"

func firstDifference(a, b []int) int {
	for i := range a {
		if a[i] != b[i] {
			return i
		}
	}
	return -1
}

func (c *candidate) describe() string {
	switch {
	case c.reading == yearFirst:
		return "year, month and day"
	case c.year != noYear:
		return "a month and its year"
	case c.reading == dayFirst:
		return "day and month"
	}
	return "month and day"
}
