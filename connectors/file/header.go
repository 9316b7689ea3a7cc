package file

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/tabulate"
)

// sampleRows is how many rows that are not blank are searched for the header.
const sampleRows = 200

// headerGuess is the likeliest header of one way to split a file, or of one sheet.
type headerGuess struct {
	line    int
	matches int // of the column names that were looked for
	alike   int // rows of the header's width
	width   int
}

func (g headerGuess) beats(other headerGuess) bool {
	return cmp.Or(g.matches-other.matches, g.alike-other.alike, g.width-other.width) > 0
}

// guessHeader picks the first row that has the most of the keys. A title is
// told apart by filling few of the columns.
func guessHeader(next rowReader, keys []string) headerGuess {
	type sampled struct {
		headerGuess
		filled int
	}
	var rows []sampled
	widths, fullest := map[int]int{}, 0
	for len(rows) < sampleRows {
		row, line, err := next()
		if err != nil {
			break // the real read reports it
		}
		s := sampled{headerGuess{line: line, width: len(row)}, row.filled()}
		if s.filled == 0 {
			continue
		}
		if s.filled > 1 {
			s.matches = tabulate.CountNames(keys, row.strings())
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
	best.alike = widths[best.width]
	return best
}

// readHeader passes over the rows above a line, and takes the header from it.
func (g *grid) readHeader(line int) error {
	var above skipped
	for {
		row, at, err := g.next()
		switch {
		case errors.Is(err, io.EOF):
			return fault.Invalid("it is empty: a table needs a header, and rows below it")
		case err != nil:
			return err
		case row.filled() == 0:
		case at < line:
			above.add(row, at)
		default:
			g.header, g.headerLine = row.strings(), at
			g.warnOf(above, "above the header")
			return nil
		}
	}
}

// explain adds what the header shows to an error about its columns.
func (g *grid) explain(err error) error {
	switch {
	case slices.ContainsFunc(g.header, func(name string) bool { return !utf8.ValidString(name) }):
		return fmt.Errorf("%w. The header is not UTF-8: give its code page with --encoding, such as windows-1252", err)
	case len(g.header) == 1 && g.delimiter != 0:
		return fmt.Errorf("%w. If the columns are not divided by commas, semicolons, tabs or bars, give --delimiter", err)
	case g.headerLine > 1:
		return fmt.Errorf("%w (the header was taken from %s %d)", err, g.noun, g.headerLine)
	}
	return err
}
