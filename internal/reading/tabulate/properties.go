package tabulate

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/graphlearn/graphlearn/schema"
)

// property gathers a column that describes players. It holds text until all the values show its type.
type property struct {
	text    []string // by position in the dictionary
	known   []bool
	kind    Kind
	scratch []byte
}

// set records a player's value. An error completes the sentence "the column ...".
func (p *property) set(player uint32, c *Cell, t Type) error {
	if int(player) == len(p.text) {
		p.text, p.known = append(p.text, ""), append(p.known, false)
	}
	switch {
	case c.Kind == Null:
		return nil
	case c.Kind == Bad:
		return fmt.Errorf("is %s", c.Text)
	case c.Kind == Float && (math.IsNaN(c.Float) || math.IsInf(c.Float, 0)):
		return fmt.Errorf("is %v", c.Float)
	}
	p.scratch = c.appendText(p.scratch[:0], t)
	if p.known[player] {
		if p.text[player] != string(p.scratch) {
			return fmt.Errorf("is %s here and %s elsewhere, and a property has one value a player", Quote(string(p.scratch)), Quote(p.text[player]))
		}
		return nil
	}
	text := string(p.scratch)
	if problem := TextProblem(text); problem != "" && text != "" {
		return errors.New(problem)
	}
	p.text[player], p.known[player], p.kind = text, true, c.Kind
	return nil
}

func (p *property) finish(column Column, players axis) schema.Property {
	var parsers []func(string) (any, bool)
	switch {
	case column.Type.temporal():
	case p.kind == Float:
		parsers = append(parsers, boxed(plainFloat))
	case p.kind != Text || column.Type != String:
		parsers = append(parsers, boxed(plainInteger), boxed(measurement), boxed(plainBool))
	}
	parsers = append(parsers, func(text string) (any, bool) { return text, true })

	values := make([]any, len(p.text))
	for _, parse := range parsers {
		ok := true
		for i := 0; i < len(values) && ok; i++ {
			if p.known[i] {
				values[players.place[i]], ok = parse(p.text[i])
			}
		}
		if ok {
			break
		}
	}
	return schema.Property{Name: Trim(column.Name), Values: values}
}

func boxed[T any](parse func(string) (T, bool)) func(string) (any, bool) {
	return func(text string) (any, bool) { return parse(text) }
}

// measurement accepts a decimal number, but no code: not 01234, +41 or 1E5, nor digits that a float would lose.
func measurement(text string) (float64, bool) {
	whole, fraction, pointed := strings.Cut(strings.TrimPrefix(text, "-"), ".")
	if _, ok := plainInteger(whole); !ok || len(whole) > 15 || pointed && countDigits(fraction) == 0 {
		return 0, false
	}
	return plainFloat(text)
}

func plainBool(text string) (bool, bool) {
	value, err := strconv.ParseBool(text)
	return value, err == nil && len(text) > 1
}
