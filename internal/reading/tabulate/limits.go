package tabulate

// The limits of a table. Past one, reading stops at once.
const (
	// MaxCells bounds players times games: 2 GB of actions.
	MaxCells = 250_000_000
	// MaxValues bounds the values of one read, repeats included, and the cells of all its partitions.
	// A value takes 24 bytes until the table is laid out.
	MaxValues = 500_000_000
	// MaxIDBytes keeps an id within the index keys of PostgreSQL (2,704 bytes) and Neo4j (8 KB).
	MaxIDBytes = 2000
	// MaxPartitions bounds the values of a partition column.
	MaxPartitions = 1_000_000
)
