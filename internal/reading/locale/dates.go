package locale

import (
	"math"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/graphlearn/graphlearn/internal/reading/raw"
)

// written is a date taken apart. What its numbers mean may need the other dates of its column.
type written struct {
	numbers [3]part
	count   int
	// month is from a name, and weekday counts from Monday as 1. Each is 0 if absent.
	month, weekday int
	season         bool
	// unit divides the year, as in Q3 2024. unitFirst says that it stands before all numbers.
	unit      *yearUnit
	unitFirst bool
	separator rune   // the first that follows a number
	label     string // the other words, such as the X that R puts before a heading

	clock        time.Duration
	offset       time.Duration // from UTC
	timed, zoned bool
}

// part is a run of digits.
type part struct{ value, width int }

// reading is one way to give a date's numbers their meaning.
type reading int

const (
	monthFirst   reading = iota // 01/02/24 is in January, and so is the day 01/02
	dayFirst                    // both are in February
	monthAndYear                // Jan 02 and 01/02 are January 2002
	yearFirst                   // 01/02/24 is in 2001
)

// yearForm is how much of its year a date gives.
type yearForm int

const (
	noYear yearForm = iota
	shortYear
	fullYear
)

// leapYear stands in for a missing year, so that 29 February is a date. Short years count from it too.
const leapYear = 2000

func parseDate(text string) (w written, ok bool) {
	if text, ok = w.takeClock(text); !ok {
		return w, false
	}
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		switch digits := CountDigits(text); {
		case digits > 4 || digits > 0 && w.count == len(w.numbers):
			return w, false
		case digits > 0:
			w.numbers[w.count], size = part{atoi(text[:digits]), digits}, digits
			w.count++
		case unicode.IsLetter(r):
			if size = strings.IndexFunc(text, func(r rune) bool { return !unicode.IsLetter(r) }); size < 0 {
				size = len(text)
			}
			w.takeWord(strings.ToLower(text[:size]))
		case w.count > 0 && w.separator == 0:
			w.separator = r
		}
		text = text[size:]
	}
	return w, true
}

func atoi(digits string) (n int) {
	for i := range len(digits) {
		n = 10*n + int(digits[i]-'0')
	}
	return n
}

func (w *written) takeWord(word string) {
	switch {
	case monthNames[word] != 0 && w.month == 0:
		w.month = monthNames[word]
	case seasonNames[word] != 0 && w.month == 0:
		w.month, w.season = seasonNames[word], true
	case weekdayNames[word] != 0 && w.weekday == 0:
		w.weekday = weekdayNames[word]
	case yearUnits[word] != nil && w.unit == nil:
		w.unit, w.unitFirst = yearUnits[word], w.count == 0
	case !slices.Contains(fillerWords, word):
		w.label += word + " "
	}
}

// takeClock takes the time of day and its zone off text.
func (w *written) takeClock(text string) (date string, ok bool) {
	colon := strings.IndexByte(text, ':')
	if colon < 0 {
		return text, true
	}
	if len(text) > colon+8 && text[colon+3] == ':' && text[colon+6] == ':' { // SAS and web servers join date and time with a colon
		colon += 3
	}
	start := colon
	for start > max(0, colon-2) && text[start-1]-'0' <= 9 {
		start--
	}
	hour := atoi(text[start:colon])
	minute, rest, ok := twoDigits(text[colon:], ":")
	second, rest, _ := twoDigits(rest, ":")
	if !ok || start == colon || hour > 24 || minute > 59 || second > 59 {
		return "", false
	}
	if len(rest) > 1 && (rest[0] == '.' || rest[0] == ',') {
		digits := CountDigits(rest[1:])
		kept := min(digits, 9)
		w.clock, rest = time.Duration(atoi(rest[1:1+kept])*int(math.Pow10(9-kept))), rest[1+digits:]
	}
	if rest = raw.Trim(rest); len(rest) >= 2 && rest[1]|0x20 == 'm' && (rest[0]|0x20 == 'a' || rest[0]|0x20 == 'p') {
		if hour %= 12; rest[0]|0x20 == 'p' {
			hour += 12
		}
		rest = raw.Trim(rest[2:])
	}
	w.timed = true
	w.clock += time.Duration(hour*3600+minute*60+second) * time.Second
	date = strings.TrimSuffix(text[:start], "T")
	if rest = w.takeZone(rest); len(rest) == 4 && CountDigits(rest) == 4 { // as in Mon Jan 2 15:04:05 2006
		return date + " " + rest, true
	}
	return date, rest == ""
}

func (w *written) takeZone(text string) (rest string) {
	for _, name := range []string{"Z", "UTC", "GMT"} {
		if after, ok := strings.CutPrefix(text, name); ok {
			text, w.zoned = after, true
		}
	}
	if text == "" || text[0] != '+' && text[0] != '-' {
		return raw.Trim(text)
	}
	hours, rest, ok := twoDigits(text, text[:1])
	if !ok {
		return text
	}
	minutes, rest, _ := twoDigits(strings.TrimPrefix(rest, ":"), "")
	if w.zoned, w.offset = true, time.Duration(hours*60+minutes)*time.Minute; text[0] == '-' {
		w.offset = -w.offset
	}
	return raw.Trim(rest)
}

func twoDigits(text, prefix string) (value int, rest string, ok bool) {
	after, ok := strings.CutPrefix(text, prefix)
	if !ok || CountDigits(after) < 2 {
		return 0, text, false
	}
	return atoi(after[:2]), after[2:], true
}

// endsInYear reports whether the date is like 01/02/2024, which either of day and month may open.
func (w *written) endsInYear() bool { return w.month == 0 && w.count == 3 && w.numbers[0].width <= 2 }

// read gives the date's time in UTC, or by the wall clock if it has no zone.
func (w *written) read(r reading) (t time.Time, form yearForm, ok bool) {
	year, month, day, ok := w.fields(r)
	switch {
	case !ok:
		return t, form, false
	case year.width == 4:
		form = fullYear
	case year.width == 2:
		form, year.value = shortYear, leapYear+year.value
	case year.width == 0:
		year.value = leapYear
	default:
		return t, form, false
	}
	// Without a month's name or a whole date, words and underscores show a code such as item_3_12 or Q1_10.
	if w.month == 0 && (form != fullYear && (w.label != "" && w.label != "x " || w.separator == '_') || w.label != "" && w.count < 3 && w.unit == nil) {
		return t, form, false
	}
	t = time.Date(year.value, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	exists := w.unit == &weeks || 1 <= month && month <= 12 && t.Day() == day
	return t.Add(w.clock - w.offset), form, exists
}

func (w *written) fields(r reading) (year part, month, day int, ok bool) {
	a, b, c := w.numbers[0], w.numbers[1], w.numbers[2]
	switch {
	case w.unit != nil:
		if a.width == 4 || !w.unitFirst && b.width == 1 {
			a, b = b, a
		}
		month, day = w.unit.start(b.value, a.value)
		return b, month, day, w.count == 2 && w.month == 0 && 1 <= a.value && a.value <= w.unit.count
	case w.month != 0:
		return w.fieldsBesideName(r)
	case w.count == 0: // a weekday or a time of day; 3 January 2000 was a Monday
		return year, 1, 2 + max(1, w.weekday), w.weekday != 0 || w.timed
	case w.count == 3 && (a.width == 4 || r == yearFirst && a.width == 2):
		return a, b.value, c.value, true
	case w.count == 2 && a.width == 4:
		return a, b.value, 1, true
	case w.count == 2 && (b.width == 4 || r == monthAndYear && w.separator == '/'):
		return b, a.value, 1, true
	case w.count == 1 || w.count == 2 && w.separator != '/':
		return year, 0, 0, false
	case r == dayFirst:
		return c, b.value, a.value, true
	}
	return c, a.value, b.value, r == monthFirst
}

func (w *written) fieldsBesideName(r reading) (year part, month, day int, ok bool) {
	a, b := w.numbers[0], w.numbers[1]
	switch {
	case w.count == 0:
		return year, w.month, 1, true
	case w.count == 1 && (a.width == 4 || r == monthAndYear):
		return a, w.month, 1, true
	case a.width == 4:
		return a, w.month, b.value, w.count == 2
	}
	return b, w.month, a.value, w.count <= 2 && r != yearFirst
}
