package matrix

import (
	"fmt"
	"math"
	"slices"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/schema"
)

// gaps counts a table's unknown cells.
type gaps struct {
	total, first     int
	byPlayer, byGame []int
}

func findGaps(t *schema.Table) gaps {
	g := gaps{byPlayer: make([]int, t.Players.Len()), byGame: make([]int, t.Games.Len())}
	for i := range g.byPlayer {
		for k, action := range t.Row(i) {
			if math.IsNaN(action) {
				if g.total++; g.total == 1 {
					g.first = i*len(g.byGame) + k
				}
				g.byPlayer[i]++
				g.byGame[k]++
			}
		}
	}
	return g
}

// TreatGaps refuses, drops or zeroes the gaps. Under mean and model it leaves
// those that can be filled.
func TreatGaps(t *schema.Table, how schema.Missing) error {
	g := findGaps(t)
	if g.total == 0 {
		return nil
	}
	n, k := t.Players.Len(), t.Games.Len()
	if g.total == n*k {
		return fault.Invalid("the table has no actions: all of its %s are gaps. Check --action-column and --layout", phrase.Count(n*k, "cell"))
	}
	unplayed := countOf(n, g.byGame) // drop-players drops these games, or they would take every player with them
	played := func(j int) bool { return g.byGame[j] < n }
	player, game, why := every, played, "for having gaps"
	switch how {
	case "":
		return fault.Invalid("%s. Unknown is not zero, so choose --missing %s", g.describe(t), g.choices())
	case schema.MissingZero:
		for i, action := range t.Actions {
			if math.IsNaN(action) {
				t.Actions[i] = 0
			}
		}
		warn(t, "took %s of %d cells as zero", phrase.Count(g.total, "gap"), n*k)
		return nil
	case schema.MissingDropGames:
		if !slices.Contains(g.byGame, 0) {
			return fault.Invalid("--missing drop-games leaves no game: %s. Choose --missing %s", g.describe(t), g.choices())
		}
		game = func(j int) bool { return g.byGame[j] == 0 }
	case schema.MissingDropPlayers:
		if !slices.Contains(g.byPlayer, unplayed) {
			return fault.Invalid("--missing drop-players leaves no player: %s. Choose --missing %s", g.describe(t), g.choices())
		}
		player = func(i int) bool { return g.byPlayer[i] == unplayed }
	default:
		player = func(i int) bool { return g.byPlayer[i] < k }
		why = "for having no action at all"
	}
	players, games := Keep(t, player, game)
	if len(players) > 0 {
		warn(t, "left out %d of %d players %s: %s", len(players), n, why, phrase.List(players, 5))
	}
	if len(games) > 0 {
		warn(t, "left out %d of %d games %s: %s", len(games), k, why, phrase.List(games, 5))
	}
	return nil
}

// choices lists the values of --missing that leave a table.
func (g gaps) choices() string {
	choices := "zero, mean"
	if games := countOf(0, g.byGame); games > 0 {
		choices += fmt.Sprintf(", drop-games (leaves %s)", phrase.Count(games, "game"))
	}
	if players := countOf(countOf(len(g.byPlayer), g.byGame), g.byPlayer); players > 0 {
		choices += fmt.Sprintf(", drop-players (leaves %s)", phrase.Count(players, "player"))
	}
	return choices + " or model"
}

func (g gaps) describe(t *schema.Table) string {
	k := t.Games.Len()
	return fmt.Sprintf("the table has %s (missing actions) in %d cells, the first for player %s in game %s. By player: %s. By game: %s",
		phrase.Count(g.total, "gap"), len(t.Actions), phrase.Quote(t.Players.Text[g.first/k]), phrase.Quote(t.Games.Text[g.first%k]),
		worst(g.byPlayer, t.Players), worst(g.byGame, t.Games))
}

// worst names the three ids with the most gaps.
func worst(counts []int, ids schema.IDs) string {
	var having []int
	for i, count := range counts {
		if count > 0 {
			having = append(having, i)
		}
	}
	slices.SortStableFunc(having, func(a, b int) int { return counts[b] - counts[a] })
	var shown []string
	for _, i := range having[:min(3, len(having))] {
		shown = append(shown, fmt.Sprintf("%s (%d)", phrase.Quote(ids.Text[i]), counts[i]))
	}
	return phrase.JoinSome(shown, len(having))
}

func countOf(value int, counts []int) int {
	n := 0
	for _, count := range counts {
		if count == value {
			n++
		}
	}
	return n
}

// FillWithMeans gives each gap the mean of its game's known actions.
func FillWithMeans(t *schema.Table) {
	g := findGaps(t)
	if g.total == 0 {
		return
	}
	n, k := t.Players.Len(), t.Games.Len()
	sums := make([]float64, k)
	for cell, action := range t.Actions {
		if !math.IsNaN(action) {
			sums[cell%k] += action
		}
	}
	for cell, action := range t.Actions {
		if math.IsNaN(action) {
			t.Actions[cell] = sums[cell%k] / float64(n-g.byGame[cell%k])
		}
	}
	caution := ""
	if slices.Max(g.byGame) > 1 {
		caution = "; players who miss the same games can then seem tied, even to --fdr, which --missing model avoids"
	}
	warn(t, "filled %s of %d cells with the mean of their game%s", phrase.Count(g.total, "gap"), n*k, caution)
}

// WarnOfGaps counts the gaps that are left for the learner.
func WarnOfGaps(t *schema.Table) {
	if g := findGaps(t); g.total > 0 {
		warn(t, "left %s of %d cells for the learner to fill", phrase.Count(g.total, "gap"), len(t.Actions))
	}
}

func warn(t *schema.Table, format string, args ...any) {
	t.Warnings = append(t.Warnings, fmt.Sprintf(format, args...))
}
