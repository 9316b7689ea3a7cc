package locale

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	_ "time/tzdata" // for systems without a zone database, such as Windows and a bare container

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
	"github.com/graphlearn/graphlearn/schema"
)

// Zone finds a time zone by its IANA name. The empty name is UTC.
func Zone(name string) (*time.Location, error) {
	zone, err := time.LoadLocation(name)
	if err != nil || name == "Local" { // a machine's own zone would give each machine its own games
		return nil, fault.Invalid("--time-zone %s is unknown: give an IANA name, such as UTC, Europe/Zurich or America/New_York", phrase.Quote(name))
	}
	return zone, nil
}

// Periods names the period of each time in a column. A date such as 01/02/2024
// gets a provisional name, until the column shows whether the day or the month comes first.
type Periods struct {
	period schema.Period
	zone   *time.Location
	order  schema.DateOrder
	// names are by the hour or the day on the wall clock, and whether that is provisional.
	names map[int64][]byte

	// These are examples of dates that can be read in only one way.
	dayFirst, monthFirst string
	zoned, unix          bool
}

// NewPeriods groups times by the calendar of a zone.
func NewPeriods(period schema.Period, zone *time.Location, order schema.DateOrder) *Periods {
	return &Periods{period: period, zone: zone, order: order, names: map[int64][]byte{}}
}

var errNoDate = errors.New("is no date with a year, such as 2024-01-31 or 2024-01-31T09:30:00Z, so --period cannot group it")

// Name returns the name of a cell's period. An error completes the sentence "the game ...".
func (p *Periods) Name(c *raw.Cell, t raw.Type) ([]byte, error) {
	var wall time.Time
	provisional := false
	switch {
	case c.Kind == raw.Int && t == raw.Instant:
		wall = p.onWallClock(c.Time())
	case c.Kind == raw.Int && t.Temporal():
		wall = c.Time()
	default:
		var buffer [40]byte
		text := string(c.AppendText(buffer[:0], t))
		var err error
		if wall, provisional, err = p.read(raw.Trim(text)); err != nil {
			return nil, fmt.Errorf("is %s, which %w", phrase.Quote(text), err)
		}
	}
	step := 24 * time.Hour
	if p.period == schema.PeriodHour {
		step = time.Hour
	}
	key := wall.Truncate(step).Unix() // even, which leaves a bit free
	if provisional {
		key++
	}
	name, ok := p.names[key]
	if !ok {
		if wall.Year() < 1 || wall.Year() > 9999 {
			return nil, fmt.Errorf("is in the year %d, and --period takes 1 to 9999", wall.Year())
		}
		if name = []byte(p.format(wall)); provisional {
			name = wall.Truncate(step).AppendFormat(nil, provisionalDayFirst)
		}
		p.names[key] = name
	}
	return name, nil
}

const provisionalDayFirst, provisionalMonthFirst = "02/01/2006 15:04", "01/02/2006 15:04"

// onWallClock returns the time in UTC whose clock shows what the zone's does at t.
func (p *Periods) onWallClock(t time.Time) time.Time {
	p.zoned = true
	_, offset := t.In(p.zone).Zone()
	return t.Add(time.Duration(offset) * time.Second)
}

func (p *Periods) read(text string) (wall time.Time, provisional bool, err error) {
	if whole, fraction, _ := strings.Cut(text, "."); whole != "" && CountDigits(whole) == len(whole) && CountDigits(fraction) == len(fraction) && (len(whole) > 4 || fraction == "") {
		wall, err = p.readDigits(whole)
		return wall, false, err
	}
	w, ok := parseDate(text)
	if !ok || w.label != "" || w.season {
		return wall, false, errNoDate
	}
	wall, year, ok := w.read(dayFirst)
	if w.endsInYear() {
		if wall, year, provisional, err = p.readEitherWay(&w, text); err != nil {
			return wall, false, err
		}
	} else if !ok || year == noYear {
		return wall, false, errNoDate
	}
	if year == shortYear {
		wall = inLikelyCentury(wall)
	}
	if w.zoned {
		wall = p.onWallClock(wall)
	}
	return wall, provisional, nil
}

func (p *Periods) readEitherWay(w *written, text string) (t time.Time, year yearForm, provisional bool, err error) {
	byDay, year, dayFits := w.read(dayFirst)
	byMonth, _, monthFits := w.read(monthFirst)
	order := p.order
	if order == "" && w.separator == '.' { // nobody writes the month first between dots
		order = schema.DayFirst
	}
	switch {
	case !dayFits && !monthFits:
		err = errNoDate
	case order == schema.DayFirst && !dayFits, order == schema.MonthFirst && !monthFits:
		err = fmt.Errorf("does not fit --date-order %s", order)
	case order == schema.DayFirst:
	case order == schema.MonthFirst:
		return byMonth, year, false, nil
	case !dayFits:
		p.monthFirst = cmp.Or(p.monthFirst, text)
		return byMonth, year, false, nil
	case !monthFits:
		p.dayFirst = cmp.Or(p.dayFirst, text)
	case w.zoned: // its day in the zone depends on the reading
		err = errors.New("can be read in two ways: " + giveDateOrder)
	default:
		provisional = !byDay.Equal(byMonth)
	}
	return byDay, year, provisional, err
}

// readDigits tells a year, a date without punctuation and Unix time apart by their
// length. Unix time in each of its units has these lengths from 1973 to 2286.
func (p *Periods) readDigits(digits string) (time.Time, error) {
	layout := "20060102150405"
	n := len(digits)
	// 202401310959 could also be Unix milliseconds, but only of the year 1976.
	if n == 12 && strings.HasPrefix(digits, "20") {
		if t, err := time.Parse(layout[:n], digits); err == nil {
			return t, nil
		}
	}
	switch n {
	case 4, 6, 8, 14:
		if t, err := time.Parse(layout[:n], digits); err == nil {
			return t, nil
		}
	case 5:
		return time.Time{}, errors.New("may be a spreadsheet's number for a day: format the column as dates, and export it again")
	case 9, 10, 12, 13, 15, 16, 18, 19:
		seconds, _ := strconv.ParseInt(digits[:9+n%3], 10, 64)
		p.unix = true
		return p.onWallClock(time.Unix(seconds, 0).UTC()), nil
	}
	return time.Time{}, errNoDate
}

// format gives names that sort by their bytes into the order of time.
func (p *Periods) format(t time.Time) string {
	switch p.period {
	case schema.PeriodHour:
		return t.Format("2006-01-02T15:00")
	case schema.PeriodDay:
		return t.Format(time.DateOnly)
	case schema.PeriodWeek:
		year, week := t.ISOWeek()
		return fmt.Sprintf("%04d-W%02d", year, week)
	case schema.PeriodMonth:
		return t.Format("2006-01")
	case schema.PeriodQuarter:
		return fmt.Sprintf("%04d-Q%d", t.Year(), (t.Month()+2)/3)
	}
	return t.Format("2006")
}

// Merge adds what later rows have shown.
func (p *Periods) Merge(later *Periods) {
	p.dayFirst, p.monthFirst = cmp.Or(p.dayFirst, later.dayFirst), cmp.Or(p.monthFirst, later.monthFirst)
	p.zoned, p.unix = p.zoned || later.zoned, p.unix || later.unix
}

// Settle returns the final name for each name that [Periods.Name] gave. Several may become one.
func (p *Periods) Settle(names []string) ([]string, error) {
	if p.dayFirst != "" && p.monthFirst != "" {
		return nil, fault.Invalid("the games mix two orders: %s has the day first, and %s the month. Write them all one way", phrase.Quote(p.dayFirst), phrase.Quote(p.monthFirst))
	}
	settled := slices.Clone(names)
	for i, name := range names {
		byDay, err := time.Parse(provisionalDayFirst, name)
		if err != nil {
			continue
		}
		byMonth, _ := time.Parse(provisionalMonthFirst, name)
		switch {
		case p.monthFirst != "":
			settled[i] = p.format(byMonth)
		case p.dayFirst != "" || p.format(byDay) == p.format(byMonth):
			settled[i] = p.format(byDay)
		default:
			return nil, fault.Invalid("it is unclear whether the game %s is in %s or in %s: %s", byDay.Format("02/01/2006"), byDay.Month(), byMonth.Month(), giveDateOrder)
		}
	}
	return settled, nil
}

// Warnings say what was assumed about the times.
func (p *Periods) Warnings() (warnings []string) {
	if p.unix {
		warnings = append(warnings, "took the numbers in the game column as Unix time")
	}
	if !p.zoned && p.zone != time.UTC {
		warnings = append(warnings, fmt.Sprintf("--time-zone %s changed nothing: the games carry no zone, so they were grouped as they are written", p.zone))
	}
	return warnings
}
