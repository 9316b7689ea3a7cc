package tabulate

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/csvtext"
	"github.com/graphlearn/graphlearn/schema"
)

// part gathers one table: the whole source, or one partition of it. Parts share
// nothing that depends on the rows, so a partition equals a separate read.
type part struct {
	plan           *Plan
	options        *Options
	players, games *dictionary
	headings       []uint32 // the game, or player, of each action column, unless the table is long
	entries        entries
	notation       notation
	properties     []property
	warnings       []string
	err            error
}

func newPart(plan *Plan, options *Options) *part {
	dictionaryOf := func(at int) *dictionary {
		if at < 0 {
			return newDictionary(Column{})
		}
		return newDictionary(plan.columns[at])
	}
	return &part{
		plan: plan, options: options, players: dictionaryOf(plan.player), games: dictionaryOf(plan.game),
		properties: make([]property, len(plan.properties)),
	}
}

func (p *part) add(cells []Cell, row int) (err error) {
	plan := p.plan
	e := entry{row: uint32(min(int64(row), math.MaxUint32))}
	if plan.player >= 0 {
		if e.player, err = p.players.position(&cells[plan.player]); err != nil {
			return p.badID(cells, row, "player", plan.player, err)
		}
	}
	if plan.game >= 0 {
		if e.game, err = p.games.position(&cells[plan.game]); err != nil {
			return p.badID(cells, row, "game", plan.game, err)
		}
	}
	if plan.player >= 0 && plan.game >= 0 {
		err = p.addAction(e, cells, plan.actions[0])
	} else {
		err = p.addAcross(e, cells)
	}
	if err != nil {
		return err
	}
	if p.cells() > MaxCells {
		return fault.Invalid("the table is too large: by %s it has %d players and %d games, and the limit is %d cells. Check --player-column and --game-column, use coarser games, or split it with --partition-by",
			p.place(row), len(p.players.text), len(p.games.text), MaxCells)
	}
	for i, at := range plan.properties {
		if err := p.properties[i].set(e.player, &cells[at], plan.columns[at].Type); err != nil {
			return fault.Invalid("%s, player %s: the column %s %v. Correct it, or take the column out of --player-properties",
				p.place(row), Quote(p.players.text[e.player]), Quote(plan.columns[at].Name), err)
		}
	}
	// More values than cells means repeats, so a long event log need not be read to its end.
	if plan.shape.Aggregate == "" && p.entries.count > p.cells()+1_000_000 {
		_, err := p.layOut(p.players.playerOrder(), p.games.playerOrder())
		return fmt.Errorf("up to %s, %w", p.place(row), err)
	}
	return nil
}

func (p *part) cells() int64 { return int64(len(p.players.text)) * int64(len(p.games.text)) }

// addAcross takes a row of a wide or transposed table.
func (p *part) addAcross(e entry, cells []Cell) error {
	plan := p.plan
	across, position := p.games, &e.game
	if plan.player < 0 {
		across, position = p.players, &e.player
	}
	for i, at := range plan.actions {
		if i == len(p.headings) {
			heading, err := across.textPosition([]byte(Trim(plan.columns[at].Name)))
			if err != nil {
				return fault.Invalid("the heading of column %d %v", at+1, err)
			}
			p.headings = append(p.headings, heading)
		}
		*position = p.headings[i]
		if err := p.addAction(e, cells, at); err != nil {
			return err
		}
	}
	for _, at := range plan.unnamed {
		if c := &cells[at]; c.Kind != Null {
			return fault.Invalid(`%s: column %d holds %s but has no heading of its own: give it one, or leave it out with --ignore-columns %q`,
				p.place(int(e.row)), at+1, Quote(string(c.appendText(nil, Untyped))), plan.columns[at].Name)
		}
	}
	return nil
}

func (p *part) addAction(e entry, cells []Cell, at int) (err error) {
	c, t := &cells[at], p.plan.columns[at].Type
	switch c.Kind {
	case Float:
		if e.value = c.Float; e.value-e.value != 0 {
			err = errNotFinite
		}
	case Int, Bool:
		if e.value = float64(c.Int); t.temporal() {
			err = errNotNumber
		}
	case Null:
		e.value = math.NaN()
	case Bad:
		err = errNotNumber
	case Text:
		var n number
		n, err = parseNumber(c.Text)
		if e.value = n.value; t == Numeric || err != nil {
			break
		}
		if e.spelling = n.spelling; n.spelling&^p.notation.seen != 0 {
			p.notation.note(n.spelling, c.Text, int(e.row))
		}
		if n.currency != 0 {
			err = p.notation.noteCurrency(e.game, n.currency)
		}
	}
	if err != nil {
		return p.badAction(e, c, at, err)
	}
	if e.value == 0 {
		e.value = 0 // never -0, which would change the fingerprint
	}
	p.entries.add(e)
	return nil
}

// badID quotes other values of the row, since a number does not find a row in a database.
func (p *part) badID(cells []Cell, row int, role string, at int, problem error) error {
	columns := p.plan.columns
	var others []string
	for _, other := range append(p.plan.Keys(), p.plan.actions[0]) {
		if c := &cells[other]; other != at && c.Kind != Null {
			others = append(others, Quote(columns[other].Name)+" = "+Quote(string(c.appendText(nil, columns[other].Type))))
		}
	}
	place := p.place(row)
	if len(others) > 0 {
		place += " (" + strings.Join(others, ", ") + ")"
	}
	return fault.Invalid("%s: the %s in column %s %v. Correct the row, or leave it out", place, role, Quote(columns[at].Name), problem)
}

func (p *part) badAction(e entry, c *Cell, at int, problem error) error {
	column := p.plan.columns[at]
	text := string(c.appendText(nil, column.Type))
	fix := "Correct it, or make it a gap (NULL or empty) and choose --missing"
	switch {
	case c.Kind == Text && TextProblem(text) != "":
		fix = "It " + notUTF8
	case !errors.Is(problem, errNotNumber):
	case p.plan.shape.Layout == schema.LayoutLong:
		fix += ", or name another column with --action-column"
	default:
		fix += "; if the column holds no actions, add it to --ignore-columns"
	}
	return fault.Invalid("%s, column %s: the action %s of player %s in game %s %v. %s",
		p.place(int(e.row)), Quote(column.Name), Quote(text), Quote(p.players.text[e.player]), Quote(p.games.text[e.game]), problem, fix)
}

func (p *part) place(row int) string { return p.options.RowNoun + " " + strconv.Itoa(row) }

func (p *part) warn(format string, args ...any) {
	p.warnings = append(p.warnings, fmt.Sprintf(format, args...))
}

// finish applies the rules that need every row.
func (p *part) finish() (*schema.Table, error) {
	if p.err != nil {
		return nil, p.err
	}
	if err := cmp.Or(p.settleNotation(), p.refuseSparse()); err != nil {
		return nil, err
	}
	for _, d := range []*dictionary{p.players, p.games} {
		if p.options.Guarded && csvtext.UnguardAll(d.text) {
			p.warn("took off the apostrophe that keeps spreadsheets from running ids such as '=1+1")
		}
	}
	shape := p.plan.shape
	players := p.players.playerOrder()
	games, err := p.games.gameOrder(shape.DateOrder)
	if err != nil {
		return nil, err
	}
	t := &schema.Table{Players: players.ids, Games: games.ids, ReadAt: p.options.ReadAt}
	if t.Actions, err = p.layOut(players, games); err != nil {
		return nil, err
	}
	p.entries = entries{}
	for i, at := range p.plan.properties {
		t.Properties = append(t.Properties, p.properties[i].finish(p.plan.columns[at], players))
	}
	t.Warnings = p.warnings
	cells := len(t.Actions)
	dropSummaries(t)
	warnOfTotals(t)
	p.warnOfOddHeadings(t)
	warnOfRoundedIDs(t)
	twins := findLookalikes(t)
	if twins != "" {
		warn(t, "%s", twins)
	}

	// Zeros take part in the transform; a mean is that of the transformed actions.
	if err := treatGaps(t, shape.Missing); err != nil && twins != "" {
		return nil, fmt.Errorf("%w. Note that %s", err, twins)
	} else if err != nil {
		return nil, err
	}
	if len(t.Actions) < cells {
		if err := p.sortAgain(t); err != nil {
			return nil, err
		}
	}
	if err := transform(t, shape.Transform); err != nil {
		return nil, err
	}
	switch shape.Missing {
	case schema.MissingMean:
		fillWithMeans(t)
	case schema.MissingModel:
		if g := findGaps(t); g.total > 0 {
			warn(t, "left %s of %d cells for the learner to fill", Count(g.total, "gap"), len(t.Actions))
		}
	}
	return t, nil
}
