package tabulate

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/ident"
	"github.com/graphlearn/graphlearn/internal/reading/locale"
	"github.com/graphlearn/graphlearn/internal/reading/matrix"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
)

// part gathers one table: the whole source, or one partition of it. Parts share
// nothing that depends on the rows, so a partition equals a separate read.
type part struct {
	*setting
	players, games *ident.Dictionary
	periods        *locale.Periods // nil without a period
	headings       []uint32        // the game, or player, of each action column, unless the table is long
	actions        matrix.Entries
	notation       locale.Notation
	currency       map[uint32]rune // by game
	properties     []property
	controls       []*control
	hasRowNumbers  bool
	err            error
}

func newPart(s *setting) *part {
	plan := s.plan
	dictionaryOf := func(at int) *ident.Dictionary {
		if at < 0 {
			return ident.NewDictionary(raw.Column{})
		}
		return ident.NewDictionary(plan.Columns[at])
	}
	p := &part{setting: s, players: dictionaryOf(plan.Player), games: dictionaryOf(plan.Game), properties: make([]property, len(plan.Properties))}
	p.notation.Custom = s.options.Custom
	if plan.Shape.Period != "" {
		p.games, p.periods = dictionaryOf(-1), locale.NewPeriods(plan.Shape.Period, plan.Zone, plan.Shape.DateOrder)
	}
	for _, c := range plan.Controls {
		p.controls = append(p.controls, newControl(plan.Columns[c.At], c.Kind))
	}
	return p
}

func (p *part) add(cells []raw.Cell, row int) (err error) {
	plan, place := p.plan, p.place(row)
	var e matrix.Entry
	if plan.Player >= 0 {
		if e.Player, err = p.players.Position(&cells[plan.Player]); err != nil {
			return p.badID(cells, row, "player", plan.Player, err)
		}
	}
	if plan.Game >= 0 {
		if e.Game, err = p.gamePosition(&cells[plan.Game]); err != nil {
			return p.badID(cells, row, "game", plan.Game, err)
		}
	}
	switch {
	case !plan.Long():
		err = p.addAcross(e, cells, place)
	case len(plan.Actions) == 0:
		e.Value = 1
		p.actions.Add(e, place, 0)
	default:
		e.Value, err = p.addAction(e, cells, plan.Actions[0], place)
	}
	if err != nil {
		return err
	}
	for i, at := range plan.Properties {
		if err := p.properties[i].set(e.Player, &cells[at], plan.Columns[at].Type); err != nil {
			return p.badProperty(place.String()+", ", e.Player, plan.Columns[at], err)
		}
	}
	for i, c := range p.controls {
		if err := p.addControl(c, e, &cells[plan.Controls[i].At], place); err != nil {
			return err
		}
	}
	// More values than cells means repeats, so a long event log need not be read to its end.
	const repeatsToGiveUpAt = 1_000_000
	if cells := p.cells(); cells > MaxCells && !p.isLog() {
		return p.checkSize("by " + place.String())
	} else if p.actions.Len() > cells+repeatsToGiveUpAt && plan.Shape.Aggregate == "" && !p.isLog() {
		_, err := p.layOut(p.players.PlayerOrder(), p.games.PlayerOrder())
		return fmt.Errorf("up to %s, %w", place, err)
	}
	return nil
}

func (p *part) gamePosition(c *raw.Cell) (uint32, error) {
	if p.periods == nil || c.Kind == raw.Null || c.Kind == raw.Bad {
		return p.games.Position(c)
	}
	name, err := p.periods.Name(c, p.plan.Columns[p.plan.Game].Type)
	if err != nil {
		return 0, err
	}
	return p.games.TextPosition(name)
}

func (p *part) cells() int64 { return int64(p.players.Len()) * int64(p.games.Len()) }

func (p *part) checkSize(when string) error {
	if p.isLog() || p.cells() <= MaxCells {
		return nil
	}
	return p.withLogAdvice(fault.Invalid("the table is too large: %s it has %d players and %d games, and the limit is %d cells. Check --player-column and --game-column, use coarser games, or split it with --partition-by",
		when, p.players.Len(), p.games.Len(), MaxCells))
}

// addAcross takes a row of a wide or transposed table.
func (p *part) addAcross(e matrix.Entry, cells []raw.Cell, place raw.Place) error {
	plan := p.plan
	across, position := p.games, &e.Game
	if plan.Player < 0 {
		across, position = p.players, &e.Player
	}
	for i, at := range plan.Actions {
		if i == len(p.headings) {
			heading, err := across.TextPosition([]byte(raw.Trim(plan.Columns[at].Name)))
			if err != nil {
				return fault.Invalid("the heading of column %d %v", at+1, err)
			}
			p.headings = append(p.headings, heading)
		}
		*position = p.headings[i]
		if _, err := p.addAction(e, cells, at, place); err != nil {
			return err
		}
	}
	for _, at := range plan.Unnamed {
		c, column := &cells[at], plan.Columns[at]
		if c.Kind == raw.Null {
			continue
		}
		// Tools put their row numbers first, or else under a name that they make up.
		text := string(c.AppendText(nil, column.Type))
		if n, ok := locale.PlainInteger(text); !ok || n < 0 || at > 0 && raw.Trim(column.Name) == "" {
			return fault.Invalid(`%s: column %d holds %s but has no heading of its own: give it one, or leave it out with --ignore-columns %q`,
				place, at+1, phrase.Quote(text), column.Name)
		}
		p.hasRowNumbers = true
	}
	return nil
}

func (p *part) addAction(e matrix.Entry, cells []raw.Cell, at int, place raw.Place) (float64, error) {
	c := &cells[at]
	n, err := p.number(c, p.plan.Columns[at].Type)
	if err == nil && n.Currency != 0 {
		err = p.noteCurrency(e.Game, n.Currency)
	}
	if err != nil {
		return 0, p.badAction(e, c, at, place, err)
	}
	if !p.notation.Has(n.Spelling) {
		p.notation.Note(n.Spelling, c.Text, place)
	}
	if n.Spelling&^locale.Percent == 0 && math.Abs(n.Value) > 0 {
		p.notation.HasWholeNumbers = true
	}
	e.Value = n.Value
	p.actions.Add(e, place, n.Spelling)
	return n.Value, nil
}

// number reads a cell of any kind. A gap is NaN.
func (s *setting) number(c *raw.Cell, t raw.Type) (n locale.Number, err error) {
	switch {
	case c.Kind == raw.Null, c.Kind == raw.Text && s.markers != nil && s.markers.HasText(c.Text):
		return locale.Number{Value: math.NaN()}, nil
	case c.Kind == raw.Bad, t == raw.Opaque, t.Temporal():
		return n, locale.ErrNotNumber
	case c.Kind == raw.Text:
		if n, err = locale.ParseNumber(c.Text); err != nil {
			return n, err
		} else if t == raw.Numeric {
			n.Spelling = 0
		}
	case c.Kind == raw.Float:
		if n.Value = c.Float; n.Value-n.Value != 0 {
			err = locale.ErrNotFinite
		}
	default:
		n.Value = float64(c.Int)
	}
	if s.markers != nil && n.Sure() && s.markers.HasValue(n.Value) {
		return locale.Number{Value: math.NaN()}, nil
	}
	if n.Value == 0 {
		n.Value = 0 // never -0, which would change the fingerprint
	}
	return n, err
}

// noteCurrency refuses two currencies in one game.
func (p *part) noteCurrency(game uint32, symbol rune) error {
	if other, ok := p.currency[game]; ok && other != symbol {
		return fmt.Errorf("is in %c, and others of its game are in %c", symbol, other)
	}
	if p.currency == nil {
		p.currency = map[uint32]rune{}
	}
	p.currency[game] = symbol
	return nil
}

// badID quotes other values of the row, since a number does not find a row in a database.
func (s *setting) badID(cells []raw.Cell, row int, role string, at int, problem error) error {
	columns, actions := s.plan.Columns, s.plan.Actions
	var others []string
	for _, other := range append(s.plan.Keys(), actions[:min(1, len(actions))]...) {
		if c := &cells[other]; other != at && c.Kind != raw.Null {
			others = append(others, phrase.Quote(columns[other].Name)+" = "+phrase.Quote(string(c.AppendText(nil, columns[other].Type))))
		}
	}
	place := s.place(row).String()
	if len(others) > 0 {
		place += " (" + strings.Join(others, ", ") + ")"
	}
	return fault.Invalid("%s: the %s in column %s %v. Correct the row, or leave it out", place, role, phrase.Quote(columns[at].Name), problem)
}

func (p *part) badAction(e matrix.Entry, c *raw.Cell, at int, place raw.Place, problem error) error {
	column := p.plan.Columns[at]
	text := string(c.AppendText(nil, column.Type))
	notNumber := errors.Is(problem, locale.ErrNotNumber)
	fix := "Correct it"
	switch {
	case column.Type == raw.Opaque:
		fix = "The column holds bytes or bits, and not numbers: cast it"
	case column.Type.Temporal():
		fix = "The column holds times: cast it to a number"
	case c.Kind == raw.Text && !utf8.ValidString(text):
		fix = "It " + raw.NotUTF8
	case c.Kind == raw.Bad, strings.ContainsAny(text, ",\x00"), !notNumber && !errors.Is(problem, locale.ErrNotFinite):
	case p.plan.Shape.Missing == "" && !p.isLog():
		fix += fmt.Sprintf("; if it marks a gap, give --na %s and choose --missing", phrase.Quote(text))
	default:
		fix += fmt.Sprintf("; if it marks a gap, give --na %s", phrase.Quote(text))
	}
	switch {
	case !notNumber:
	case p.isLog() && p.plan.Shape.ActionColumn == "":
		fix += "; to count the rows instead, give --ignore-columns action"
	case p.plan.Long():
		fix += "; if another column holds the actions, name it with --action-column"
	default:
		fix += "; if the column holds no actions, add it to --ignore-columns"
	}
	return fault.Invalid("%s, column %s: the action %s of player %s in game %s %v. %s",
		place, phrase.Quote(column.Name), phrase.Quote(text), phrase.Quote(p.players.Text[e.Player]), phrase.Quote(p.games.Text[e.Game]), problem, fix)
}

func (p *part) badProperty(where string, player uint32, column raw.Column, problem error) error {
	return fault.Invalid("%splayer %s: the column %s %v. Correct it, or take the column out of --player-properties",
		where, phrase.Quote(p.players.Text[player]), phrase.Quote(column.Name), problem)
}
