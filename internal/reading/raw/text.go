package raw

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/graphlearn/graphlearn/internal/reading/csvtext"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
)

// SameName compares column names whatever their case or padding.
func SameName(a, b string) bool { return Fold(a) == Fold(b) }

// Fold makes equal the names that differ only in case, padding or the encoding of accents.
func Fold(name string) string {
	return strings.ToLower(norm.NFC.String(strings.Join(strings.FieldsFunc(name, csvtext.IsPadding), " ")))
}

// Trim removes the padding around a name.
func Trim(name string) string { return strings.TrimFunc(name, csvtext.IsPadding) }

// TextProblem says why text could not pass unchanged to every store, or is empty.
func TextProblem(text string) string {
	switch {
	case text == "":
		return "is empty"
	case !utf8.ValidString(text):
		return phrase.Quote(text) + " " + NotUTF8
	case strings.IndexByte(text, 0) >= 0:
		return phrase.Quote(text) + " holds a NUL character"
	}
	return ""
}

// NotUTF8 completes a sentence about text in another encoding.
const NotUTF8 = "is not UTF-8 (give a file's code page with --encoding, such as windows-1252 for Western Europe and the Americas)"
