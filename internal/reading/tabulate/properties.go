package tabulate

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/graphlearn/graphlearn/internal/reading/ident"
	"github.com/graphlearn/graphlearn/internal/reading/locale"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
	"github.com/graphlearn/graphlearn/schema"
)

// property gathers a column that describes players. It holds text until all the values show its type.
type property struct {
	text    []string // by position in the dictionary
	known   []bool
	kind    raw.Kind
	scratch []byte
}

// set records a player's value. An error completes the sentence "the column ...".
func (p *property) set(player uint32, c *raw.Cell, t raw.Type) error {
	for int(player) >= len(p.text) {
		p.text, p.known = append(p.text, ""), append(p.known, false)
	}
	switch {
	case c.Kind == raw.Null:
		return nil
	case c.Kind == raw.Bad:
		return fmt.Errorf("is %s", c.Text)
	case c.Kind == raw.Float && (math.IsNaN(c.Float) || math.IsInf(c.Float, 0)):
		return fmt.Errorf("is %v", c.Float)
	}
	p.scratch = c.AppendText(p.scratch[:0], t)
	if p.known[player] {
		if p.text[player] != string(p.scratch) {
			return fmt.Errorf("is %s here and %s elsewhere, and a property has one value a player", phrase.Quote(string(p.scratch)), phrase.Quote(p.text[player]))
		}
		return nil
	}
	text := string(p.scratch)
	if problem := raw.TextProblem(text); problem != "" && text != "" {
		return errors.New(problem)
	}
	p.text[player], p.known[player], p.kind = text, true, c.Kind
	return nil
}

// merge adds the values of later rows, whose players have the given numbers here.
func (p *property) merge(later *property, players []uint32) (player uint32, err error) {
	kind := cmp.Or(p.kind, later.kind)
	if later.kind != raw.Null && later.kind != kind {
		kind = raw.Text
	}
	for at, text := range later.text {
		c := raw.Cell{Kind: raw.Text, Text: []byte(text)}
		if !later.known[at] {
			c.Kind = raw.Null
		}
		if err := p.set(players[at], &c, raw.String); err != nil {
			return players[at], err
		}
	}
	p.kind = kind
	return 0, nil
}

func (p *property) finish(column raw.Column, players ident.Axis) schema.Property {
	var parsers []func(string) (any, bool)
	switch {
	case column.Type.Temporal(), column.Type == raw.Opaque:
	case p.kind == raw.Float:
		parsers = append(parsers, boxed(locale.PlainFloat))
	case p.kind != raw.Text || column.Type != raw.String:
		parsers = append(parsers, boxed(locale.PlainInteger), boxed(measurement), boxed(plainBool))
	}
	parsers = append(parsers, func(text string) (any, bool) { return text, true })

	values := make([]any, len(p.text))
	for _, parse := range parsers {
		ok := true
		for i := 0; i < len(values) && ok; i++ {
			if p.known[i] {
				values[players.Place[i]], ok = parse(p.text[i])
			}
		}
		if ok {
			break
		}
	}
	return schema.Property{Name: raw.Trim(column.Name), Values: values}
}

func boxed[T any](parse func(string) (T, bool)) func(string) (any, bool) {
	return func(text string) (any, bool) { return parse(text) }
}

// measurement accepts a decimal number, but no code: not 01234, +41 or 1E5, nor digits that a float would lose.
func measurement(text string) (float64, bool) {
	whole, fraction, pointed := strings.Cut(strings.TrimPrefix(text, "-"), ".")
	if _, ok := locale.PlainInteger(whole); !ok || len(whole) > 15 || pointed && locale.CountDigits(fraction) == 0 {
		return 0, false
	}
	return locale.PlainFloat(text)
}

func plainBool(text string) (bool, bool) {
	value, err := strconv.ParseBool(text)
	return value, err == nil && len(text) > 1
}
