package locale

import (
	"strconv"
	"strings"
)

// PlainInteger accepts only what prints back the same, so 007 and +7 stay text.
func PlainInteger(text string) (int64, bool) {
	n, err := strconv.ParseInt(text, 10, 64)
	var buf [20]byte
	return n, err == nil && string(strconv.AppendInt(buf[:0], n, 10)) == text
}

// PlainFloat accepts digits with a sign, a point or an exponent, and no word such as Inf.
func PlainFloat(text string) (float64, bool) {
	if strings.Trim(text, "0123456789.eE+-") != "" {
		return 0, false
	}
	f, err := strconv.ParseFloat(text, 64)
	return f, err == nil
}

// CountDigits counts the digits at the start of s.
func CountDigits(s string) int {
	n := 0
	for n < len(s) && '0' <= s[n] && s[n] <= '9' {
		n++
	}
	return n
}
