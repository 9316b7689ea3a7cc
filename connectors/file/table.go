package file

import (
	"context"
	"slices"

	"github.com/graphlearn/graphlearn/internal/reading/raw"
	"github.com/graphlearn/graphlearn/internal/reading/tabulate"
)

// table is the columns and rows of one file, whatever its format.
type table struct {
	columns []raw.Column
	options tabulate.Options
	rows    rows
}

// rows is what each format provides.
type rows interface {
	// each puts the used columns of each row in cells, and visits it by its number.
	each(want wanted, cells []raw.Cell, visit func(row int) error) error
	// explain adds what the file shows to an error about its columns.
	explain(err error) error
	// findings are complete after the last row.
	findings() findings
}

// wanted says what a file's columns are needed for, by position.
type wanted struct {
	used, keys, actions []int
	// everyColumn says that a column which is not listed would be a game or a player.
	everyColumn bool
}

// findings are what a file shows beside its cells.
type findings struct {
	warnings []string
	// storesFractions says that some 1.234 is a stored number, and not text.
	storesFractions bool
}

// openTable finds the columns of an input. keys are the names to look for.
func (s Source) openTable(ctx context.Context, in *input, keys []string) (*table, error) {
	switch in.format {
	case parquetFormat:
		return openParquet(ctx, in)
	case xlsxFormat:
		return openWorkbook(ctx, in, s.Sheet, keys)
	}
	return openText(in, s.Encoding, s.Delimiter, keys)
}

// withTable opens a file, or the source's Reader, for as long as use takes.
func (s Source) withTable(ctx context.Context, path string, keys []string, use func(*input, *table) error) (err error) {
	in, err := openInput(ctx, path, s.Reader)
	if err != nil {
		return err
	}
	defer in.close()
	if in.format == parquetFormat {
		defer refuseDamagedParquet(&err)
	}
	t, err := s.openTable(ctx, in, keys)
	if err != nil {
		return err
	}
	return use(in, t)
}

func columnsNamed(names []string) []raw.Column {
	columns := make([]raw.Column, len(names))
	for i, name := range names {
		columns[i].Name = name
	}
	return columns
}

func (t *table) names() []string {
	names := make([]string, len(t.columns))
	for i, column := range t.columns {
		names[i] = column.Name
	}
	return names
}

// find returns the position of a column, or -1.
func (t *table) find(name string) int {
	return slices.IndexFunc(t.columns, func(c raw.Column) bool { return raw.SameName(c.Name, name) })
}
