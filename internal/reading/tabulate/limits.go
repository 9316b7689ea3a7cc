package tabulate

// The limits of a table. Past one, reading stops at once.
const (
	// MaxCells bounds players times games: 2 GB of actions. An event log has no such limit.
	MaxCells = 250_000_000
	// MaxValues bounds the values of one read, repeats included, and the cells of all its partitions.
	// A value takes 16 to 21 bytes until the table is laid out.
	MaxValues = 500_000_000
	// MaxPartitions bounds the values of a partition column.
	MaxPartitions = 1_000_000
)
