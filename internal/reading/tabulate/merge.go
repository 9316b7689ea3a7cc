package tabulate

import (
	"cmp"
	"maps"
	"slices"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
)

// Merge adds the rows of a builder for the same shape, as if they had come after
// b's own. The two may have had other columns. Both must be flushed, and later is used up.
// rowsBefore is added to the numbers of its rows.
func (b *Builder) Merge(later *Builder, rowsBefore int) error {
	later.origin.Offset = rowsBefore
	b.values += later.values
	b.storesFractions = b.storesFractions || later.storesFractions
	b.options.Guarded = b.options.Guarded && later.options.Guarded
	if err := CheckValues(int64(b.values)); err != nil {
		return err
	}
	if b.partitions == nil {
		return b.parts[0].merge(later.parts[0])
	}
	b.unassigned = cmp.Or(b.unassigned, later.unassigned)
	for from, at := range b.partitions.Merge(later.partitions) {
		if int(at) == len(b.parts) {
			if err := b.addPart(later.parts[from]); err != nil {
				return err
			}
		} else if p := b.parts[at]; p.err == nil {
			if err := p.merge(later.parts[from]); err != nil {
				*p = part{err: err}
			}
		}
	}
	return nil
}

// Failed reports whether some partition has an error.
func (b *Builder) Failed() bool {
	return b.unassigned != nil || slices.ContainsFunc(b.parts, func(p *part) bool { return p.err != nil })
}

func (p *part) merge(later *part) error {
	if later.err != nil || later.actions.Len() == 0 {
		return later.err
	}
	if p.actions.Len() == 0 { // such as a file that has only a header, whose columns have no type
		*p = *later
		return nil
	}
	if (len(p.plan.Actions) == 0) != (len(later.plan.Actions) == 0) {
		return fault.Invalid(`only some of the files have the column "action": give it to all, or count the rows with --ignore-columns action`)
	}
	players, games := p.players.Merge(later.players), p.games.Merge(later.games)
	if err := p.checkSize("with all its files"); err != nil {
		return err
	}
	later.actions.Renumber(players, games, p.options.Threads)
	p.actions.Take(&later.actions)
	p.notation.Merge(&later.notation)
	p.hasRowNumbers = p.hasRowNumbers || later.hasRowNumbers
	if p.periods != nil {
		p.periods.Merge(later.periods)
	}
	for _, game := range slices.Sorted(maps.Keys(later.currency)) {
		if err := p.noteCurrency(games[game], later.currency[game]); err != nil {
			return fault.Invalid("an action in game %s %v: give each game one currency", phrase.Quote(p.games.Text[games[game]]), err)
		}
	}
	for i, at := range later.plan.Properties {
		if player, err := p.properties[i].merge(&later.properties[i], players); err != nil {
			return p.badProperty("", player, later.plan.Columns[at], err)
		}
	}
	if p.plan.Player < 0 {
		players = nil
	} else if p.plan.Game < 0 {
		games = nil
	}
	for i, c := range p.controls {
		c.merge(later.controls[i], players, games)
	}
	return nil
}
