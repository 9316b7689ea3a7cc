package locale

import (
	"strings"
	"time"
)

// monthNames are those of English, German, French, Spanish, Italian, Portuguese and Dutch, whole and short.
var monthNames = numbered(
	"january jan januar jänner jän janvier janv enero ene gennaio gen janeiro januari",
	"february feb februar février févr fév fevrier febrero febbraio fevereiro fev februari",
	"march mar märz mär mrz maerz mars marzo março maart mrt",
	"april apr avril avr abril abr aprile",
	"may mai mayo maggio mag maio mei",
	"june jun juni juin junio giugno giu junho",
	"july jul juli juillet juil julio luglio lug julho",
	"august aug août aout agosto ago augustus",
	"september sep sept septembre septiembre settembre set setembro",
	"october oct oktober okt octobre octubre ottobre ott outubro out",
	"november nov novembre noviembre novembro",
	"december dec dezember dez décembre déc decembre diciembre dic dicembre dezembro",
)

var (
	weekdayNames = numbered("monday mon", "tuesday tue tues", "wednesday wed", "thursday thu thur thurs", "friday fri", "saturday sat", "sunday sun")
	// seasonNames give a month in each season of the northern hemisphere.
	seasonNames = map[string]int{"winter": 1, "spring": 4, "summer": 7, "autumn": 10, "fall": 10}
	fillerWords = []string{"st", "nd", "rd", "th", "er", "of", "de", "at"}
)

func numbered(spellings ...string) map[string]int {
	numbers := map[string]int{}
	for i, words := range spellings {
		for word := range strings.FieldsSeq(words) {
			numbers[word] = i + 1
		}
	}
	return numbers
}

// yearUnit is a numbered division of the year.
type yearUnit struct{ count int }

var (
	halves, quarters, months, weeks = yearUnit{2}, yearUnit{4}, yearUnit{12}, yearUnit{53}

	yearUnits = map[string]*yearUnit{
		"h": &halves, "q": &quarters, "qtr": &quarters, "quarter": &quarters, "m": &months, "month": &months,
		"w": &weeks, "wk": &weeks, "week": &weeks, "cw": &weeks, "kw": &weeks,
	}
)

// start gives the first day of a year's nth unit. A week's is counted from 1 January, and may lie outside the month.
func (u *yearUnit) start(year, n int) (month, day int) {
	if u != &weeks {
		return (n-1)*12/u.count + 1, 1
	}
	// In ISO 8601, weeks start on Monday, and 4 January is in the first.
	sinceMonday := (int(time.Date(year, 1, 4, 0, 0, 0, 0, time.UTC).Weekday()) + 6) % 7
	return 1, 4 - sinceMonday + 7*(n-1)
}
