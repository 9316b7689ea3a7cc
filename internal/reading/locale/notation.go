package locale

import (
	"fmt"
	"math/bits"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
	"github.com/graphlearn/graphlearn/schema"
)

// Custom is the decimal mark that a kind of source tends to have.
type Custom uint8

// The customs.
const (
	PointLikely  Custom = iota // a database, or a file with commas between its fields
	EitherLikely               // tabs: 1.234 is in doubt beside the likes of 987
	CommaLikely                // semicolons: 1.234 is always in doubt
)

// Notation gathers how one table spells its numbers. No single value settles
// whether 1,234 is above a thousand, so that waits until all have been seen.
type Notation struct {
	Custom Custom
	// HasWholeNumbers says that some action other than 0 has no separator.
	HasWholeNumbers bool
	// StoresFractions says that some 1.234 may be a stored number, whose point no decimal mark can change.
	StoresFractions bool

	seen     Spelling
	examples [5]example // the first of each spelling
}

type example struct {
	text  string
	place raw.Place
}

// Has reports whether a value of each of these spellings has been noted.
func (n *Notation) Has(s Spelling) bool { return s&^n.seen == 0 }

// Note records the spelling of a value.
func (n *Notation) Note(s Spelling, text []byte, place raw.Place) {
	for fresh := s &^ n.seen; fresh != 0; fresh &= fresh - 1 {
		n.examples[bits.TrailingZeros8(uint8(fresh))] = example{string(text), place}
	}
	n.seen |= s
}

// Merge adds what later rows have shown.
func (n *Notation) Merge(later *Notation) {
	for i, e := range later.examples {
		n.Note(later.seen&(1<<i), []byte(e.text), e.place)
	}
	n.Custom = max(n.Custom, later.Custom)
	n.HasWholeNumbers = n.HasWholeNumbers || later.HasWholeNumbers
	n.StoresFractions = n.StoresFractions || later.StoresFractions
}

func (n *Notation) example(s Spelling) string {
	e := n.examples[bits.TrailingZeros8(uint8(s))]
	return fmt.Sprintf("%s (%s)", phrase.Quote(e.text), e.place)
}

// Mark is the decimal mark that was given, or else the one that the values show.
func (n *Notation) Mark(given schema.Decimal) (schema.Decimal, error) {
	const settle = "give --decimal point if it is written as in 1,234.5, or --decimal comma if as in 1.234,5"
	point, comma := n.Has(showsPoint), n.Has(showsComma)
	switch {
	case point && comma:
		return "", fault.Invalid("the values mix two notations: %s needs a decimal point and %s a decimal comma. Write them all one way", n.example(showsPoint), n.example(showsComma))
	case point && given == schema.DecimalComma:
		return "", fault.Invalid("the value %s does not fit --decimal comma: correct it, or leave the flag out", n.example(showsPoint))
	case comma && given == schema.DecimalPoint:
		return "", fault.Invalid("the value %s does not fit --decimal point: correct it, or leave the flag out", n.example(showsComma))
	case (comma || given == schema.DecimalComma) && n.Has(unsurePoint) && n.StoresFractions:
		return "", fault.Invalid("the value %s may be stored as a number, which a decimal comma would make 1,000 times larger: "+
			"turn any actions that are stored as text into numbers, and leave --decimal out", n.example(unsurePoint))
	case given != "":
		return given, nil
	case point:
		return schema.DecimalPoint, nil
	case comma:
		return schema.DecimalComma, nil
	case n.Has(unsureComma):
		return "", fault.Invalid("the comma in the value %s may mark decimals or thousands: %s", n.example(unsureComma), settle)
	case n.Has(unsurePoint) && (n.Custom == CommaLikely || n.Custom == EitherLikely && n.HasWholeNumbers):
		return "", fault.Invalid("the point in the value %s may mark decimals or thousands: %s", n.example(unsurePoint), settle)
	}
	return schema.DecimalPoint, nil
}

// Warnings say what was assumed in reading the values with mark.
func (n *Notation) Warnings(mark, given schema.Decimal) (warnings []string) {
	if grouped := unsureUnder(mark); n.Has(grouped) && given == "" {
		shown := showsPoint
		if mark == schema.DecimalComma {
			shown = showsComma
		}
		warnings = append(warnings, fmt.Sprintf("took the separator in values such as %s to mark thousands, since %s has a decimal %s; --decimal %[3]s confirms it",
			n.example(grouped), n.example(shown), mark))
	}
	if n.Has(Percent) {
		warnings = append(warnings, fmt.Sprintf("read percentages such as %s as fractions: 50%% is 0.5", n.example(Percent)))
	}
	return warnings
}
