// Package guess proposes how to read a table whose columns are not player, game
// and action, from the names, types and counts in a sample of its rows. Only the
// command check uses it, to print commands for a person to choose from.
package guess

import (
	"cmp"
	"math"
	"slices"

	"github.com/graphlearn/graphlearn/schema"
)

// The points by which readings are ranked. Only their order matters: a name is
// the best evidence, then a table that comes out full, and sizes break the ties.
const (
	namePoints = 4
	fullPoints = 3
	// mostKeys bounds the columns whose pairs are counted, as a wide table has thousands.
	mostKeys = 12
	// halfFull is the share of cells with a row below which a long table is read as a log.
	halfFull = 0.5
)

type reading struct {
	shape  schema.Shape
	points float64
}

// Shapes returns the ways to read a sample, the likeliest first. A row has a cell for each name of the header.
func Shapes(header []string, rows [][]string) []schema.Shape {
	if len(rows) < 2 {
		return nil
	}
	columns := make([]*column, len(header))
	for at, name := range header {
		values := make([]string, len(rows))
		for row := range rows {
			values[row] = rows[row][at]
		}
		columns[at] = newColumn(name, values)
	}
	readings := slices.Concat(longReadings(columns), gridReadings(columns))
	slices.SortStableFunc(readings, func(a, b reading) int { return cmp.Compare(b.points, a.points) })
	var shapes []schema.Shape
	for _, r := range readings {
		// One that falls a whole name short of the best is no real alternative.
		if r.points > readings[0].points-namePoints {
			shapes = append(shapes, r.shape)
		}
	}
	return shapes
}

// longReadings has one for each pair of columns that could be the players and the games.
func longReadings(columns []*column) (readings []reading) {
	keys := slices.DeleteFunc(slices.Clone(columns), func(c *column) bool { return !c.canBeKey() || c.name == "" })
	keys = keys[:min(len(keys), mostKeys)]
	for p, player := range keys {
		for g, game := range keys {
			if p == g || player.temporal() || player.unique() {
				continue
			}
			if r, ok := longReading(player, game, actionOf(columns, player, game)); ok {
				if p < g {
					r.points += 0.5 // players usually come first
				}
				readings = append(readings, r)
			}
		}
	}
	return readings
}

// actionOf prefers a column that is named like an action, then one with fractions, then the last. It may return nil.
func actionOf(columns []*column, player, game *column) (best *column) {
	rank := func(c *column) float64 { return 2*points(c.namedAction()) + points(!c.whole) }
	for _, c := range columns {
		if c != player && c != game && c.canBeAction() && (best == nil || rank(c) >= rank(best)) {
			best = c
		}
	}
	return best
}

func longReading(player, game, action *column) (r reading, ok bool) {
	r.shape = schema.Shape{PlayerColumn: player.name, GameColumn: game.name}
	cells := cellsOf(player, game)
	fill := func() float64 { return float64(cells) / float64(player.distinct) / float64(game.distinct) }
	if game.times != nil && fill() < halfFull {
		if grouped, period := game.byPeriod(); grouped.distinct < game.distinct {
			game, r.shape.Period, cells = grouped, period, cellsOf(player, grouped)
		}
	}
	// Where one column follows from the other, as a region does from a customer, it only describes it.
	if cells == max(player.distinct, game.distinct) {
		return r, false
	}
	repeats := cells < len(player.codes)
	if action != nil {
		r.shape.ActionColumn = action.name
	}
	switch {
	case action == nil || fill() < halfFull:
		r.shape.Layout = schema.LayoutEvents
	case repeats && action.role != ratingRole:
		r.shape.Aggregate = schema.AggregateSum
		if fill() < 1 || action.gaps > 0 {
			r.shape.Missing = schema.MissingZero
		}
	default:
		if repeats {
			r.shape.Aggregate = schema.AggregateMean
		} else {
			r.points += fullPoints
		}
		if fill() < 1 || action.gaps > 0 {
			r.shape.Missing = schema.MissingModel
		}
	}
	r.points += namePoints * (points(player.role == playerRole) + points(game.role == gameRole || game.temporal()) -
		points(player.role == gameRole) - points(game.role == playerRole) - points(player.namedAction()) - points(game.namedAction()))
	// Buying the same product says more than buying on the same day.
	r.points += points(game.role == gameRole)
	// A network needs many of both: three regions are poor players, and five stars poor games.
	r.points += 2 * math.Log10(float64(min(player.distinct, game.distinct, 100)))
	return r, true
}

// gridReadings are those of a table whose rows each have a name, and mostly numbers after it.
func gridReadings(columns []*column) []reading {
	at := slices.IndexFunc(columns, func(c *column) bool { return c.unique() && (c.canBeKey() || c == columns[0]) })
	if at < 0 {
		return nil
	}
	key, numbers := columns[at], 0
	// Where most headings are numbered, as years are, a column headed by a word is not one of the series.
	numbered := 2*len(slices.DeleteFunc(slices.Clone(columns), (*column).headedByWord)) > len(columns)
	var ignored []string
	for _, c := range columns {
		switch {
		case c == key:
		case c.numeric && !c.namedID && (!numbered || !c.headedByWord()):
			numbers++
		default:
			ignored = append(ignored, c.name)
		}
	}
	const fewestColumns = 4
	if numbers < fewestColumns || numbers < 2*len(ignored) {
		return nil
	}
	wide := reading{schema.Shape{Layout: schema.LayoutWide, PlayerColumn: key.name, IgnoreColumns: ignored}, 2*namePoints + fullPoints}
	if slices.ContainsFunc(columns, func(c *column) bool { return c.gaps > 0 && !slices.Contains(ignored, c.name) }) {
		wide.shape.Missing = schema.MissingModel
	}
	transposed := wide
	transposed.shape.Layout, transposed.shape.PlayerColumn, transposed.shape.GameColumn = schema.LayoutTransposed, "", key.name
	switch {
	case key.temporal() || key.role == gameRole:
		return []reading{transposed}
	case key.role == playerRole:
		return []reading{wide}
	case key.numeric && key.distinct > numbers:
		// A network needs more games than players.
		return []reading{transposed, wide}
	}
	return []reading{wide, transposed}
}

func points(earned bool) float64 {
	if earned {
		return 1
	}
	return 0
}
