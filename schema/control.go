package schema

// Control is a known cause of the actions, such as a price, the weather or a
// region. What it explains is taken out before the network is learned.
type Control struct {
	Name     string
	VariesBy Variation
	// Values has an entry for each player, each game or each cell of [Table.Actions].
	// It is NaN only for a cell whose action is a gap.
	Values []float64
	// Categories is nil for a number. Otherwise each value is a position in it.
	Categories []string
}

// Variation says along what a [Control] changes.
type Variation string

// The ways a control can vary.
const (
	ByCell   Variation = "cell"   // such as a price
	ByGame   Variation = "game"   // such as the weather, to which each player responds in its own way
	ByPlayer Variation = "player" // such as a region, which has its own shock in each game
)
