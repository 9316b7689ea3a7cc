package verdict

import (
	"fmt"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

// Percent keeps a share below 1 from being rounded to certainty.
func Percent(share float64) string {
	if share > 0.99 && share < 1 {
		return ">99%"
	}
	return fmt.Sprintf("%.0f%%", 100*share)
}

// Whole writes a number with commas between its thousands.
func Whole(n int) string { return message.NewPrinter(language.English).Sprint(n) }

// Count writes so many of a noun whose plural ends in s.
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Whole(n) + " " + noun
}
