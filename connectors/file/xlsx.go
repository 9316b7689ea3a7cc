package file

import (
	"cmp"
	"context"
	"slices"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
	"github.com/graphlearn/graphlearn/internal/reading/tabulate"
	"github.com/graphlearn/graphlearn/internal/reading/xlsx"
)

// sheet is a grid that may have formulas and merged cells.
type sheet struct {
	*grid
	cells *xlsx.Rows
}

func openWorkbook(ctx context.Context, in *input, sheetName string, keys []string) (*table, error) {
	content, err := in.whole()
	if err != nil {
		return nil, err
	}
	book, err := xlsx.Open(content, decode)
	if err != nil {
		return nil, err
	}
	chosen, guess, err := chooseSheet(ctx, book, sheetName, keys)
	if err != nil {
		return nil, err
	}
	s := &sheet{cells: book.Rows(chosen)}
	s.grid = &grid{noun: "row", next: sheetRows(ctx, s.cells)}
	if err := s.readHeader(guess); err != nil {
		return nil, cmp.Or(s.cells.CheckFormulas(anyColumn), err)
	}
	return &table{columns: columnsNamed(s.header), options: tabulate.Options{RowNoun: "row"}, rows: s}, nil
}

func anyColumn(int) bool { return true }

func sheetRows(ctx context.Context, cells *xlsx.Rows) rowReader {
	return func() (record, int, error) {
		if err := ctx.Err(); err != nil {
			return nil, 0, err
		}
		return cells.Next()
	}
}

func chooseSheet(ctx context.Context, book *xlsx.Book, name string, keys []string) (chosen xlsx.Sheet, best headerGuess, err error) {
	var names, fitting []string
	chosen = book.Sheets[0]
	for _, sheet := range book.Sheets {
		names = append(names, sheet.Name)
		if name != "" && raw.SameName(sheet.Name, name) {
			return sheet, guessHeader(sheetRows(ctx, book.Rows(sheet)), keys), nil
		}
		if name != "" || sheet.Hidden {
			continue
		}
		switch guess := guessHeader(sheetRows(ctx, book.Rows(sheet)), keys); {
		case guess.width < 2:
		case fitting == nil || guess.matches > best.matches:
			chosen, best, fitting = sheet, guess, []string{sheet.Name}
		case guess.matches == best.matches:
			fitting = append(fitting, sheet.Name)
		}
	}
	if name != "" {
		err = fault.Invalid("there is no sheet %s; the sheets are %s. Name one with --sheet", phrase.Quote(name), phrase.List(names, 30))
	} else if len(fitting) > 1 {
		err = fault.Invalid("the table could be on any of the sheets %s: name one with --sheet", phrase.List(fitting, 30))
	}
	return chosen, best, err
}

// each puts an uncalculated formula before any other error, which it may have caused.
func (s *sheet) each(want wanted, cells []raw.Cell, visit func(row int) error) error {
	s.next = s.fillingMerged(s.next, slices.DeleteFunc(slices.Clone(want.used), func(at int) bool {
		_, isAction := slices.BinarySearch(want.actions, at)
		return isAction
	}))
	err := s.grid.each(want, cells, visit)
	return cmp.Or(s.cells.CheckFormulas(func(column int) bool { return slices.Contains(want.used, column) }), err)
}

// fillingMerged gives the value of a cell that is merged over several rows to each of them, in the given columns.
func (s *sheet) fillingMerged(next rowReader, columns []int) rowReader {
	values, lines := make(record, len(columns)), make([]int, len(columns)) // the last of each column
	return func() (record, int, error) {
		row, line, err := next()
		for i := 0; i < len(columns) && len(row) > 0 && err == nil; i++ {
			at := columns[i]
			if at < len(row) && len(row[at]) > 0 {
				values[i], lines[i] = append(values[i][:0], row[at]...), line
				continue
			}
			if lines[i] == 0 {
				continue
			}
			var top int
			if top, err = s.cells.MergedUpTo(at, line); top == lines[i] {
				for len(row) <= at {
					row = append(row, nil)
				}
				row[at] = values[i]
			}
		}
		return row, line, err
	}
}

func (s *sheet) explain(err error) error {
	return cmp.Or(s.cells.CheckFormulas(anyColumn), s.grid.explain(err))
}

func (s *sheet) findings() findings { return findings{s.warnings, s.cells.StoresFractions} }
