package file

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
	"github.com/graphlearn/graphlearn/internal/reading/roles"
)

// sampleRows is how many rows that are not blank are searched for the header.
const sampleRows = 200

// headerGuess is the likeliest header of one way to split a file, or of one sheet.
type headerGuess struct {
	line    int
	matches int // of the column names that were looked for
	alike   int // rows of the header's width
	width   int
	// rowNames says that each row starts with a name of its own, for which the header has no field.
	rowNames bool
	// namesLine, if not 0, is below the header, and names only the first column: see [stackedHeader].
	namesLine int
}

func (g headerGuess) beats(other headerGuess) bool {
	return cmp.Or(g.matches-other.matches, g.alike-other.alike, g.width-other.width) > 0
}

// sampled is a row that could be the header.
type sampled struct {
	headerGuess
	filled      int
	first, last string // its fields
}

// guessHeader picks the first row that has the most of the keys. A title is
// told apart by filling few of the columns.
func guessHeader(next rowReader, keys []string) headerGuess {
	var rows []sampled
	widths, fullest := map[int]int{}, 0
	for len(rows) < sampleRows {
		row, line, err := next()
		if err != nil {
			break // the real read reports it
		}
		if row.first() == nil || isRule(row) {
			continue
		}
		s := sampled{headerGuess{line: line, width: len(row)}, row.filled(), string(row[0]), string(row[len(row)-1])}
		if s.filled > 1 {
			s.matches = roles.CountNames(keys, row.strings())
			widths[s.width]++
		}
		rows, fullest = append(rows, s), max(fullest, s.filled)
	}
	rank := func(s sampled) int {
		if s.filled > 1 && 2*s.filled > fullest {
			return 2*s.matches + 1
		}
		return 2 * s.matches
	}
	if len(rows) == 0 {
		return headerGuess{}
	}
	best := slices.MaxFunc(rows, func(a, b sampled) int { return rank(a) - rank(b) }).headerGuess
	if stacked, ok := stackedHeader(rows, keys); ok && best.matches == 0 {
		best = stacked
	}
	best.alike = widths[best.width]
	below := rows[slices.IndexFunc(rows, func(s sampled) bool { return s.line == best.line })+1:]
	if best.rowNames = best.width > 1 && haveRowNames(below, best.width); best.rowNames {
		best.alike += len(below)
	}
	return best
}

// stackedHeader finds what pandas writes for columns with several levels: a row for
// each level, and below them a row with nothing but the name of the ids.
func stackedHeader(rows []sampled, keys []string) (headerGuess, bool) {
	for i := 2; i < len(rows) && len(keys) == 1; i++ {
		if above := rows[i-1]; rows[i].filled == 1 && raw.SameName(rows[i].first, keys[0]) && above.filled > 1 {
			return headerGuess{line: above.line, matches: 1, width: above.width, namesLine: rows[i].line}, true
		}
	}
	return headerGuess{}, false
}

// haveRowNames reports whether the rows are as R's write.table makes them: one field
// wider than the header, and no two alike in the first.
func haveRowNames(rows []sampled, headerWidth int) bool {
	names, lastFilled := map[string]bool{}, false
	for i, row := range rows {
		if cut := i > 1 && i == len(rows)-1; row.width != headerWidth+1 && !cut || row.first == "" || names[row.first] { // the sample may end within a row
			return false
		}
		names[row.first], lastFilled = true, lastFilled || row.last != ""
	}
	return len(rows) > 1 && lastFilled
}

// readHeader passes over the rows above the header, and takes it.
func (g *grid) readHeader(guess headerGuess) error {
	var above skipped
	for g.header == nil || g.headerEnd < guess.namesLine {
		row, at, err := g.next()
		switch {
		case errors.Is(err, io.EOF):
			return fault.Invalid("it is empty: a table needs a header, and rows below it")
		case err != nil:
			return err
		case row.first() == nil || isRule(row):
		case at < guess.line:
			above.add(row, at)
		case g.header == nil:
			g.header, g.headerLine, g.headerEnd = row.strings(), at, at
		default:
			g.header[0], g.headerEnd = string(row[0]), at
		}
	}
	g.warnOf(above, "above the header")
	if guess.namesLine > 0 && g.repeatsAName() {
		return fault.Invalid("the header has several rows, and the names in the last of them (%s %d) repeat: %s", g.noun, g.headerLine, joinHeaderRows)
	}
	if guess.rowNames && g.delimiter != 0 {
		g.header = slices.Insert(g.header, 0, "")
		g.warnings = append(g.warnings, "took the first field of each line as its name, since the header is one field short")
	}
	return nil
}

const joinHeaderRows = "join them into one row, with a name of its own for each column"

func (g *grid) repeatsAName() bool {
	names := slices.DeleteFunc(slices.Sorted(slices.Values(g.header)), func(name string) bool { return name == "" })
	return len(slices.Compact(names)) < len(names)
}

// explain adds what the header shows to an error about its columns.
func (g *grid) explain(err error) error {
	switch {
	case slices.ContainsFunc(g.header, func(name string) bool { return !utf8.ValidString(name) }):
		return fmt.Errorf("%w. The header is not UTF-8: give its code page with --encoding, such as windows-1252", err)
	case len(g.header) == 1 && g.delimiter != 0:
		return fmt.Errorf("%w. If the columns are not divided by commas, semicolons, tabs or bars, give --delimiter", err)
	case g.repeatsAName():
		return fmt.Errorf("%w. If the header has several rows, %s", err, joinHeaderRows)
	case g.headerLine > 1:
		return fmt.Errorf("%w (the header was taken from %s %d)", err, g.noun, g.headerLine)
	}
	return err
}
