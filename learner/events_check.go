package learner

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/failure/memory"
	"github.com/graphlearn/graphlearn/schema"
)

// checkLog reports why an event log cannot be learned from under these settings.
func (s Settings) checkLog(table *schema.Table) error {
	if err := cmp.Or(checkEvents(table), s.checkTies(table), s.checkLogSettings(table)); err != nil {
		return err
	}
	// What chance expects of each cell, its benefit, and a few pairs for each player.
	const bytesPerCell, bytesPerPlayer = 24, 400
	n := int64(table.Players.Len())
	bytes := bytesPerCell*int64(len(table.Events.Games)) + bytesPerPlayer*n
	if s.Learner != Auto {
		// The short table, as it is and normalised.
		bytes += 2 * 8 * n * min(n, int64(table.Games.Len()))
	}
	return memory.Require(bytes, fmt.Sprintf("learning from a log of %d players in %d games", n, table.Games.Len()))
}

func (s Settings) checkLogSettings(table *schema.Table) error {
	const asTable = "read it as a table, with --layout long --missing zero"
	byDefault, n := s.Learner == Auto, table.Players.Len()
	for _, setting := range []struct {
		given         bool
		name, instead string
	}{
		{len(table.Controls) > 0, "--control-for", "leave it out, or " + asTable},
		{s.Bootstrap > 0, "--bootstrap", "a game drawn twice would count as two that a pair shares; leave it out, and go by the default learner's probability"},
		{s.Signs == Mixed || s.Signs == Substitutes, "--signs " + string(s.Signs), "a log shows what players take up, and not what they avoid; leave it out, or " + asTable},
		{s.NoTreatment, "--no-treatment", "a log is not treated, so leave it out"},
		{!byDefault && s.AutoBeta, "--beta auto", "give a number, or leave out --learner and --beta, as the default learner finds beta"},
	} {
		if setting.given {
			return fault.Invalid("%s does not apply to an event log: %s", setting.name, setting.instead)
		}
	}
	if !byDefault {
		if n > mostGramPlayers {
			return fault.Invalid("the %s learner takes an event log of up to %d players, but this one has %d: for the default learner, which has no such limit, "+
				"leave out --learner, --beta, --degree, --normalize, --penalty and the thetas", s.Learner, mostGramPlayers, n)
		}
		return cmp.Or(s.Learner.entry().checkPlayers(n), s.checkDegree(n))
	}
	for _, setting := range []struct {
		given bool
		name  string
	}{
		{s.Beta != nil, "--beta"}, {s.Degree != 0, "--degree"}, {s.Normalize != "", "--normalize"},
		{s.Tolerance != defaultTolerance, "--tolerance"}, {s.MaxIterations != defaultMaxIterations, "--max-iterations"},
	} {
		if setting.given {
			return fault.Invalid("%s does not apply to the default learner on an event log: leave it out, or use --learner independent", setting.name)
		}
	}
	return nil
}

func checkEvents(table *schema.Table) error {
	events, n, k := table.Events, table.Players.Len(), table.Games.Len()
	cells := len(events.Games)
	switch {
	case n < 2:
		return fault.Invalid("a network needs at least 2 players, and the log has %d", n)
	case table.Actions != nil:
		return fault.Invalid("the table has both Actions and Events: give one of them")
	case len(events.Starts) != n+1 || events.Starts[0] != 0 || events.Starts[n] != cells || len(events.Values) != cells || !slices.IsSorted(events.Starts):
		return fault.Invalid("the log's cells do not fit its %d players: Starts must rise from 0 to the length of Games and Values, in %d entries", n, n+1)
	case cells == 0:
		return fault.Invalid("the log has no event, so there is nothing to learn from")
	case int64(cells) > math.MaxUint32:
		return fault.Invalid("the log has %d cells, and the limit is %d: split it with --partition-by", cells, int64(math.MaxUint32))
	}
	for i := range n {
		games, values := events.Row(i)
		for at, game := range games {
			if game < 0 || int(game) >= k || at > 0 && game <= games[at-1] {
				return fault.Invalid("the games of player %q are out of place: list each of the log's %d at most once, in ascending order", table.Players.Text[i], k)
			}
			if !(values[at] > 0 && values[at] <= largestAction) {
				return fault.Invalid("the action of player %q in game %q is %g: in an event log, give a number above 0 and no larger than %g",
					table.Players.Text[i], table.Games.Text[game], values[at], largestAction)
			}
		}
	}
	return nil
}
