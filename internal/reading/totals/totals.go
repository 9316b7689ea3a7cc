// Package totals finds the rows and columns of a table that are no players or
// games: sums and means of the others, and row numbers.
package totals

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/graphlearn/graphlearn/internal/reading/matrix"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/schema"
)

// summaryNames are what spreadsheets and statistics packages call a margin. Any of
// them may head a sum or a mean: Excel's Grand Total of averages is an average.
var summaryNames = []string{
	"total", "totals", "grand total", "row total", "column total", "col total", "total result", "sum", "all", "(all)", "overall", "margin",
	"mean", "average", "avg", "grand mean",
	"summe", "gesamt", "gesamtergebnis", "gesamtsumme", "insgesamt", "mittelwert", "durchschnitt",
	"total général", "somme", "ensemble", "moyenne", "total general", "total geral", "suma", "promedio",
	"totale", "totale complessivo", "totaal", "eindtotaal", "totalt", "итого", "общий итог", "总计", "合计", "総計", "合計",
}

// IsName reports whether an id is the name of a total or an average.
func IsName(id string) bool {
	const longest = 24
	return len(id) <= longest && slices.Contains(summaryNames, strings.ToLower(strings.TrimSuffix(id, ":")))
}

// side is a table seen from its players, or from its games.
type side struct {
	table       *schema.Table
	role        string
	ids, across schema.IDs
}

const playerRole, gameRole = "player", "game"

func sides(t *schema.Table) [2]side {
	return [2]side{{t, playerRole, t.Players, t.Games}, {t, gameRole, t.Games, t.Players}}
}

// each visits the known actions.
func (s side) each(visit func(id, along int, action float64)) {
	t := s.table
	for i := range t.Players.Len() {
		var games []int32
		var actions []float64
		if t.Events != nil {
			games, actions = t.Events.Row(i)
		} else {
			actions = t.Row(i)
		}
		for j, action := range actions {
			if games != nil {
				j = int(games[j])
			}
			switch {
			case math.IsNaN(action):
			case s.role == playerRole:
				visit(i, j, action)
			default:
				visit(j, i, action)
			}
		}
	}
}

// at is an action of a dense table.
func (s side) at(id, along int) float64 {
	if s.role == gameRole {
		id, along = along, id
	}
	return s.table.Actions[id*s.table.Games.Len()+along]
}

func (s side) warn(format string, args ...any) {
	s.table.Warnings = append(s.table.Warnings, fmt.Sprintf(format, args...))
}

// Drop leaves out a player or a game that is named as a total or an average, and
// is that of the others. The name alone proves nothing: Total is also a company.
// A name of the user's own counts where it alone heads both a row and a column.
func Drop(t *schema.Table) {
	both, shared := sides(t), sharedID(t)
	isMargin := IsName
	if shared != "" && !IsName(shared) {
		withShared := func(id string) bool { return id == shared || IsName(id) }
		summarises := func(s side) bool { return s.summaries(withShared)[slices.Index(s.ids.Text, shared)] != "" }
		if summarises(both[0]) && summarises(both[1]) {
			isMargin = withShared
		}
	}
	var found [2]map[int]schema.Aggregate
	dropping := false
	for i, s := range both {
		found[i] = s.summaries(isMargin)
		for _, at := range slices.Sorted(maps.Keys(found[i])) {
			if how := found[i][at]; how != "" {
				dropping = true
				s.warn("left out the %s %s, which is the %s of the others", s.role, phrase.Quote(s.ids.Text[at]), how)
			} else {
				s.warn("kept the %s %s, which is not the sum or the mean of the others: if it is a summary, take it out of the source", s.role, phrase.Quote(s.ids.Text[at]))
			}
		}
	}
	if dropping {
		matrix.Keep(t, func(i int) bool { return found[0][i] == "" }, func(j int) bool { return found[1][j] == "" })
	}
}

// sharedID is the one id that is both a player and a game, or else empty.
func sharedID(t *schema.Table) (shared string) {
	if t.Players.Integer || t.Games.Integer {
		return ""
	}
	for _, game := range t.Games.Text {
		if _, ok := slices.BinarySearch(t.Players.Text, game); ok && shared != "" {
			return ""
		} else if ok {
			shared = game
		}
	}
	return shared
}

// tally sums up the actions in one game, or of one player.
type tally struct {
	sum, size, count float64
	last             float64
	varies           bool
}

func (t *tally) add(action float64) {
	t.varies = t.varies || t.count > 0 && action != t.last
	t.sum, t.size, t.count, t.last = t.sum+action, t.size+math.Abs(action), t.count+1, action
}

// summaries says, for each id that is named as a margin, what it is of the others, if anything.
func (s side) summaries(isMargin func(id string) bool) map[int]schema.Aggregate {
	named := make([][]float64, s.ids.Len())
	found := map[int]schema.Aggregate{}
	for at, id := range s.ids.Text {
		if isMargin(id) {
			named[at], found[at] = slices.Repeat([]float64{math.NaN()}, s.across.Len()), ""
		}
	}
	if len(found) == 0 {
		return nil
	}
	others := make([]tally, s.across.Len())
	s.each(func(id, along int, action float64) {
		switch {
		case named[id] == nil:
			others[along].add(action)
		case !isMargin(s.across.Text[along]):
			named[id][along] = action
		}
	})
	for at := range found {
		for _, how := range []schema.Aggregate{schema.AggregateMean, schema.AggregateSum} {
			if summarises(named[at], others, s.ids.Len()-len(found), how) {
				found[at] = how
			}
		}
	}
	return found
}

// rounding is how far a published total may lie from its terms, which are often rounded apart from it.
const rounding = 1e-3

// summarises compares a margin with the tallies of the other ids, of which there are terms. In a sparse table a real
// player may match by chance, so a margin must be there in most games, unless it keeps to those without a gap.
func summarises(margin []float64, others []tally, terms int, how schema.Aggregate) bool {
	matches, present, absent, besideGaps := 0, 0, 0, false
	for along, t := range others {
		if math.IsNaN(margin[along]) {
			absent += int(min(t.count, 1))
			continue
		}
		if how == schema.AggregateMean && t.count > 0 {
			t.sum, t.size = t.sum/t.count, t.size/t.count
		}
		if math.Abs(margin[along]-t.sum) > rounding*t.size {
			return false
		}
		present, besideGaps = present+1, besideGaps || int(t.count) < terms
		// Where all do the same, each is the mean of the others.
		if t.size > 0 && t.count > 1 && (t.varies || how == schema.AggregateSum) {
			matches++
		}
	}
	return matches > 0 && (present > absent || !besideGaps)
}
