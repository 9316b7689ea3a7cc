package tabulate

import (
	"fmt"
	"slices"
	"time"

	"github.com/graphlearn/graphlearn/internal/reading/locale"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
	"github.com/graphlearn/graphlearn/schema"
)

// logAdvice tells of the flags for a long table that looks like an event log, or is empty.
// filled is how many of its cells have a value, or a bound on that.
func (p *part) logAdvice(filled int64) string {
	const periods = "nearly every row has a time of its own, so players share no games: group the times with --period hour, day, week, month, quarter or year"
	// Tables with gaps seldom have less than a twentieth of their cells, and logs seldom more.
	nearlyEmpty := 20*filled < p.cells()
	switch timestamps := p.hasTimestamps(filled); {
	case !p.plan.Long():
	case timestamps && p.isLog():
		return periods
	case timestamps:
		return periods + ", and add up each period's rows with --layout events"
	case nearlyEmpty && !p.isLog():
		return "the table is nearly empty: if a row is something that happened, and no row means 0, --layout events keeps it sparse, and --period groups games that are times"
	}
	return ""
}

// hasTimestamps reports whether the games are times, and most have only one player.
func (p *part) hasTimestamps(filled int64) bool {
	if p.periods != nil || 2*filled >= 3*int64(p.games.Len()) || p.players.Len() < 2 {
		return false
	}
	// Most numbers that could be a date are a product's. Unix time has 10 digits or more, and starts with 1 until 2033.
	id := slices.Max(p.games.Text)
	if _, isNumber := locale.PlainFloat(id); isNumber && (len(id) < 10 || id[0] != '1') {
		return false
	}
	_, err := locale.NewPeriods(schema.PeriodDay, time.UTC, "").Name(&raw.Cell{Kind: raw.Text, Text: []byte(id)}, raw.Untyped)
	return err == nil
}

// withLogAdvice puts the advice for a log after an error about the table's size or its gaps.
func (p *part) withLogAdvice(err error) error {
	if advice := p.logAdvice(p.actions.Len()); advice != "" {
		return fmt.Errorf("%w. Note that %s", err, advice)
	}
	return err
}
