// Package longform gives a table back as the rows of the long layout, for the connectors to write.
package longform

import (
	"math"
	"slices"
	"sort"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

// Rows are a table's cells, by player and then by game. An event log has only those that it stores.
type Rows struct {
	// Values has each row's action.
	Values []float64
	games  int
	events *schema.Cells
}

// Of checks that a table's parts fit together, and returns its rows.
func Of(table *schema.Table) (Rows, error) {
	n, k := table.Players.Len(), table.Games.Len()
	rows := Rows{Values: table.Actions, games: k, events: table.Events}
	if table.Events != nil {
		if err := CheckCells(table.Events, n, k); err != nil {
			return Rows{}, err
		}
		rows.Values = table.Events.Values
	} else if len(table.Actions) != n*k {
		return Rows{}, fault.Invalid("the table must have an action for each player and game")
	}
	sizes := map[schema.Variation]int{schema.ByCell: len(rows.Values), schema.ByGame: k, schema.ByPlayer: n}
	for _, control := range table.Controls {
		stray := func(v float64) bool { return v < 0 || v >= float64(len(control.Categories)) }
		if len(control.Values) != sizes[control.VariesBy] || control.Categories != nil && slices.ContainsFunc(control.Values, stray) {
			return Rows{}, fault.Invalid("the control %q must have a number, or one of its categories, for each %s", control.Name, control.VariesBy)
		}
	}
	return rows, nil
}

// CheckCells refuses cells that are not those of n players in k games, each player's in order.
func CheckCells(c *schema.Cells, n, k int) error {
	if len(c.Starts) != n+1 || c.Starts[0] != 0 || !slices.IsSorted(c.Starts) || c.Starts[n] != len(c.Games) || len(c.Values) != len(c.Games) {
		return fault.Invalid("the cells of an event log must have a row for each of its %d players, and a game for each value", n)
	}
	for i := range n {
		games, _ := c.Row(i)
		for at, game := range games {
			if game < 0 || int(game) >= k || at > 0 && game <= games[at-1] {
				return fault.Invalid("the games in row %d of an event log must be ascending positions below %d", i, k)
			}
		}
	}
	return nil
}

// Cell is where a row stands in its table.
type Cell struct{ Row, Player, Game int }

// At returns the cell of a row. It is quick where near is that of the row before.
func (r Rows) At(row int, near Cell) Cell {
	if r.events == nil {
		return Cell{row, row / r.games, row % r.games}
	}
	player, starts := near.Player, r.events.Starts
	if row < starts[player] || row >= starts[player+1] {
		player = sort.SearchInts(starts, row+1) - 1
	}
	return Cell{row, player, int(r.events.Games[row])}
}

// Control returns a control's value in the cell: a float64, a category's string, or nil for a gap.
func (c Cell) Control(control schema.Control) any {
	at := c.Row
	switch control.VariesBy {
	case schema.ByGame:
		at = c.Game
	case schema.ByPlayer:
		at = c.Player
	}
	switch value := control.Values[at]; {
	case math.IsNaN(value):
		return nil
	case control.Categories != nil:
		return control.Categories[int(value)]
	default:
		return value
	}
}
