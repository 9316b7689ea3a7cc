// Package parquetfile reads the flat columns of a Parquet file as cells.
package parquetfile

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
)

// File is an open Parquet file. Its methods may panic on a damaged one, as the library does.
type File struct {
	Columns []raw.Column

	file       *parquet.File
	converters []converter // nil for a column that cannot be read
}

// Open reads the file's description of itself.
func Open(content *io.SectionReader) (*File, error) {
	file, err := parquet.OpenFile(content, content.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, damaged(err)
	}
	fields := file.Root().Columns()
	f := &File{file: file, Columns: make([]raw.Column, len(fields)), converters: make([]converter, len(fields))}
	ordered, elements := orderedColumns(file), topElements(file.Metadata().Schema)
	for i, field := range fields {
		column := &f.Columns[i]
		if column.Name = field.Name(); field.Leaf() && !field.Repeated() {
			column.Type, f.converters[i] = converterFor(field.Type())
		}
		// The library takes these for plain bytes.
		if _, isHalf := elements[i].LogicalType.Value.(*format.Float16Type); isHalf && column.Type == raw.Opaque {
			column.Type, f.converters[i] = raw.Numeric, convertFloat16
		}
		if column.Type == raw.String && slices.Contains(ordered, column.Name) {
			column.Labels = categories(file, field)
		}
	}
	return f, nil
}

// topElements picks the root's children from a schema, which lists its tree depth first.
func topElements(tree []format.SchemaElement) (top []format.SchemaElement) {
	below := 0 // elements still to come under the last of the children
	for _, element := range tree[1:] {
		if below == 0 {
			top = append(top, element)
		} else {
			below--
		}
		below += int(element.NumChildren.V)
	}
	return top
}

func damaged(err error) error {
	return fault.Invalid("the Parquet file is damaged or cut short (%v): fetch or export it again", err)
}

// Rows is the number of rows.
func (f *File) Rows() int64 { return f.file.NumRows() }

// Readable reports whether a column is flat, and of a type that holds ids or numbers.
func (f *File) Readable(column int) bool { return f.converters[column] != nil }

// Each puts the used columns of each row in cells, and visits it. The other columns are never unpacked.
func (f *File) Each(ctx context.Context, used []int, cells []raw.Cell, visit func(row int) error) error {
	cursors := make([]*cursor, len(used))
	for i, at := range used {
		values, err := f.values(at)
		if err != nil {
			return err
		}
		defer values.close()
		cursors[i] = &cursor{convert: f.converters[at], source: values}
	}
	for row := 1; int64(row) <= f.Rows(); row++ {
		if row%1024 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		for i, c := range cursors {
			if err := c.next(&cells[used[i]]); err != nil {
				return damaged(err)
			}
		}
		if err := visit(row); err != nil {
			return err
		}
	}
	return nil
}

func (f *File) values(at int) (batches, error) {
	field, name := f.file.Root().Columns()[at], phrase.Quote(f.Columns[at].Name)
	switch {
	case !field.Leaf() || field.Repeated():
		return nil, fault.Invalid("the column %s is nested: flatten it, or read other columns", name)
	case !f.Readable(at):
		return nil, fault.Invalid("the column %s has the type %s, which holds no id or action: cast it to text or a number, or read other columns", name, field.Type())
	}
	byHand := strings.HasPrefix(f.file.Metadata().CreatedBy, "fastparquet")
	for _, group := range f.file.Metadata().RowGroups {
		switch codec := group.Columns[field.Index()].MetaData.Codec; codec {
		case format.LZO:
			return nil, fault.Invalid("the column %s is compressed with %s, which graphlearn does not read: export the file with snappy or zstd", name, codec)
		case format.Lz4, format.Lz4Raw:
			byHand = true
		}
	}
	if byHand {
		return &plainPages{file: f.file, field: field}, nil
	}
	return &libraryPages{pages: field.Pages()}, nil
}

// batches yields the values of one column, some at a time. Each batch is valid until the next.
type batches interface {
	next() ([]parquet.Value, error)
	close()
}

type cursor struct {
	convert converter
	source  batches
	values  []parquet.Value
}

func (c *cursor) next(cell *raw.Cell) (err error) {
	for len(c.values) == 0 {
		if c.values, err = c.source.next(); err != nil {
			return err
		}
	}
	if value := c.values[0]; value.IsNull() {
		cell.Kind = raw.Null
	} else {
		c.convert(value, cell)
	}
	c.values = c.values[1:]
	return nil
}

type libraryPages struct {
	pages  parquet.Pages
	page   parquet.Page
	reader parquet.ValueReader
	space  [64]parquet.Value
}

func (p *libraryPages) next() (_ []parquet.Value, err error) {
	if p.reader == nil {
		parquet.Release(p.page)
		if p.page, err = p.pages.ReadPage(); err != nil {
			return nil, err
		}
		p.reader = p.page.Values()
	}
	n, err := p.reader.ReadValues(p.space[:])
	if errors.Is(err, io.EOF) {
		p.reader, err = nil, nil
	}
	return p.space[:n], err
}

func (p *libraryPages) close() { _ = p.pages.Close() }
