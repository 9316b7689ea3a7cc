package file

import (
	"context"
	"errors"
	"fmt"

	"github.com/graphlearn/graphlearn/internal/reading/raw"
	"github.com/graphlearn/graphlearn/internal/reading/roles"
)

var errEnoughRows = errors.New("the sample is complete")

// Sample returns the columns of the source's first file, and up to rows of its rows
// as text. A date is in ISO form, and what is NULL or nested is empty.
func (s Source) Sample(ctx context.Context, rows int) (header []string, cells [][]string, err error) {
	files, err := s.files()
	if err == nil {
		err = s.withTable(ctx, files[0], roles.KeyNames(s.Shape), func(_ *input, t *table) error {
			var want wanted
			parquet, isParquet := t.rows.(parquetRows)
			own := len(t.columns)
			t.addFolderColumns(files[0], func(string) bool { return len(files) > 1 })
			for at := range t.columns {
				if !isParquet || at >= own || parquet.file.Readable(at) {
					want.used = append(want.used, at)
				}
			}
			header = t.names()
			row := make([]raw.Cell, len(header))
			return t.rows.each(want, row, func(int) error {
				if len(cells) >= rows {
					return errEnoughRows
				}
				texts := make([]string, len(row))
				for at := range row {
					if row[at].Kind != raw.Bad {
						texts[at] = string(row[at].AppendText(nil, t.columns[at].Type))
					}
				}
				cells = append(cells, texts)
				return nil
			})
		})
	}
	if err != nil && !errors.Is(err, errEnoughRows) {
		return nil, nil, fmt.Errorf("%s: %w", s, err)
	}
	return header, cells, nil
}
