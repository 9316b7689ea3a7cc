package tabulate

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

// The layouts of dates given as text, after dateSeparators has made their punctuation alike.
var (
	plainDates = []string{
		"2006 1 2", "2 Jan 2006", "2 January 2006", "Jan 2 2006", "January 2 2006", "2 Jan 06",
		"Jan 2006", "January 2006", "2006 Jan", "2006 January", "Jan 06", "1 2006", "Jan", "January",
	}
	dayFirstDates   = []string{"2 1 2006", "2 1 06"}
	monthFirstDates = []string{"1 2 2006", "1 2 06"}
	timesOfDay      = []string{"", " 15:04", " 15:04:05", " 3:04 PM", " 3:04:05 PM"}
	zonedTimes      = []string{time.RFC3339, "2006-01-02 15:04:05Z07:00", "2006-01-02 15:04:05Z07", "2006-01-02T15:04:05Z0700"}
	dateSeparators  = strings.NewReplacer(", ", " ", ". ", " ", "/", " ", "-", " ", ".", " ")
)

var dottedMonth = regexp.MustCompile(`^(0?[1-9]|1[0-2])\.(19|20)\d\d$`)

// areMonths reports whether all ids are like 12.2023, which would also pass for a number.
func (d *dictionary) areMonths() bool {
	return d.column.Type != Numeric && !slices.ContainsFunc(d.text, func(id string) bool { return !dottedMonth.MatchString(id) })
}

// dateOrder sorts ids that are all dates. Their text stays as it is.
func (d *dictionary) dateOrder(order schema.DateOrder) (x axis, ok bool, err error) {
	for _, parse := range []func(string) (int64, bool){parseZoned, parseQuarter, dateParser(plainDates)} {
		if times, ok := parseAll(d.text, parse); ok {
			return d.sorted(byKey(times), false), true, nil
		}
	}
	byDay, dayFirst := parseAll(d.text, dateParser(slices.Concat(dayFirstDates, plainDates)))
	byMonth, monthFirst := parseAll(d.text, dateParser(slices.Concat(monthFirstDates, plainDates)))
	if dayFirst && monthFirst && order == "" {
		x, y := d.sorted(byKey(byDay), false), d.sorted(byKey(byMonth), false)
		for i, id := range x.ids.Text {
			// Nobody writes the month first between dots.
			if other := y.ids.Text[i]; id != other && strings.Count(id, ".") < 2 {
				return x, false, fault.Invalid("it is unclear whether the game %s comes before or after %s: give --date-order dmy if the day comes first, or --date-order mdy if the month does", Quote(id), Quote(other))
			}
		}
	}
	switch {
	case dayFirst && (order != schema.MonthFirst || !monthFirst):
		return d.sorted(byKey(byDay), false), true, nil
	case monthFirst:
		return d.sorted(byKey(byMonth), false), true, nil
	}
	return x, false, nil
}

func dateParser(dates []string) func(string) (int64, bool) {
	var layouts []string
	for _, clock := range timesOfDay {
		for _, date := range dates {
			layouts = append(layouts, date+clock)
		}
	}
	return func(text string) (int64, bool) {
		date, clock, timed := strings.Cut(text, ":") // keeps the point of a fraction of a second
		if text = dateSeparators.Replace(date); timed {
			text += ":" + clock
		}
		for i, layout := range layouts {
			if t, err := time.Parse(layout, text); err == nil {
				layouts[0], layouts[i] = layout, layouts[0] // the next id is likely to be of the same form
				return t.UnixMicro(), true
			}
		}
		return 0, false
	}
}

func parseZoned(text string) (int64, bool) {
	for _, layout := range zonedTimes {
		if t, err := time.Parse(layout, text); err == nil {
			return t.UnixMicro(), true
		}
	}
	return 0, false
}

// parseQuarter reads "Q3 2024". The form "2024 Q3" sorts naturally.
func parseQuarter(text string) (int64, bool) {
	if len(text) != 7 || text[0] != 'Q' || text[1] < '1' || text[1] > '4' || countDigits(text[2:]) > 0 {
		return 0, false
	}
	year, ok := plainInteger(text[3:])
	return 4*year + int64(text[1]-'1'), ok
}
