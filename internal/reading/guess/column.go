package guess

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/graphlearn/graphlearn/internal/reading/locale"
	"github.com/graphlearn/graphlearn/schema"
)

// role is what a column's name suggests that it holds.
type role int

const (
	noRole role = iota
	playerRole
	gameRole
	timeRole
	// amounts add up when a cell is repeated, and ratings are averaged.
	amountRole
	ratingRole
)

var roleWords = map[role]string{
	playerRole: "player user customer client member account person people buyer shopper visitor subscriber student pupil employee patient household " +
		"voter agent author firm company store shop branch seller state country canton city town municipality district station sensor node",
	gameRole:   "game product item sku article movie film song track artist book page topic question ballot bill poll survey campaign event category",
	timeRole:   "date day week month quarter year period time timestamp hour round wave",
	amountRole: "action amount value total sum quantity qty count units sales revenue spend spent plays clicks views visits cases volume",
	ratingRole: "rating stars score grade rate share percent growth level vote answer",
}

// column is what a sample shows of one column.
type column struct {
	name string
	role role
	// namedID says that the name ends in a word such as id, so its numbers are no amounts.
	namedID bool
	// codes has a number for each row, equal where the values are, and distinct counts those numbers.
	codes    []int32
	distinct int
	// gaps counts the values that would be gaps among actions. Of those only the blanks cannot be ids: NA is also Namibia.
	gaps, blanks int
	// numeric and whole hold of all values but the gaps.
	numeric, whole bool
	// times has each row's, if all are dates or timestamps.
	times []time.Time
}

var wordBreak = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)

func newColumn(name string, values []string) *column {
	c := &column{name: name, numeric: true, whole: true}
	words := strings.FieldsFunc(strings.ToLower(wordBreak.ReplaceAllString(name, "$1 $2")), func(r rune) bool { return !unicode.IsLetter(r) })
	// The last word that means something decides: a customer_rating is a rating.
	for _, word := range words {
		c.namedID = slices.Contains([]string{"id", "key", "code", "no", "nr", "number", "zip", "fips"}, word)
		for r, known := range roleWords {
			if slices.Contains(strings.Fields(known), word) || slices.Contains(strings.Fields(known), strings.TrimSuffix(word, "s")) {
				c.role = r
			}
		}
	}
	c.codes, c.distinct = encode(values)
	for _, value := range values {
		switch number, err := locale.ParseNumber([]byte(value)); {
		case value == "":
			c.gaps, c.blanks = c.gaps+1, c.blanks+1
		case err != nil:
			c.numeric = false
		case math.IsNaN(number.Value):
			c.gaps++
		default:
			c.whole = c.whole && number.Value == math.Trunc(number.Value)
		}
	}
	c.numeric = c.numeric && c.gaps < len(values)
	c.times = parseTimes(values)
	return c
}

func encode[T comparable](values []T) (codes []int32, distinct int) {
	known := map[T]int32{}
	codes = make([]int32, len(values))
	for row, value := range values {
		code, seen := known[value]
		if !seen {
			code = int32(len(known))
			known[value] = code
		}
		codes[row] = code
	}
	return codes, len(known)
}

// parseTimes knows the ISO forms, to the minute. Games in any other form are still ids.
func parseTimes(values []string) (times []time.Time) {
	for _, value := range values {
		const toTheMinute = "2006-01-02 15:04"
		value = strings.Replace(value[:min(len(value), len(toTheMinute))], "T", " ", 1)
		at, err := time.Parse(toTheMinute[:max(len(value), len(time.DateOnly))], value)
		if err != nil {
			return nil
		}
		times = append(times, at)
	}
	return times
}

func (c *column) temporal() bool { return c.times != nil || c.role == timeRole }

func (c *column) headedByWord() bool { return !strings.ContainsFunc(c.name, unicode.IsDigit) }

func (c *column) unique() bool { return c.blanks == 0 && c.distinct == len(c.codes) }

// canBeKey reports whether the column could name players or games.
func (c *column) canBeKey() bool { return c.blanks == 0 && c.distinct > 1 && (!c.numeric || c.whole) }

func (c *column) namedAction() bool {
	return (c.role == amountRole || c.role == ratingRole) && !c.namedID
}

// canBeAction leaves out ids, years and row numbers.
func (c *column) canBeAction() bool {
	return c.numeric && c.distinct > 1 && (c.namedAction() || !c.whole || c.role == noRole && !c.namedID && !c.unique())
}

// byPeriod returns a column of times as --period would group it: by day, or by hour if it covers only a few weeks.
func (c *column) byPeriod() (*column, schema.Period) {
	const day, fewDays = 24 * time.Hour, 30
	period, length := schema.PeriodDay, day
	if slices.MaxFunc(c.times, time.Time.Compare).Sub(slices.MinFunc(c.times, time.Time.Compare)) < fewDays*day {
		period, length = schema.PeriodHour, time.Hour
	}
	starts := make([]int64, len(c.times))
	for row, at := range c.times {
		starts[row] = at.Truncate(length).Unix()
	}
	grouped := *c
	grouped.codes, grouped.distinct = encode(starts)
	return &grouped, period
}

// cellsOf counts the different pairs of values in two columns.
func cellsOf(a, b *column) int {
	pairs := make([]int64, len(a.codes))
	for row := range pairs {
		pairs[row] = int64(a.codes[row])<<32 | int64(b.codes[row])
	}
	slices.Sort(pairs)
	return len(slices.Compact(pairs))
}
