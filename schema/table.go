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
	// Actions is the N x K matrix A. NaN marks a gap left for the learner to fill.
	Actions []float64
	// Properties are the source's columns that describe a player.
	Properties []Property
	// Warnings say what reading changed or left out, such as dropped games.
	Warnings []string
	// ReadAt is when the source was read, by the server's clock where there is one.
	ReadAt time.Time
}

// Row returns player i's action in each game. It shares the table's memory.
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
