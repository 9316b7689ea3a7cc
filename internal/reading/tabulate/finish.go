package tabulate

import (
	"cmp"
	"fmt"
	"math"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/csvtext"
	"github.com/graphlearn/graphlearn/internal/reading/ident"
	"github.com/graphlearn/graphlearn/internal/reading/locale"
	"github.com/graphlearn/graphlearn/internal/reading/matrix"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
	"github.com/graphlearn/graphlearn/internal/reading/totals"
	"github.com/graphlearn/graphlearn/schema"
)

// finish applies the rules that need every row.
func (p *part) finish(warnings []string) (*schema.Table, error) {
	if p.err != nil {
		return nil, p.err
	}
	t := &schema.Table{ReadAt: p.options.ReadAt, Warnings: warnings}
	if err := cmp.Or(p.settleNotation(t), p.refuseSparse()); err != nil {
		return nil, err
	}
	filled := p.actions.Len()
	if err := p.fill(t); err != nil {
		return nil, err
	}
	if t.Events != nil {
		filled = int64(len(t.Events.Values))
	}
	advice := p.logAdvice(filled)
	players, games := t.Players.Len(), t.Games.Len()
	p.dropMargins(t)
	twins := findLookalikes(t)
	var err error
	if t.Events != nil {
		err = matrix.SettleEvents(t)
	} else {
		// Zeros take part in the transform; a mean is that of the transformed actions.
		err = matrix.TreatGaps(t, p.plan.Shape.Missing)
	}
	for _, note := range []string{twins, advice} {
		if note != "" && err != nil {
			err = fmt.Errorf("%w. Note that %s", err, note)
		} else if note != "" {
			warn(t, "%s", note)
		}
	}
	if err == nil && (t.Players.Len() < players || t.Games.Len() < games) {
		err = p.sortAgain(t)
	}
	if err == nil {
		err = matrix.Transform(t, p.plan.Shape.Transform)
	}
	if err != nil {
		return nil, err
	}
	switch p.plan.Shape.Missing {
	case schema.MissingMean:
		matrix.FillWithMeans(t)
	case schema.MissingModel:
		matrix.WarnOfGaps(t)
	}
	if err := p.finishControls(t); err != nil {
		return nil, err
	}
	return t, nil
}

// refuseSparse spares the laying out of gigabytes only to say that they are gaps.
func (p *part) refuseSparse() error {
	if cells, values := p.cells(), p.actions.Len(); p.plan.Shape.Missing == "" && !p.isLog() && cells > 10_000_000 && cells > 4*values {
		return p.withLogAdvice(fault.Invalid("the table is mostly gaps: %d players and %d games make %d cells, and there are %d values. If an absent row means that the player did nothing, give --layout events or --missing zero; otherwise check --player-column and --game-column, or choose --missing mean or model",
			p.players.Len(), p.games.Len(), cells, values))
	}
	return nil
}

// fill gives the table its ids in order, its actions and its properties.
func (p *part) fill(t *schema.Table) (err error) {
	for _, d := range []*ident.Dictionary{p.players, p.games} {
		if p.options.Guarded && csvtext.UnguardAll(d.Text) {
			warn(t, "took off the apostrophe that keeps spreadsheets from running ids such as '=1+1")
		}
	}
	if p.periods != nil {
		if p.games.Text, err = p.periods.Settle(p.games.Text); err != nil {
			return err
		}
		t.Warnings = append(t.Warnings, p.periods.Warnings()...)
	}
	players := p.players.PlayerOrder()
	games, err := p.gameOrder(p.games)
	if err != nil {
		return err
	}
	t.Players, t.Games, t.GameOrderGuess = players.IDs, games.IDs, games.Guess
	if p.isLog() {
		t.Events, err = matrix.SumEvents(&p.actions, players, games, p.options.Threads)
	} else {
		t.Actions, err = p.layOut(players, games)
	}
	p.actions = matrix.Entries{}
	for i, at := range p.plan.Properties {
		t.Properties = append(t.Properties, p.properties[i].finish(p.plan.Columns[at], players))
	}
	return err
}

func (p *part) gameOrder(games *ident.Dictionary) (ident.Axis, error) {
	if p.periods != nil {
		return ident.PeriodOrder(games.Text), nil
	}
	return games.GameOrder(p.plan.Shape.DateOrder, p.plan.Game < 0)
}

func (p *part) layOut(players, games ident.Axis) ([]float64, error) {
	layout, err := matrix.LayOut(&p.actions, players, games)
	if err != nil {
		return nil, p.withLogAdvice(err)
	}
	if err = layout.Aggregate(p.plan.Shape.Aggregate); err != nil && p.plan.Long() && p.plan.Shape.Aggregate == "" {
		advice := "give --layout events"
		if p.hasTimestamps(p.actions.Len()) {
			advice += " and --period"
		}
		return nil, fmt.Errorf("%w. If a row is something that happened, and no row means 0, %s", err, advice)
	}
	return layout.Values, err
}

// dropMargins leaves out the totals and row numbers that came with the table, and warns of what may be such.
func (p *part) dropMargins(t *schema.Table) {
	if p.hasRowNumbers {
		warn(t, "left out a column of row numbers, which has no heading of its own")
	}
	if !p.plan.Long() {
		totals.DropRowNumbers(t, p.plan.Shape.Layout)
	}
	totals.Drop(t)
	if t.Events == nil {
		totals.Warn(t)
	}
	p.warnOfOddHeadings(t)
	warnOfRoundedIDs(t)
}

// sortAgain makes a table that has lost ids equal to one that never had them:
// without "Total", the rest may all be integers, or dates.
func (p *part) sortAgain(t *schema.Table) error {
	games, err := p.gameOrder(p.games.Only(t.Games))
	if err != nil {
		return err
	}
	t.GameOrderGuess = games.Guess
	matrix.Reorder(t, p.players.Only(t.Players).PlayerOrder().IDs, games.IDs)
	return nil
}

// settleNotation gives each doubtful value its meaning.
func (p *part) settleNotation(t *schema.Table) error {
	p.notation.StoresFractions = p.storesFractions
	mark, err := p.notation.Mark(p.plan.Shape.Decimal)
	if err != nil {
		return err
	}
	t.Warnings = append(t.Warnings, p.notation.Warnings(mark, p.plan.Shape.Decimal)...)
	p.settle(&p.actions, mark)
	for _, c := range p.controls {
		p.settle(&c.numbers, mark)
	}
	if !p.notation.Has(locale.Percent) {
		return nil
	}
	return p.checkPercentages()
}

func (p *part) settle(entries *matrix.Entries, mark schema.Decimal) {
	for _, chunk := range entries.Chunks() {
		for i, spelling := range chunk.Spellings() {
			e := &chunk.Entries[i]
			if e.Value = locale.Settle(e.Value, spelling, mark); p.markers != nil && p.markers.HasValue(e.Value) {
				e.Value = math.NaN()
			}
		}
	}
}

// checkPercentages refuses a game that has both 45% and 47, which may or may not mean 47%.
func (p *part) checkPercentages() error {
	with, without := make([]raw.Place, p.games.Len()), make([]raw.Place, p.games.Len())
	for _, chunk := range p.actions.Chunks() {
		spellings := chunk.Spellings()
		for i, e := range chunk.Entries {
			if spellings != nil && spellings[i]&locale.Percent != 0 {
				with[e.Game] = chunk.Place(i)
			} else if math.Abs(e.Value) > 0 {
				without[e.Game] = chunk.Place(i)
			}
			if with[e.Game].Origin != nil && without[e.Game].Origin != nil {
				return fault.Invalid("the game %s has an action with a percent sign (%s) and one without (%s): give the sign to all of them or to none",
					phrase.Quote(p.games.Text[e.Game]), with[e.Game], without[e.Game])
			}
		}
	}
	return nil
}

func warn(t *schema.Table, format string, args ...any) {
	t.Warnings = append(t.Warnings, fmt.Sprintf(format, args...))
}
