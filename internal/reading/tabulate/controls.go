package tabulate

import (
	"bytes"
	"errors"
	"math"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/ident"
	"github.com/graphlearn/graphlearn/internal/reading/locale"
	"github.com/graphlearn/graphlearn/internal/reading/matrix"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
	"github.com/graphlearn/graphlearn/internal/reading/roles"
)

// control gathers a column of --control-for. Only all of its values show whether it
// is a number or a category, so those that could be either are kept as words.
type control struct {
	column raw.Column
	kind   roles.ControlKind
	// numbers has the gaps and what can only be a number, such as 12.5. The values of words are positions in vocabulary.
	numbers, words matrix.Entries
	vocabulary     *ident.Dictionary
	scratch        []byte
}

func newControl(column raw.Column, kind roles.ControlKind) *control {
	if kind == "" && (column.Type.Temporal() || column.Type == raw.Opaque || len(column.Labels) > 0) {
		kind = roles.Category
	}
	return &control{column: column, kind: kind, vocabulary: ident.NewDictionary(raw.Column{CaseBlind: column.CaseBlind})}
}

// addControl takes the control's cell of a row whose action, in a long table, is e's value.
func (p *part) addControl(c *control, e matrix.Entry, cell *raw.Cell, place raw.Place) error {
	n, err := p.number(cell, c.column.Type)
	c.scratch = cell.AppendText(c.scratch[:0], c.column.Type)
	gap := err == nil && math.IsNaN(n.Value)
	if gap && cell.Kind == raw.Text && !p.markers.HasText(c.scratch) && len(bytes.TrimSpace(c.scratch)) > 0 {
		// Among categories, "none" is one of them, and so is Namibia where the user says that they are.
		gap = c.kind == roles.Number || c.kind == "" && !bytes.EqualFold(c.scratch, []byte("none")) || bytes.ContainsAny(c.scratch, digits)
	}
	switch {
	case gap && math.IsNaN(e.Value):
		return nil
	case cell.Kind == raw.Bad:
		err = locale.ErrNotNumber
	case gap, err == nil && (c.kind == roles.Number || c.kind == "" && onlyANumber(c.scratch)):
		p.notation.Note(n.Spelling, cell.Text, place)
		e.Value = n.Value
		c.numbers.Add(e, place, n.Spelling)
		return nil
	case c.kind != roles.Number && !errors.Is(err, locale.ErrNotFinite):
		var word uint32
		if word, err = c.vocabulary.TextPosition(c.scratch); err == nil {
			e.Value = float64(word)
			c.words.Add(e, place, 0)
			return nil
		}
	}
	return fault.Invalid("%s: the value %s in column %s %v. Correct it, or take the column out of --control-for", place, phrase.Quote(string(c.scratch)), c.name(), err)
}

const digits = "0123456789"

// onlyANumber reports whether the text of a number could not be a code as well, as 7 and F can.
func onlyANumber(text []byte) bool {
	return bytes.ContainsAny(text, digits) && len(bytes.Trim(bytes.TrimPrefix(text, []byte("-")), digits)) > 0
}

func (c *control) name() string { return phrase.Quote(raw.Trim(c.column.Name)) }

func (c *control) merge(later *control, players, games []uint32) {
	words := c.vocabulary.Merge(later.vocabulary)
	for e := range later.words.All {
		e.Value = float64(words[int(e.Value)])
	}
	later.words.Renumber(players, games, 1)
	later.numbers.Renumber(players, games, 1)
	c.words.Take(&later.words)
	c.numbers.Take(&later.numbers)
}
