package tabulate

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"

	"github.com/graphlearn/graphlearn/schema"
)

// spelling is what the text of a number says beyond its value.
type spelling uint8

const (
	showsPoint  spelling = 1 << iota // makes sense only with a decimal point: 1.5 or 1,234,567
	showsComma                       // only with a decimal comma: 1,5 or 1.234,5
	unsurePoint                      // 1.234: read as a fraction, until the table shows otherwise
	unsureComma                      // 1,234: likewise
	percent
)

// These complete the sentence `the action "..." ...`.
var (
	errNotNumber = errors.New("is not a number")
	errNotFinite = errors.New("is not a finite number")
	errTooLarge  = errors.New("is too large for a 64-bit number")
)

// number is an action read from text. A gap is NaN.
type number struct {
	value    float64
	spelling spelling
	currency rune
}

// parseNumber reads an action as people write it.
func parseNumber(text []byte) (number, error) {
	if n, ok := parsePlain(text); ok {
		return n, nil
	}
	s := Trim(width.Fold.String(string(text)))
	switch strings.ToLower(s) {
	case "", ".", "..", "...", "…", "na", "n/a", "n.a.", "#n/a", "<na>", "null", `\n`, "none":
		return number{value: math.NaN()}, nil
	case "true", "t", "yes":
		return number{value: 1}, nil
	case "false", "f", "no":
		return number{}, nil
	case "nan", "-nan", "inf", "+inf", "-inf", "infinity", "+infinity", "-infinity":
		return number{}, errNotFinite
	}
	return parseDressed(s)
}

// parsePlain is the fast path: an optional minus, digits and at most one point.
func parsePlain(text []byte) (number, bool) {
	digits := text
	if len(digits) > 0 && digits[0] == '-' {
		digits = digits[1:]
	}
	point, mantissa := -1, uint64(0)
	for i, c := range digits {
		switch {
		case c-'0' <= 9:
			mantissa = mantissa*10 + uint64(c-'0')
		case c == '.' && point < 0:
			point = i
		default:
			return number{}, false
		}
	}
	if len(digits) == 0 || point == len(digits)-1 {
		return number{}, false
	}
	var n number
	places := 0
	if point >= 0 {
		places, n.spelling = len(digits)-point-1, showsPoint
		if places == 3 && 1 <= point && point <= 3 && digits[0] != '0' {
			n.spelling = unsurePoint
		}
	}
	if len(digits) > 15 {
		var err error
		n.value, err = strconv.ParseFloat(string(text), 64)
		return n, err == nil
	}
	// Both operands are exact, so the quotient is correctly rounded.
	if n.value = float64(mantissa) / math.Pow10(places); len(digits) < len(text) {
		n.value = -n.value
	}
	return n, true
}

// parseDressed reads a number with a sign, a unit, groups of digits or an exponent.
func parseDressed(s string) (number, error) {
	var n number
	s, negative := n.undress(s)
	exponent := 0
	if at := strings.IndexAny(s, "eE"); at >= 0 {
		e, err := strconv.ParseInt(strings.Replace(s[at+1:], "−", "-", 1), 10, 24)
		if err != nil {
			return n, errNotNumber
		}
		s, exponent = s[:at], int(e)
	}
	byPoint, pointFits := ungroup(s, '.', ',')
	byComma, commaFits := ungroup(s, ',', '.')
	plain := byPoint
	switch {
	case !pointFits && !commaFits:
		return n, errNotNumber
	case !commaFits:
		n.spelling |= showsPoint
	case !pointFits:
		plain, n.spelling = byComma, n.spelling|showsComma
	case strings.Contains(s, ",") && exponent == 0:
		plain, n.spelling = byComma, n.spelling|unsureComma
	case strings.Contains(s, ","):
		plain, n.spelling = byComma, n.spelling|showsComma
	case strings.Contains(s, ".") && exponent == 0:
		n.spelling |= unsurePoint
	case strings.Contains(s, "."):
		n.spelling |= showsPoint
	}
	if n.spelling&percent != 0 {
		exponent -= 2
	}
	var err error
	if n.value, err = strconv.ParseFloat(plain+"e"+strconv.Itoa(exponent), 64); err != nil {
		return n, errTooLarge
	}
	if negative {
		n.value = -n.value
	}
	return n, nil
}

// undress takes off at most one sign and one unit, from either end.
func (n *number) undress(s string) (bare string, negative bool) {
	signed, unit := false, false
	if len(s) > 2 && s[0] == '(' && s[len(s)-1] == ')' { // an accountant's minus
		s, signed, negative = Trim(s[1:len(s)-1]), true, true
	}
	take := func(r rune, leading bool) bool {
		switch {
		case !signed && (r == '-' || r == '−' || leading && (r == '+' || r == '–')):
			signed, negative = true, r != '+'
		case !unit && r == '%':
			unit, n.spelling = true, percent
		case !unit && unicode.Is(unicode.Sc, r):
			unit, n.currency = true, r
		default:
			return false
		}
		return true
	}
	for r, size := utf8.DecodeRuneInString(s); take(r, true); r, size = utf8.DecodeRuneInString(s) {
		s = Trim(s[size:])
	}
	for r, size := utf8.DecodeLastRuneInString(s); take(r, false); r, size = utf8.DecodeLastRuneInString(s) {
		s = Trim(s[:len(s)-size])
	}
	return s, negative
}

// ungroup rewrites s as digits and a point, if it is a number with this decimal mark.
func ungroup(s string, decimal, thousands rune) (string, bool) {
	whole, fraction, _ := strings.Cut(s, string(decimal))
	if countDigits(fraction) < len(fraction) || whole+fraction == "" {
		return "", false
	}
	if lead := countDigits(whole); lead < len(whole) {
		separator, _ := utf8.DecodeRuneInString(whole[lead:])
		if lead < 1 || lead > 3 || whole[0] == '0' || separator != thousands && !strings.ContainsRune(" '’\u00a0\u202f\u2009", separator) {
			return "", false
		}
		groups := strings.Split(whole, string(separator))
		for i, group := range groups[1:] {
			lakh := len(group) == 2 && separator == ',' && i < len(groups)-2 // 12,34,567
			if countDigits(group) < len(group) || len(group) != 3 && !lakh {
				return "", false
			}
		}
		whole = strings.Join(groups, "")
	}
	return whole + "." + fraction, true
}

// regrouped turns 1.234, read as a fraction, into 1234.
func regrouped(value float64, s spelling) float64 {
	if s&percent != 0 {
		return math.Round(value*100_000) / 100
	}
	return math.Round(value * 1000)
}

// IsAction reports whether text would be read as a number, and not as a gap or an error.
func IsAction(text []byte) bool {
	n, err := parseNumber(text)
	return err == nil && !math.IsNaN(n.value)
}

// ParseNumber reads one number outside a table. The decimal mark settles the likes of 1,234.
func ParseNumber(text []byte, mark schema.Decimal) (float64, bool) {
	n, err := parseNumber(text)
	if n.spelling&unsureUnder(mark) != 0 {
		n.value = regrouped(n.value, n.spelling)
	}
	return n.value, err == nil && !math.IsNaN(n.value)
}

// unsureUnder is the spelling in which, given the decimal mark, the one separator groups thousands.
func unsureUnder(mark schema.Decimal) spelling {
	if mark == schema.DecimalComma {
		return unsurePoint
	}
	return unsureComma
}
