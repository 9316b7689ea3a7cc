package tabulate

import (
	"fmt"
	"math"
	"regexp"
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

// findLookalikes points out two ids that differ only in case, padding or the
// encoding of accents. They stay apart, which --missing would otherwise hide.
func findLookalikes(t *schema.Table) string {
	if !slices.ContainsFunc(t.Actions, math.IsNaN) {
		return "" // each has a full set of actions, so none is a misspelling of another
	}
	for _, ids := range []schema.IDs{t.Players, t.Games} {
		if ids.Integer {
			continue
		}
		seen := make(map[string]string, ids.Len())
		for _, id := range ids.Text {
			folded := fold(id)
			if other, ok := seen[folded]; ok {
				return fmt.Sprintf("the ids %+.60q and %+.60q look alike but count as two", other, id)
			}
			seen[folded] = id
		}
	}
	return ""
}

var roundedID = regexp.MustCompile(`^\d[.,]\d+[eE]\+\d\d$`)

func warnOfRoundedIDs(t *schema.Table) {
	if at := slices.IndexFunc(t.Players.Text, roundedID.MatchString); at >= 0 {
		warn(t, "the player %s looks like a long id that a spreadsheet has rounded: if so, export the ids as text", Quote(t.Players.Text[at]))
	}
}

// warnOfOddHeadings finds the likes of a column of area codes among columns of years.
func (p *part) warnOfOddHeadings(t *schema.Table) {
	ids, role := t.Games, "game"
	if p.plan.player < 0 {
		ids, role = t.Players, "player"
	}
	odd := slices.DeleteFunc(slices.Clone(ids.Text), func(id string) bool { return strings.ContainsAny(id, "0123456789") })
	if len(p.headings) > 0 && len(odd) > 0 && 4*len(odd) <= ids.Len() {
		warn(t, "took %s as a %s, though the other headings are numbered: if it is none, add it to --ignore-columns", List(odd, 5), role)
	}
}
