package tabulate

import (
	"math"
	"strings"

	"github.com/graphlearn/graphlearn/schema"
)

// summaryNames are what spreadsheets call a row or a column that sums up the others.
var summaryNames = map[string]schema.Aggregate{
	"total": schema.AggregateSum, "totals": schema.AggregateSum, "grand total": schema.AggregateSum, "sum": schema.AggregateSum,
	"summe": schema.AggregateSum, "gesamt": schema.AggregateSum, "totale": schema.AggregateSum, "totaal": schema.AggregateSum,
	"mean": schema.AggregateMean, "average": schema.AggregateMean,
}

func summaryOf(id string) schema.Aggregate {
	if len(id) > len("grand total:") {
		return ""
	}
	return summaryNames[strings.ToLower(strings.TrimSuffix(id, ":"))]
}

// IsSummary reports whether an id is the name of a total or an average.
func IsSummary(id string) bool { return summaryOf(id) != "" }

// dropSummaries leaves out a player or a game that is named as a total or an
// average, and is that of the others. The name alone proves nothing: Total is also a company.
func dropSummaries(t *schema.Table) {
	k := t.Games.Len()
	players := findSummaries(t, "player", t.Players, t.Games, func(i, j int) float64 { return t.Actions[i*k+j] })
	games := findSummaries(t, "game", t.Games, t.Players, func(j, i int) float64 { return t.Actions[i*k+j] })
	if len(players)+len(games) > 0 {
		keep(t, func(i int) bool { return !players[i] }, func(j int) bool { return !games[j] })
	}
}

func findSummaries(t *schema.Table, role string, ids, across schema.IDs, action func(id, along int) float64) map[int]bool {
	var named, others []int
	for i, id := range ids.Text {
		if IsSummary(id) {
			named = append(named, i)
		} else {
			others = append(others, i)
		}
	}
	found := map[int]bool{}
	for _, at := range named {
		how, matches, misses := summaryOf(ids.Text[at]), 0, 0
		for along, id := range across.Text {
			var sum, size, n float64
			for _, other := range others {
				if a := action(other, along); !math.IsNaN(a) {
					sum, size, n = sum+a, size+math.Abs(a), n+1
				}
			}
			if how == schema.AggregateMean {
				sum, size = sum/n, size/n
			}
			// Published totals are often rounded apart from their terms.
			switch off := math.Abs(action(at, along) - sum); {
			case IsSummary(id) || math.IsNaN(off):
			case off > 1e-3*size:
				misses++
			case size > 0 && n > 1:
				matches++
			}
		}
		if matches > 0 && misses == 0 {
			found[at] = true
			warn(t, "left out the %s %s, which is the %s of the others", role, Quote(ids.Text[at]), how)
		} else {
			warn(t, "kept the %s %s, which is not the %s of the others: if it is a summary, take it out of the source", role, Quote(ids.Text[at]), how)
		}
	}
	return found
}

// warnOfTotals finds a sum of the others under any name, such as World among countries.
// It stays, since only the name could show that it is no player or game of its own.
func warnOfTotals(t *schema.Table) {
	n, k := t.Players.Len(), t.Games.Len()
	if min(n, k) < 3 {
		return
	}
	byPlayer, byGame := make([]float64, n), make([]float64, k)
	for i := range n {
		for j, action := range t.Row(i) {
			if !math.IsNaN(action) {
				byPlayer[i] += action
				byGame[j] += action
			}
		}
	}
	check := func(role string, ids schema.IDs, sums []float64, action func(id, along int) float64) {
		for at, id := range ids.Text {
			if !IsSummary(id) && isHalfOf(sums, func(along int) float64 { return action(at, along) }) {
				warn(t, "the %s %s is the sum of the others: if it is a summary, take it out of the source", role, Quote(id))
			}
		}
	}
	check("player", t.Players, byGame, func(i, j int) float64 { return t.Actions[i*k+j] })
	check("game", t.Games, byPlayer, func(j, i int) float64 { return t.Actions[i*k+j] })
}

// isHalfOf allows for rounding, and needs a few values other than 0 to rule out chance.
func isHalfOf(sums []float64, value func(at int) float64) bool {
	matches := 0
	for at, sum := range sums {
		if v := value(at); math.Abs(sum-2*v) > 1e-3*math.Abs(v) {
			return false
		} else if math.Abs(v) > 0 {
			matches++
		}
	}
	return matches >= 3
}
