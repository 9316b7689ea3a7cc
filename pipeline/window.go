package pipeline

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/graphlearn/graphlearn/internal/reading/matrix"
	"github.com/graphlearn/graphlearn/schema"
)

// windowStarts gives the position of each window's first game. Windows are laid
// from the table's first game, so those already learned stay as games are added.
func (s Split) windowStarts(games int) []int {
	var starts []int
	for start := 0; start <= games-s.Window; start += min(games, cmp.Or(s.Step, s.Window)) {
		starts = append(starts, start)
	}
	return starts
}

// gamesAfterWindows counts the newest games, which are in no window yet.
func (s Split) gamesAfterWindows(games int) int {
	if s.Window == 0 || games < s.Window {
		return 0
	}
	return (games - s.Window) % cmp.Or(s.Step, s.Window)
}

// networks yields the job and the table of each window of a partition, or of the partition itself if there are none.
func (s Split) networks(job Job, table *schema.Table) iter.Seq2[Job, *schema.Table] {
	return func(yield func(Job, *schema.Table) bool) {
		if s.Window == 0 {
			yield(job.withTable(table), table)
			return
		}
		for _, start := range s.windowStarts(table.Games.Len()) {
			window := windowOf(table, start, start+s.Window)
			if !yield(job.child("@", window.Games.Text[s.Window-1]).withTable(window), window) {
				return
			}
		}
	}
}

// windowOf cuts games [from, to) out of a table. It leaves out players who have only gaps there, or no event.
func windowOf(table *schema.Table, from, to int) *schema.Table {
	c := cut{games: table.Games.Len(), from: from, to: to}
	window := &schema.Table{
		Games:    schema.IDs{Text: table.Games.Text[from:to], Integer: table.Games.Integer},
		Warnings: slices.Clone(table.Warnings),
		ReadAt:   table.ReadAt,
	}
	if table.Events != nil {
		window.Events, c.players = c.events(table.Events)
	} else {
		for i := range table.Players.Len() {
			if slices.ContainsFunc(table.Row(i)[from:to], func(x float64) bool { return !math.IsNaN(x) }) {
				c.players = append(c.players, i)
			}
		}
		window.Actions = c.cells(table.Actions)
	}
	window.Players = schema.IDs{Text: pick(table.Players.Text, c.players), Integer: table.Players.Integer}
	for _, property := range table.Properties {
		window.Properties = append(window.Properties, schema.Property{Name: property.Name, Values: pick(property.Values, c.players)})
	}
	for _, control := range table.Controls {
		window.Controls = append(window.Controls, c.control(control))
	}
	window.KnownTies, window.PossibleTies = c.ties(table.KnownTies), c.ties(table.PossibleTies)
	if idle := table.Players.Len() - window.Players.Len(); idle > 0 {
		window.Warnings = append(window.Warnings, fmt.Sprintf("players with no action in this window are left out of it: %d", idle))
	}
	return window
}

// cut is the part of a table that a window keeps.
type cut struct {
	// games counts the whole table's, of which the window has [from, to).
	games, from, to int
	// players are positions in the whole table, ascending.
	players []int
}

func pick[T any](values []T, positions []int) []T {
	picked := make([]T, len(positions))
	for at, i := range positions {
		picked[at] = values[i]
	}
	return picked
}

// cells cuts an N x K matrix.
func (c cut) cells(all []float64) []float64 {
	kept := make([]float64, 0, len(c.players)*(c.to-c.from))
	for _, i := range c.players {
		kept = append(kept, all[i*c.games+c.from:i*c.games+c.to]...)
	}
	return kept
}

// events returns those in the window's games, and the players who have any.
func (c cut) events(all *schema.Cells) (kept *schema.Cells, players []int) {
	kept = &schema.Cells{Starts: []int{0}}
	for i := range len(all.Starts) - 1 {
		games, values := all.Row(i)
		first, _ := slices.BinarySearch(games, int32(c.from))
		end, _ := slices.BinarySearch(games, int32(c.to))
		if first == end {
			continue
		}
		for _, game := range games[first:end] {
			kept.Games = append(kept.Games, game-int32(c.from))
		}
		kept.Values = append(kept.Values, values[first:end]...)
		kept.Starts, players = append(kept.Starts, len(kept.Values)), append(players, i)
	}
	return kept, players
}

func (c cut) control(control schema.Control) schema.Control {
	switch control.VariesBy {
	case schema.ByPlayer:
		control.Values = pick(control.Values, c.players)
	case schema.ByGame:
		control.Values = slices.Clone(control.Values[c.from:c.to])
	default:
		control.Values = c.cells(control.Values)
	}
	// Otherwise a category that first appears in a new game would change the fingerprint of every old window.
	matrix.DropUnusedCategories(&control)
	return control
}

// ties keeps those between the window's players. Ties that were given stay given, even if none is left.
func (c cut) ties(all []schema.Edge) []schema.Edge {
	if all == nil {
		return nil
	}
	kept := []schema.Edge{}
	for _, tie := range all {
		source, sourceStays := slices.BinarySearch(c.players, tie.Source)
		target, targetStays := slices.BinarySearch(c.players, tie.Target)
		if sourceStays && targetStays {
			kept = append(kept, schema.Edge{Source: source, Target: target})
		}
	}
	return kept
}
