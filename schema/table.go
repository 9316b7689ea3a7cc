package schema

import "time"

// Table holds what each player did in each game.
//
// The connectors return players in ascending order (integers by value, text by
// its bytes) and games in time or natural order, so a table does not depend on
// the order of its source's rows.
type Table struct {
	Players IDs
	Games   IDs
	// GameOrderGuess says why the order of Games may not be their order in time.
	// It is empty where their ids settle it.
	GameOrderGuess string
	// Actions is the N x K matrix A. NaN marks a gap left for the learner to fill.
	Actions []float64
	// Events stands in for Actions in an event log. Its entries are above 0, and every other action is 0.
	Events *Cells
	// Controls are causes of the actions that the user knows.
	Controls []Control
	// KnownTies are pairs that are surely tied, and PossibleTies the only pairs that can be.
	// Each is sorted as a [Network]'s edges are, has no weights, and is nil if not given.
	KnownTies, PossibleTies []Edge
	// Properties are the source's columns that describe a player.
	Properties []Property
	// Warnings say what reading changed or left out, such as dropped games.
	Warnings []string
	// ReadAt is when the source was read, by the server's clock where there is one.
	ReadAt time.Time
}

// Row returns player i's action in each game. It shares the table's memory.
// An event log has no such rows: see [Cells.Row].
func (t *Table) Row(i int) []float64 {
	k := t.Games.Len()
	return t.Actions[i*k : (i+1)*k]
}

// Property is a column copied from the source, such as a name or a region.
type Property struct {
	Name string
	// Values has an entry for each player: a string, int64, float64, bool or nil.
	Values []any
}

// Partition is the part of a source that has one value in a chosen column.
type Partition struct {
	Value string
	// Table is nil where Err says why these rows make no table.
	Table *Table
	Err   error
}
