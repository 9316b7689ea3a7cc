package matrix

import (
	"math"
	"slices"

	"github.com/graphlearn/graphlearn/internal/reading/ident"
	"github.com/graphlearn/graphlearn/schema"
)

// Keep cuts the table down to the players and games that pass, and returns the ids of the rest.
func Keep(t *schema.Table, player, game func(int) bool) (droppedPlayers, droppedGames []string) {
	split := func(ids *schema.IDs, pass func(int) bool) (kept []int, dropped []string) {
		for i, id := range ids.Text {
			if pass(i) {
				kept = append(kept, i)
			} else {
				dropped = append(dropped, id)
			}
		}
		ids.Text = pick(ids.Text, kept)
		return kept, dropped
	}
	k := t.Games.Len()
	players, droppedPlayers := split(&t.Players, player)
	games, droppedGames := split(&t.Games, game)
	if t.Events != nil {
		keepEvents(t.Events, players, games, k)
	} else {
		actions := t.Actions[:0]
		for _, i := range players {
			for _, g := range games {
				actions = append(actions, t.Actions[i*k+g])
			}
		}
		t.Actions = actions
	}
	for i := range t.Properties {
		t.Properties[i].Values = pick(t.Properties[i].Values, players)
	}
	return droppedPlayers, droppedGames
}

func every(int) bool { return true }

func pick[T any](values []T, positions []int) []T {
	picked := make([]T, len(positions))
	for i, at := range positions {
		picked[i] = values[at]
	}
	return picked
}

func keepEvents(events *schema.Cells, players, games []int, k int) {
	place := slices.Repeat([]int32{-1}, k)
	for to, from := range games {
		place[from] = int32(to)
	}
	kept := schema.Cells{Starts: make([]int, 1, len(players)+1), Games: events.Games[:0], Values: events.Values[:0]}
	for _, i := range players {
		played, values := events.Row(i)
		for at, game := range played {
			if place[game] >= 0 {
				kept.Games, kept.Values = append(kept.Games, place[game]), append(kept.Values, values[at])
			}
		}
		kept.Starts = append(kept.Starts, len(kept.Games))
	}
	*events = kept
}

// Reorder gives a table the same players and games in another order.
func Reorder(t *schema.Table, playerIDs, gameIDs schema.IDs) {
	players, games := ident.Locate(t.Players.Text, playerIDs).Place, ident.Locate(t.Games.Text, gameIDs).Place
	t.Players, t.Games = playerIDs, gameIDs
	if slices.IsSorted(players) && slices.IsSorted(games) {
		return
	}
	if t.Events != nil {
		t.Events = reorderEvents(t.Events, players, games)
	}
	k := len(games)
	for cell, action := range slices.Clone(t.Actions) {
		t.Actions[int(players[cell/k])*k+int(games[cell%k])] = action
	}
	for _, property := range t.Properties {
		for i, value := range slices.Clone(property.Values) {
			property.Values[players[i]] = value
		}
	}
}

func reorderEvents(events *schema.Cells, players, games []uint32) *schema.Cells {
	moved := byPlayer(len(players), len(events.Games), func(yield func(*Entry) bool) {
		var e Entry
		for i := range players {
			played, values := events.Row(i)
			for at, game := range played {
				e = Entry{values[at], players[i], games[game]}
				if !yield(&e) {
					return
				}
			}
		}
	})
	sortRows(moved, 1)
	return moved
}

// DropUnusedCategories renumbers a control in place, so that it has only the categories
// that occur in its values. A control that is a number stays as it is.
func DropUnusedCategories(c *schema.Control) {
	if c.Categories == nil {
		return
	}
	used := make([]bool, len(c.Categories))
	for _, value := range c.Values {
		if !math.IsNaN(value) {
			used[int(value)] = true
		}
	}
	kept, renumbered := []string{}, make([]float64, len(used))
	for old, category := range c.Categories {
		if used[old] {
			renumbered[old], kept = float64(len(kept)), append(kept, category)
		}
	}
	for at, value := range c.Values {
		if !math.IsNaN(value) {
			c.Values[at] = renumbered[int(value)]
		}
	}
	c.Categories = kept
}
