// Package locale reads numbers and dates as people and their programs write them.
package locale

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"

	"github.com/graphlearn/graphlearn/internal/reading/raw"
	"github.com/graphlearn/graphlearn/schema"
)

// Spelling is what the text of a number says beyond its value.
type Spelling uint8

const (
	showsPoint  Spelling = 1 << iota // makes sense only with a decimal point: 1.5 or 1,234,567
	showsComma                       // only with a decimal comma: 1,5 or 1.234,5
	unsurePoint                      // 1.234: read as a fraction, until the table shows otherwise
	unsureComma                      // 1,234: likewise
	// Percent marks a value that had a percent sign, and has been divided by 100.
	Percent

	// Unsettled are the spellings that must be looked at again once all values have been seen.
	Unsettled = unsurePoint | unsureComma | Percent
)

// These complete the sentence `the action "..." ...`.
var (
	ErrNotNumber = errors.New("is not a number")
	ErrNotFinite = errors.New("is not a finite number")
	errTooLarge  = errors.New("is too large for a 64-bit number")
)

// Number is a value read from text. A gap is NaN.
type Number struct {
	Value    float64
	Spelling Spelling
	Currency rune
}

// Sure reports whether the value is the same under either decimal mark.
func (n Number) Sure() bool { return n.Spelling&(unsurePoint|unsureComma) == 0 }

// ParseNumber reads an action as people write it.
func ParseNumber(text []byte) (Number, error) {
	if n, ok := parsePlain(text); ok {
		return n, nil
	}
	s := raw.Trim(width.Fold.String(string(text)))
	lower := strings.ToLower(s)
	if isGap(lower) {
		return Number{Value: math.NaN()}, nil
	}
	switch lower {
	case "true", "t", "yes":
		return Number{Value: 1}, nil
	case "false", "f", "no":
		return Number{}, nil
	case "nan", "-nan", "inf", "+inf", "-inf", "infinity", "+infinity", "-infinity":
		return Number{}, ErrNotFinite
	}
	return parseDressed(s)
}

func isGap(lower string) bool {
	if n := len(lower); n > 2 && (lower[0] == '(' && lower[n-1] == ')' || lower[0] == '[' && lower[n-1] == ']' || lower[0] == '<' && lower[n-1] == '>') {
		lower = lower[1 : n-1]
	}
	switch lower {
	case "", ".", "..", "...", "…", "na", "n/a", "n.a.", "#n/a", "#null!", "null", `\n`, "none":
		return true
	}
	return false
}

// parseDressed reads a number with a sign, a unit, groups of digits or an exponent.
func parseDressed(s string) (Number, error) {
	var n Number
	s, negative := n.undress(s)
	exponent := 0
	if at := strings.IndexAny(s, "eE"); at >= 0 {
		e, err := strconv.ParseInt(strings.Replace(s[at+1:], "−", "-", 1), 10, 24)
		if err != nil {
			return n, ErrNotNumber
		}
		s, exponent = s[:at], int(e)
	}
	byPoint, pointFits := ungroup(s, '.', ',')
	byComma, commaFits := ungroup(s, ',', '.')
	plain := byPoint
	switch {
	case !pointFits && !commaFits:
		return n, ErrNotNumber
	case !commaFits:
		n.Spelling |= showsPoint
	case !pointFits:
		plain, n.Spelling = byComma, n.Spelling|showsComma
	case strings.Contains(s, ",") && exponent == 0:
		plain, n.Spelling = byComma, n.Spelling|unsureComma
	case strings.Contains(s, ","):
		plain, n.Spelling = byComma, n.Spelling|showsComma
	case strings.Contains(s, ".") && exponent == 0:
		n.Spelling |= unsurePoint
	case strings.Contains(s, "."):
		n.Spelling |= showsPoint
	}
	if n.Spelling&Percent != 0 {
		exponent -= 2
	}
	var err error
	if n.Value, err = strconv.ParseFloat(plain+"e"+strconv.Itoa(exponent), 64); err != nil {
		return n, errTooLarge
	}
	if negative {
		n.Value = -n.Value
	}
	return n, nil
}

// undress takes off at most one sign and one unit, from either end.
func (n *Number) undress(s string) (bare string, negative bool) {
	signed, unit := false, false
	if len(s) > 2 && s[0] == '(' && s[len(s)-1] == ')' { // an accountant's minus
		s, signed, negative = raw.Trim(s[1:len(s)-1]), true, true
	}
	take := func(r rune, leading bool) bool {
		switch {
		case !signed && (r == '-' || r == '−' || leading && (r == '+' || r == '–')):
			signed, negative = true, r != '+'
		case !unit && r == '%':
			unit, n.Spelling = true, Percent
		case !unit && unicode.Is(unicode.Sc, r):
			unit, n.Currency = true, r
		default:
			return false
		}
		return true
	}
	for r, size := utf8.DecodeRuneInString(s); take(r, true); r, size = utf8.DecodeRuneInString(s) {
		s = raw.Trim(s[size:])
	}
	for r, size := utf8.DecodeLastRuneInString(s); take(r, false); r, size = utf8.DecodeLastRuneInString(s) {
		s = raw.Trim(s[:len(s)-size])
	}
	return s, negative
}

// ungroup rewrites s as digits and a point, if it is a number with this decimal mark.
func ungroup(s string, decimal, thousands rune) (string, bool) {
	whole, fraction, _ := strings.Cut(s, string(decimal))
	if CountDigits(fraction) < len(fraction) || whole+fraction == "" {
		return "", false
	}
	if lead := CountDigits(whole); lead < len(whole) {
		separator, _ := utf8.DecodeRuneInString(whole[lead:])
		if lead < 1 || lead > 3 || whole[0] == '0' || separator != thousands && !strings.ContainsRune(" '’\u00a0\u202f\u2009", separator) {
			return "", false
		}
		groups := strings.Split(whole, string(separator))
		for i, group := range groups[1:] {
			lakh := len(group) == 2 && separator == ',' && i < len(groups)-2 // 12,34,567
			if CountDigits(group) < len(group) || len(group) != 3 && !lakh {
				return "", false
			}
		}
		whole = strings.Join(groups, "")
	}
	return whole + "." + fraction, true
}

// Settle gives a value its meaning under a decimal mark: with a comma, 1.234 is 1234.
func Settle(value float64, s Spelling, mark schema.Decimal) float64 {
	if s&unsureUnder(mark) == 0 {
		return value
	}
	if s&Percent != 0 {
		return math.Round(value*100_000) / 100
	}
	return math.Round(value * 1000)
}

// IsAction reports whether text would be read as a number, and not as a gap or an error.
func IsAction(text []byte) bool {
	n, err := ParseNumber(text)
	return err == nil && !math.IsNaN(n.Value)
}

// NumberWith reads one number outside a table. The decimal mark settles the likes of 1,234.
func NumberWith(text []byte, mark schema.Decimal) (float64, bool) {
	n, err := ParseNumber(text)
	return Settle(n.Value, n.Spelling, mark), err == nil && !math.IsNaN(n.Value)
}

// unsureUnder is the spelling in which, given the decimal mark, the one separator groups thousands.
func unsureUnder(mark schema.Decimal) Spelling {
	if mark == schema.DecimalComma {
		return unsurePoint
	}
	return unsureComma
}
