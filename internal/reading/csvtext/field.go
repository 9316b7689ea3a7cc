// Package csvtext reads and writes delimited text so that ids come back as they were.
//
// It stands in for encoding/csv, which rewrites line ends inside quotes, does not
// take a lone CR as a line end, and does not tell a quoted field from a bare one.
package csvtext

import (
	"slices"
	"strings"
	"unicode"
)

// Field returns text as one CSV field. Text that a spreadsheet would run as a
// formula gets an apostrophe in front, which [Unguard] takes off again.
func Field(text string) string {
	guard := isFormula(strings.TrimLeft(text, "'"))
	if guard {
		text = "'" + text
	}
	// Semicolons and tabs split fields in some spreadsheets, and could start a formula there.
	if guard || text == "" || strings.ContainsAny(text, "\",;\t\r\n") || strings.TrimFunc(text, IsPadding) != text {
		return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return text
}

// Unguard undoes the apostrophe that [Field] adds.
func Unguard(text string) string {
	if strings.HasPrefix(text, "'") && isFormula(strings.TrimLeft(text, "'")) {
		return text[1:]
	}
	return text
}

// UnguardAll unguards the ids of a file of unknown origin, and reports whether
// any changed. One bare formula shows that nothing guarded them, so then none does.
func UnguardAll(ids []string) bool {
	if slices.ContainsFunc(ids, isFormula) {
		return false
	}
	changed := false
	for i, id := range ids {
		ids[i] = Unguard(id)
		changed = changed || ids[i] != id
	}
	return changed
}

func isFormula(text string) bool {
	if text != "" && (text[0] == '\t' || text[0] == '\r' || text[0] == '\n') {
		return true
	}
	text = strings.TrimLeft(text, " ")
	if text == "" {
		return false
	}
	if text[0] == '-' { // a negative number is no formula
		return len(text) == 1 || strings.Trim(text[1:], "0123456789.") != ""
	}
	return strings.ContainsRune("=+@＝＋－＠", []rune(text[:min(4, len(text))])[0])
}

// IsPadding reports whether r is white space, a zero-width space or a stray byte-order mark.
func IsPadding(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' }
