package file

import (
	"bytes"
	"cmp"
	"errors"
	"io"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
)

// record is the cells of one row.
type record [][]byte

// rowReader returns each row, valid until the next, with its number. It ends with io.EOF.
type rowReader func() (row record, line int, err error)

func (r record) filled() int {
	n := 0
	for _, cell := range r {
		if len(cell) > 0 {
			n++
		}
	}
	return n
}

func (r record) first() []byte {
	for _, cell := range r {
		if len(cell) > 0 {
			return cell
		}
	}
	return nil
}

func (r record) clone() record {
	clone := make(record, len(r))
	for i, cell := range r {
		clone[i] = bytes.Clone(cell)
	}
	return clone
}

func (r record) strings() []string {
	texts := make([]string, len(r))
	for i, cell := range r {
		texts[i] = string(cell)
	}
	return texts
}

// grid is a text file or a sheet: a table, with whatever people put around it.
type grid struct {
	next      rowReader
	noun      string // "line" or "row"
	delimiter byte   // 0 in a sheet, whose rows end at their last value
	header    []string
	// The header starts on headerLine, and its last row on headerEnd.
	headerLine, headerEnd int
	decoded               bool // the text was not UTF-8
	warnings              []string

	footnotes skipped
	first     extent // of the data
	lines     int    // in all, once they have been read
}

func (g *grid) findings() findings { return findings{warnings: g.warnings} }

func (g *grid) each(want wanted, cells []raw.Cell, visit func(row int) error) error {
	return g.eachRow(want.keys, want.actions, func(row record, line int) error {
		for _, at := range want.used {
			c := &cells[at]
			if c.Kind = raw.Null; at < len(row) && len(row[at]) > 0 {
				c.Kind, c.Text = raw.Text, row[at]
			}
		}
		return visit(line)
	})
}

// maxNotes is how many rows in a run may be footnotes.
const maxNotes = 1000

// eachRow visits the rows of data. It passes over blank rows, rules, repeats of the
// header (from files joined with cat) and footnotes. A row that looks like a
// footnote is held back, and counts as data after all if data follows it.
func (g *grid) eachRow(keys, actions []int, visit func(row record, line int) error) error {
	width := len(g.header)
	for width > 0 && g.header[width-1] == "" {
		width--
	}
	deliver := func(row record, line int) error {
		if g.first.fields == 0 {
			g.first = extent{line, len(row)}
		}
		if len(row) != len(g.header) || len(row) != g.first.fields {
			if err := cmp.Or(g.checkWidth(row, line, width), g.checkPadding(g.first, extent{line, len(row)})); err != nil {
				return err
			}
		}
		return visit(row, line)
	}
	var held heldRows
	afterBlank := false
	for {
		row, line, err := g.next()
		if err != nil && errors.Is(err, io.EOF) {
			g.lines = line - 1
			break
		} else if err != nil {
			return err
		}
		// Nearly every row is like the first and plainly data, and needs none of the tests below.
		if len(row) == len(g.header) && len(row) == g.first.fields && len(held) == 0 && isPlainData(row, keys, actions) && !g.repeatsHeader(row, width) {
			if afterBlank, err = false, visit(row, line); err != nil {
				return err
			}
			continue
		}
		if row.first() == nil {
			afterBlank = true
			continue
		}
		if g.repeatsHeader(row, width) || isRule(row) {
			continue
		}
		if len(held) < maxNotes && isNote(row, width, keys, actions, afterBlank || len(held) > 0) {
			held = append(held, heldRow{row.clone(), line})
			continue
		}
		if err := held.each(deliver); err != nil {
			return err
		}
		held, afterBlank = held[:0], false
		if err := deliver(row, line); err != nil {
			return err
		}
	}
	for _, note := range held {
		g.footnotes.add(note.row, note.line)
	}
	g.warnOf(g.footnotes, "below the data")
	return nil
}

// heldRows may be footnotes.
type heldRows []heldRow

type heldRow struct {
	row  record
	line int
}

func (held heldRows) each(visit func(row record, line int) error) error {
	for _, h := range held {
		if err := visit(h.row, h.line); err != nil {
			return err
		}
	}
	return nil
}

func (g *grid) repeatsHeader(row record, width int) bool {
	if len(row) < width {
		return false
	}
	for i := width - 1; i >= 0; i-- {
		if string(row[i]) != g.header[i] {
			return false
		}
	}
	return true
}

func (g *grid) checkWidth(row record, line, width int) error {
	switch {
	case len(row) > len(g.header) && row[len(g.header):].first() != nil && g.delimiter == 0:
		return fault.Invalid("row %d has the value %s to the right of the header: give its column a heading, or clear it", line, phrase.Quote(string(row[len(g.header):].first())))
	case len(row) > len(g.header) && row[len(g.header):].first() != nil:
		return fault.Invalid("line %d has %d fields and the header has %d: put quotes around a value that holds %q, such as a name or a number", line, len(row), len(g.header), g.delimiter)
	case len(row) < width && g.delimiter != 0:
		return fault.Invalid("line %d (%s) has %s and the header has %d: complete it or remove it; if the file was cut short, fetch it again",
			line, phrase.Quote(string(bytes.Join(row, []byte{g.delimiter}))), phrase.Count(len(row), "field"), width)
	}
	return nil
}

// extent is how many fields a line has.
type extent struct{ line, fields int }

// checkPadding allows empty fields past the header only where all lines have them.
// In one line alone, they may have been pushed there by a delimiter inside a value.
func (g *grid) checkPadding(a, b extent) error {
	if a.fields < b.fields {
		a, b = b, a
	}
	if g.delimiter == 0 || a.fields == b.fields || a.fields <= len(g.header) {
		return nil
	}
	return fault.Invalid("line %d has %d fields, line %d has %d and the header has %d: put quotes around a value that holds %q, or end all lines alike",
		a.line, a.fields, b.line, b.fields, len(g.header), g.delimiter)
}
