package schema

// Cells is an N x K matrix that stores only some of its entries, row by row.
type Cells struct {
	// Player i has the entries from Starts[i] up to Starts[i+1].
	Starts []int
	// Games has each entry's game, by position. A player's are ascending.
	Games  []int32
	Values []float64
}

// Row returns the games in which player i has an entry, and those entries. Both share the matrix's memory.
func (c *Cells) Row(i int) ([]int32, []float64) {
	return c.Games[c.Starts[i]:c.Starts[i+1]], c.Values[c.Starts[i]:c.Starts[i+1]]
}
