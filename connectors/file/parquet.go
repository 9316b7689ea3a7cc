package file

import (
	"context"
	"errors"
	"io"

	"github.com/parquet-go/parquet-go"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/tabulate"
	"github.com/graphlearn/graphlearn/schema"
)

func (r reading) readParquet(ctx context.Context, in *input) (partitions []schema.Partition, err error) {
	defer refuseDamage("Parquet file", &err)
	content, err := in.whole()
	if err != nil {
		return nil, err
	}
	f, err := parquet.OpenFile(content, content.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, damagedParquet(err)
	}
	fields := f.Root().Columns()
	columns, converters := make([]tabulate.Column, len(fields)), make([]converter, len(fields))
	for i, field := range fields {
		columns[i].Name = field.Name()
		if field.Leaf() && !field.Repeated() {
			columns[i].Type, converters[i] = parquetConverter(field.Type())
		}
	}
	plan, err := tabulate.NewPlan(r.Shape, columns, r.partition)
	if err != nil {
		return nil, err
	}
	var cursors []*columnCursor
	for _, at := range plan.Used() {
		if converters[at] == nil {
			return nil, fault.Invalid("the column %s is nested or of a type that holds no id or action: flatten it, or add it to --ignore-columns", tabulate.Quote(columns[at].Name))
		}
		cursor := &columnCursor{at: at, convert: converters[at], pages: fields[at].Pages()}
		defer cursor.close()
		cursors = append(cursors, cursor)
	}

	builder := tabulate.NewBuilder(plan, tabulate.Options{RowNoun: "row", ReadAt: r.start})
	cells := make([]tabulate.Cell, len(columns))
	for row := 1; int64(row) <= f.NumRows(); row++ {
		if row%1024 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		for _, cursor := range cursors {
			if err := cursor.next(&cells[cursor.at]); err != nil {
				return nil, damagedParquet(err)
			}
		}
		if err := builder.Add(cells, row); err != nil {
			return nil, err
		}
	}
	return builder.Finish(nil)
}

func damagedParquet(err error) error {
	return fault.Invalid("the Parquet file is damaged or cut short (%v): fetch or export it again", err)
}

// columnCursor walks one column, so the columns that the shape does not use are never unpacked.
type columnCursor struct {
	at      int
	convert converter
	pages   parquet.Pages
	page    parquet.Page
	reader  parquet.ValueReader
	space   [64]parquet.Value
	values  []parquet.Value
}

func (c *columnCursor) next(cell *tabulate.Cell) error {
	for len(c.values) == 0 {
		if c.reader == nil {
			parquet.Release(c.page)
			var err error
			if c.page, err = c.pages.ReadPage(); err != nil {
				return err
			}
			c.reader = c.page.Values()
		}
		n, err := c.reader.ReadValues(c.space[:])
		if c.values = c.space[:n]; errors.Is(err, io.EOF) {
			c.reader = nil
		} else if err != nil {
			return err
		}
	}
	if value := c.values[0]; value.IsNull() {
		cell.Kind = tabulate.Null
	} else {
		c.convert(value, cell)
	}
	c.values = c.values[1:]
	return nil
}

func (c *columnCursor) close() { _ = c.pages.Close() }
