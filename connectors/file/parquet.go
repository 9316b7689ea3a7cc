package file

import (
	"context"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/parquetfile"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
	"github.com/graphlearn/graphlearn/internal/reading/tabulate"
)

type parquetRows struct {
	ctx  context.Context
	file *parquetfile.File
}

func openParquet(ctx context.Context, in *input) (*table, error) {
	content, err := in.whole()
	if err != nil {
		return nil, err
	}
	f, err := parquetfile.Open(content)
	if err != nil {
		return nil, err
	}
	return &table{columns: f.Columns, options: tabulate.Options{RowNoun: "row"}, rows: parquetRows{ctx, f}}, nil
}

func (p parquetRows) each(want wanted, cells []raw.Cell, visit func(row int) error) error {
	if len(want.keys) > 0 { // a sample has none, and stops early
		if err := tabulate.CheckValues(p.file.Rows() * int64(max(1, len(want.actions)))); err != nil {
			return err
		}
	}
	return p.file.Each(p.ctx, want.used, cells, visit)
}

func (parquetRows) explain(err error) error { return err }
func (parquetRows) findings() findings      { return findings{} }

// refuseDamagedParquet, deferred, turns the library's panic on a malformed file into an error.
func refuseDamagedParquet(err *error) {
	if p := recover(); p != nil {
		*err = fault.Invalid("the Parquet file is damaged (%v): fetch or export it again", p)
	}
}
