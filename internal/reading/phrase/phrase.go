// Package phrase puts names and counts into messages.
package phrase

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Quote shows a user's text in a message: on one line, and cut short if it is long.
func Quote(text string) string {
	const most = 60
	if len(text) <= most {
		return strconv.Quote(text)
	}
	end := most
	for end > most-utf8.UTFMax && !utf8.RuneStart(text[end]) {
		end--
	}
	return strconv.Quote(text[:end]) + "..."
}

// List quotes up to most names, and counts the rest.
func List(names []string, most int) string {
	shown := make([]string, min(most, len(names)))
	for i := range shown {
		shown[i] = Quote(names[i])
	}
	return JoinSome(shown, len(names))
}

// JoinSome joins the first items of a list that has total, and counts the rest.
func JoinSome(shown []string, total int) string {
	text := strings.Join(shown, ", ")
	if total > len(shown) {
		text += fmt.Sprintf(" and %d more", total-len(shown))
	}
	return text
}

// Count gives "1 game" or "2 games".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
