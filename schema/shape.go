package schema

// Shape says how a source's rows make a [Table]. The zero value reads the
// columns player, game and action, and refuses gaps and repeated cells.
//
// Column names match whatever their case or padding.
type Shape struct {
	Layout Layout
	// PlayerColumn, GameColumn and ActionColumn default to player, game and action.
	// An event log needs no action column: each row then counts 1.
	PlayerColumn, GameColumn, ActionColumn string
	// IgnoreColumns are neither games of a wide table nor players of a transposed one.
	IgnoreColumns []string
	// PlayerProperties are columns to copy to [Table.Properties].
	PlayerProperties []string
	// ControlFor are columns to read into [Table.Controls]. The values show whether
	// one is a number or a category, unless its name ends in ":number" or ":category".
	ControlFor []string

	// Period groups a game column of dates or timestamps.
	Period Period
	// TimeZone is the IANA name of the zone in which periods begin. The default is UTC.
	TimeZone string
	// NA are further spellings of a gap, such as "-999" or "(D)".
	NA []string

	Missing   Missing
	Aggregate Aggregate
	Transform Transform

	// Decimal is the decimal mark of actions given as text. By default the values show it.
	Decimal Decimal
	// DateOrder sorts games such as 01/02/2024. By default the values show it.
	DateOrder DateOrder
}

// Layout says what a row of the source is.
type Layout string

// The layouts. The default is LayoutLong.
const (
	LayoutLong       Layout = "long"       // a row for each player and game
	LayoutWide       Layout = "wide"       // a row for each player, a column for each game
	LayoutTransposed Layout = "transposed" // a row for each game, a column for each player
	LayoutEvents     Layout = "events"     // a row for each thing that happened; it fills [Table.Events]
)

// Period is a span of the calendar that makes one game.
type Period string

// The periods, each with the form of its games' ids.
const (
	PeriodHour    Period = "hour"    // 2024-01-31T09:00
	PeriodDay     Period = "day"     // 2024-01-31
	PeriodWeek    Period = "week"    // 2024-W05, from Monday, as in ISO 8601
	PeriodMonth   Period = "month"   // 2024-01
	PeriodQuarter Period = "quarter" // 2024-Q1
	PeriodYear    Period = "year"    // 2024
)

// Missing says what to do with gaps. By default they are an error.
type Missing string

// The ways to treat a gap.
const (
	MissingZero        Missing = "zero"         // the player did nothing
	MissingMean        Missing = "mean"         // the game's mean over the other players
	MissingDropGames   Missing = "drop-games"   // leave out each game that has a gap
	MissingDropPlayers Missing = "drop-players" // leave out each player who has a gap
	MissingModel       Missing = "model"        // leave NaN, for the learner to fill
)

// Aggregate says how to combine the values of a repeated cell. By default they are an error.
type Aggregate string

// The ways to combine values. Both pass over gaps, as SQL does.
const (
	AggregateSum  Aggregate = "sum"
	AggregateMean Aggregate = "mean"
)

// Transform tames heavy tails. By default actions stay as they are.
type Transform string

// The transforms.
const (
	TransformLog1p Transform = "log1p" // ln(1 + action)
	TransformRank  Transform = "rank"  // the player's rank within the game, between 0 and 1
)

// Decimal is a decimal mark. The other of the two separates thousands.
type Decimal string

// The decimal marks.
const (
	DecimalPoint Decimal = "point" // 1,234.5
	DecimalComma Decimal = "comma" // 1.234,5
)

// DateOrder is the order of day, month and year in a date that ends with its year.
type DateOrder string

// The date orders.
const (
	DayFirst   DateOrder = "dmy"
	MonthFirst DateOrder = "mdy"
)
