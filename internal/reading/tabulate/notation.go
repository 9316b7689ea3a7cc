package tabulate

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

// notation gathers how one table spells its numbers. No single value settles
// whether 1,234 is above a thousand, so that waits until all have been seen.
type notation struct {
	seen     spelling
	examples [5]example // the first of each spelling
	currency map[uint32]rune
}

type example struct {
	text string
	row  int
}

func (n *notation) note(s spelling, text []byte, row int) {
	for fresh := s &^ n.seen; fresh != 0; fresh &= fresh - 1 {
		n.examples[bits.TrailingZeros8(uint8(fresh))] = example{string(text), row}
	}
	n.seen |= s
}

// noteCurrency refuses two currencies in one game.
func (n *notation) noteCurrency(game uint32, symbol rune) error {
	if other, ok := n.currency[game]; ok && other != symbol {
		return fmt.Errorf("is in %c, and others of its game are in %c", symbol, other)
	}
	if n.currency == nil {
		n.currency = map[uint32]rune{}
	}
	n.currency[game] = symbol
	return nil
}

func (p *part) example(s spelling) string {
	e := p.notation.examples[bits.TrailingZeros8(uint8(s))]
	return fmt.Sprintf("%s (%s)", Quote(e.text), p.place(e.row))
}

// decimalMark is the mark that was given, or else the one that the values show.
func (p *part) decimalMark() (schema.Decimal, error) {
	const settle = "give --decimal point if it is written as in 1,234.5, or --decimal comma if as in 1.234,5"
	seen, given := p.notation.seen, p.plan.shape.Decimal
	point, comma := seen&showsPoint != 0, seen&showsComma != 0
	switch {
	case point && comma:
		return "", fault.Invalid("the actions mix two notations: %s needs a decimal point and %s a decimal comma. Write them all one way", p.example(showsPoint), p.example(showsComma))
	case point && given == schema.DecimalComma:
		return "", fault.Invalid("the action %s does not fit --decimal comma: correct it, or leave the flag out", p.example(showsPoint))
	case comma && given == schema.DecimalPoint:
		return "", fault.Invalid("the action %s does not fit --decimal point: correct it, or leave the flag out", p.example(showsComma))
	case (comma || given == schema.DecimalComma) && seen&unsurePoint != 0 && p.options.StoresFractions != nil && p.options.StoresFractions():
		return "", fault.Invalid("the action %s may be stored as a number, which a decimal comma would make 1,000 times larger: "+
			"turn any actions that are stored as text into numbers, and leave --decimal out", p.example(unsurePoint))
	case given != "":
		return given, nil
	case point:
		return schema.DecimalPoint, nil
	case comma:
		return schema.DecimalComma, nil
	case seen&unsureComma != 0:
		return "", fault.Invalid("the comma in the action %s may mark decimals or thousands: %s", p.example(unsureComma), settle)
	case seen&unsurePoint != 0 && (p.options.Custom == CommaLikely || p.options.Custom == EitherLikely && p.hasWholeNumbers()):
		return "", fault.Invalid("the point in the action %s may mark decimals or thousands: %s", p.example(unsurePoint), settle)
	}
	return schema.DecimalPoint, nil
}

func (p *part) hasWholeNumbers() bool {
	for e := range p.entries.all {
		if e.spelling&^percent == 0 && math.Abs(e.value) > 0 {
			return true
		}
	}
	return false
}

// settleNotation gives each doubtful value its meaning.
func (p *part) settleNotation() error {
	mark, err := p.decimalMark()
	if err != nil {
		return err
	}
	if grouped := unsureUnder(mark); p.notation.seen&grouped != 0 {
		for e := range p.entries.all {
			if e.spelling&grouped != 0 {
				e.value = regrouped(e.value, e.spelling)
			}
		}
		if p.plan.shape.Decimal == "" {
			shown := showsPoint
			if mark == schema.DecimalComma {
				shown = showsComma
			}
			p.warn("took the separator in actions such as %s to mark thousands, since %s has a decimal %s; --decimal %[3]s confirms it", p.example(grouped), p.example(shown), mark)
		}
	}
	if p.notation.seen&percent == 0 {
		return nil
	}
	p.warn("read percentages such as %s as fractions: 50%% is 0.5", p.example(percent))
	return p.checkPercentages()
}

// checkPercentages refuses a game that has both 45% and 47, which may or may not mean 47%.
func (p *part) checkPercentages() error {
	with, without := make([]uint32, len(p.games.text)), make([]uint32, len(p.games.text))
	for e := range p.entries.all {
		if e.spelling&percent != 0 {
			with[e.game] = e.row
		} else if e.value != 0 && !math.IsNaN(e.value) {
			without[e.game] = e.row
		}
		if with[e.game] != 0 && without[e.game] != 0 {
			return fault.Invalid("the game %s has an action with a percent sign (%s) and one without (%s): give the sign to all of them or to none",
				Quote(p.games.text[e.game]), p.place(int(with[e.game])), p.place(int(without[e.game])))
		}
	}
	return nil
}
