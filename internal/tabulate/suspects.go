package tabulate

import (
	"math"
	"slices"
	"strings"

	"github.com/graphlearn/graphlearn/schema"
)

var totalNames = []string{"total", "totals", "grand total", "sum", "all", "summe", "gesamt", "totale", "totaal"}

// IsTotal reports whether an id is what a spreadsheet calls its row or column of sums.
func IsTotal(id string) bool {
	return len(id) < 16 && slices.ContainsFunc(totalNames, func(name string) bool { return strings.EqualFold(name, strings.TrimSuffix(id, ":")) })
}

// dropTotals leaves out a player or game that is named as a total and is the sum
// of the others. The name alone proves nothing: Total is also a company.
func dropTotals(t *schema.Table) {
	n, k := t.Players.Len(), t.Games.Len()
	player := findTotal(t, "player", t.Players, k, func(i, j int) float64 { return t.Actions[i*k+j] })
	game := findTotal(t, "game", t.Games, n, func(j, i int) float64 { return t.Actions[i*k+j] })
	if player < 0 && game < 0 {
		return
	}
	keep(t, func(i int) bool { return i != player }, func(j int) bool { return j != game })
	if player >= 0 {
		players := (&dictionary{text: t.Players.Text}).playerOrder()
		reorder(t, players, identity(t.Games))
	}
	if game >= 0 {
		if games, err := (&dictionary{text: t.Games.Text}).gameOrder(""); err == nil {
			reorder(t, identity(t.Players), games)
		}
	}
}

func identity(ids schema.IDs) axis {
	x := axis{ids, make([]uint32, ids.Len())}
	for i := range x.place {
		x.place[i] = uint32(i)
	}
	return x
}

// reorder is for ids that turn out to be integers or dates once "Total" is gone.
func reorder(t *schema.Table, players, games axis) {
	k := t.Games.Len()
	actions := make([]float64, len(t.Actions))
	for cell, action := range t.Actions {
		actions[int(players.place[cell/k])*k+int(games.place[cell%k])] = action
	}
	for _, property := range t.Properties {
		for i, value := range slices.Clone(property.Values) {
			property.Values[players.place[i]] = value
		}
	}
	t.Players, t.Games, t.Actions = players.ids, games.ids, actions
}

func findTotal(t *schema.Table, role string, ids schema.IDs, length int, action func(id, along int) float64) int {
	total := slices.IndexFunc(ids.Text, IsTotal)
	if total < 0 || ids.Len() < 3 {
		return -1
	}
	matches := 0
	for along := range length {
		var sum, size float64
		for id := range ids.Len() {
			if a := action(id, along); id != total && !math.IsNaN(a) {
				sum, size = sum+a, size+math.Abs(a)
			}
		}
		// Published totals are often rounded apart from their terms.
		if off := math.Abs(action(total, along) - sum); off > 1e-3*size {
			matches = 0
			break
		} else if size > 0 && !math.IsNaN(off) {
			matches++
		}
	}
	if matches == 0 {
		if !strings.EqualFold(ids.Text[total], "all") { // also the Albanian lek, and a ticker
			warn(t, "kept the %s %s, which is not the sum of the others: if it is a summary, take it out of the source", role, Quote(ids.Text[total]))
		}
		return -1
	}
	warn(t, "left out the %s %s, which is the sum of the others", role, Quote(ids.Text[total]))
	return total
}

// warnOfLookalikes points out ids that differ only in case, padding or the
// encoding of accents. They stay apart, which --missing would otherwise hide.
func warnOfLookalikes(t *schema.Table) {
	if !slices.ContainsFunc(t.Actions, math.IsNaN) {
		return // each has a full set of actions, so none is a misspelling of another
	}
	for _, ids := range []schema.IDs{t.Players, t.Games} {
		if ids.Integer {
			continue
		}
		seen := make(map[string]string, ids.Len())
		for _, id := range ids.Text {
			folded := fold(id)
			if other, ok := seen[folded]; ok {
				warn(t, "the ids %+q and %+q look alike but count as two", other, id)
				break
			}
			seen[folded] = id
		}
	}
}
