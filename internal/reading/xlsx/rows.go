package xlsx

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/graphlearn/graphlearn/internal/reading/csvtext"
)

// maxColumns is XFD, the last column of a sheet.
const maxColumns = 16384

// Rows walks one sheet.
type Rows struct {
	// StoresFractions says that some value so far is a stored number like 1.234.
	StoresFractions bool

	book  *Book
	sheet Sheet
	tags  tags

	number  int  // of the last row
	waiting bool // that row has been started, but not yet read
	text    []byte
	ends    []int // of each cell in text
	stored  []byte
	row     [][]byte

	formulas map[int]*formulas // by column
	merged   map[int][]span    // by column; nil until it is asked for
}

// Rows starts on a sheet.
func (b *Book) Rows(sheet Sheet) *Rows {
	return &Rows{book: b, sheet: sheet, formulas: map[int]*formulas{}}
}

// Next returns a row up to its last value, valid until the next call, and its number. One
// empty row stands for each run of rows that the sheet leaves out. It ends with io.EOF.
func (r *Rows) Next() (row [][]byte, number int, err error) {
	if !r.waiting {
		last := r.number
		if err := r.startRow(); err != nil {
			return nil, r.number, r.explain(err)
		}
		if r.waiting = r.number > last+1; r.waiting {
			return nil, r.number - 1, nil
		}
	}
	r.waiting = false
	if err := r.readRow(); err != nil {
		return nil, r.number, r.explain(err)
	}
	r.row = r.row[:0]
	start, width := 0, 0
	for _, end := range r.ends {
		cell := csvtext.Trim(r.text[start:end])
		if r.row, start = append(r.row, cell), end; len(cell) > 0 {
			width = len(r.row)
		}
	}
	return r.row[:width], r.number, nil
}

func (r *Rows) explain(err error) error {
	if errors.Is(err, io.EOF) {
		return io.EOF
	}
	return damaged(r.sheet.part, err)
}

func (r *Rows) startRow() (err error) {
	t := &r.tags
	if t.source == nil {
		if t.source, err = r.book.open(r.sheet.part); err != nil {
			return err
		}
	}
	for err = t.next(); err == nil && !t.opens("row"); {
		err = t.next()
	}
	if err != nil {
		return err
	}
	if len(bytes.TrimSpace(t.before)) > 0 {
		return fmt.Errorf("there is stray text after row %d", r.number)
	}
	r.number++
	for name, value := range t.attributes {
		if string(name) == "r" {
			if number, ok := atoi(value); ok {
				r.number = number
			}
			break
		}
	}
	return nil
}

func (r *Rows) readRow() error {
	t := &r.tags
	r.text, r.ends = r.text[:0], r.ends[:0]
	for depth, empty := len(t.starts), t.kind == emptyTag; !empty && len(t.starts) >= depth; {
		err := t.next()
		if err == nil && t.opens("c") {
			err = r.readCell()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// cellType is the attribute t of a cell.
type cellType int

const (
	numberCell cellType = iota
	sharedCell
	isoDateCell
	textCell // or a boolean or an error, which are read as they are stored
)

func (r *Rows) readCell() (err error) {
	t := &r.tags
	column, style, kind := len(r.ends), 0, numberCell
	for name, value := range t.attributes {
		switch string(name) {
		case "r":
			column, _ = parseReference(value)
		case "s":
			style, _ = atoi(value)
		case "t":
			kind = typeOf(value)
		}
	}
	if column < len(r.ends) || column >= maxColumns {
		return fmt.Errorf("the cells of row %d are out of order", r.number)
	}
	r.stored = r.stored[:0]
	formula, valued := false, false
	for depth, empty := len(t.starts), t.kind == emptyTag; !empty && len(t.starts) >= depth; {
		switch err = t.next(); {
		case err != nil:
		case t.opens("v"):
			r.stored, err = t.appendText(r.stored)
			valued = len(r.stored) > 0 || kind == textCell
		case t.opens("is"):
			r.stored, err = t.appendString(r.stored)
			valued, kind = true, textCell
		case t.opens("f"):
			formula = true
		}
		if err != nil {
			return err
		}
	}
	if formula {
		r.noteFormula(column, valued, string(r.stored) == "0")
	}
	for len(r.ends) < column {
		r.ends = append(r.ends, len(r.text))
	}
	err = r.appendValue(kind, style)
	r.ends = append(r.ends, len(r.text))
	return err
}

func typeOf(attribute []byte) cellType {
	switch string(attribute) {
	case "n", "":
		return numberCell
	case "s":
		return sharedCell
	case "d":
		return isoDateCell
	}
	return textCell
}

func (r *Rows) appendValue(kind cellType, style int) error {
	if kind == textCell || len(r.stored) == 0 {
		r.text = append(r.text, r.stored...)
		return nil
	}
	b, stored := r.book, bytes.TrimSpace(r.stored)
	switch kind {
	case sharedCell:
		at, ok := atoi(stored)
		if !ok || at+1 >= len(b.starts) {
			return fmt.Errorf("row %d refers to a text that the workbook lacks", r.number)
		}
		r.text = append(r.text, b.text[b.starts[at]:b.starts[at+1]]...)
	case isoDateCell:
		if t, err := time.Parse("2006-01-02T15:04:05", strings.TrimSuffix(string(stored), "Z")); err == nil {
			r.text = appendTime(r.text, t)
		} else {
			r.text = append(r.text, stored...)
		}
	default:
		if point := len(stored) - len(".234"); point > 0 && stored[point] == '.' {
			r.StoresFractions = true
		}
		r.text = b.appendNumber(r.text, stored, style)
	}
	return nil
}

// atoi accepts up to nine digits, and nothing else.
func atoi(digits []byte) (n int, ok bool) {
	if len(digits) == 0 || len(digits) > 9 {
		return 0, false
	}
	for _, c := range digits {
		if c-'0' > 9 {
			return 0, false
		}
		n = 10*n + int(c-'0')
	}
	return n, true
}

// parseReference splits the likes of C7 into a column from 0, and the row's digits.
func parseReference(reference []byte) (column int, row []byte) {
	for len(reference) > 0 && reference[0]-'A' < 26 && column <= maxColumns {
		column, reference = 26*column+int(reference[0]-'A')+1, reference[1:]
	}
	return column - 1, reference
}

func nameCell(column, row int) string {
	name := strconv.Itoa(row)
	for column++; column > 0; column = (column - 1) / 26 {
		name = string(rune('A'+(column-1)%26)) + name
	}
	return name
}
