// Package file reads tables of actions from files, and keeps learned networks in folders.
//
// A [Source] reads CSV, TSV, Parquet and xlsx, gzipped or not. The content shows
// which it is, so the name does not matter. [WriteResult] and [ReadResult] write
// and read a result folder. [WriteTable], [WriteTruth] and [ReadTruth] serve
// experiments, where the network is known.
package file

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/graphlearn/graphlearn/internal/reading/locale"
	"github.com/graphlearn/graphlearn/internal/reading/tabulate"
	"github.com/graphlearn/graphlearn/schema"
)

// Source is a table of actions in a file.
type Source struct {
	// Path is the file, or "-" for standard input.
	Path string
	// Reader, if set, is read instead, and Path only names it in messages.
	Reader io.Reader
	Shape  schema.Shape

	// Encoding is the code page of a text file, such as windows-1252. UTF-8, UTF-16 and UTF-32 need none.
	Encoding string
	// Delimiter is one character, or "tab". By default the header shows it.
	Delimiter string
	// Sheet is a workbook's sheet. By default it is the one that has the shape's columns.
	Sheet string
}

// String names the source.
func (s Source) String() string {
	switch s.Path {
	case "-":
		return "standard input"
	case "":
		return "the input"
	}
	return s.Path
}

// Read returns the table.
func (s Source) Read(ctx context.Context) (*schema.Table, error) {
	whole, err := s.ReadPartitions(ctx, "")
	if err != nil {
		return nil, err
	}
	return whole[0].Table, nil
}

// ReadPartitions returns a table for each value of a column, from one pass over
// the file. Rows that make no table fail only their own partition.
func (s Source) ReadPartitions(ctx context.Context, column string) ([]schema.Partition, error) {
	if err := tabulate.CheckShape(s.Shape); err != nil {
		return nil, err
	}
	partitions, err := reading{s, column, time.Now().UTC()}.run(ctx)
	if cause := context.Cause(ctx); cause != nil {
		return nil, cause
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s, err)
	}
	return partitions, nil
}

// reading is one pass over a source.
type reading struct {
	Source
	partition string
	start     time.Time
}

func (r reading) run(ctx context.Context) ([]schema.Partition, error) {
	in, err := openInput(ctx, r.Path, r.Reader)
	if err != nil {
		return nil, err
	}
	defer in.close()
	switch in.format {
	case parquetFormat:
		return r.readParquet(ctx, in)
	case xlsxFormat:
		return r.readWorkbook(ctx, in)
	}
	g, err := openText(in, r.Encoding, r.Delimiter, tabulate.KeyNames(r.Shape))
	if err != nil {
		return nil, err
	}
	options := tabulate.Options{RowNoun: "line", Custom: locale.EitherLikely, Guarded: true}
	switch g.delimiter {
	case ',':
		options.Custom = locale.PointLikely
	case ';':
		options.Custom = locale.CommaLikely
	}
	return r.readGrid(g, options)
}

// readGrid reads the rows below the header of a text file or a sheet.
func (r reading) readGrid(g *grid, options tabulate.Options) ([]schema.Partition, error) {
	columns := make([]tabulate.Column, len(g.header))
	for i, name := range g.header {
		columns[i].Name = name
	}
	plan, err := tabulate.NewPlan(r.Shape, columns, r.partition)
	if err != nil {
		return nil, g.explain(err)
	}
	options.ReadAt = r.start
	builder := tabulate.NewBuilder(plan, options)
	cells := make([]tabulate.Cell, len(columns))
	used := plan.Used()
	err = g.eachRow(plan.Keys(), plan.Actions, func(row record, line int) error {
		for _, at := range used {
			if cells[at].Kind = tabulate.Null; at < len(row) && len(row[at]) > 0 {
				cells[at].Kind, cells[at].Text = tabulate.Text, row[at]
			}
		}
		return builder.Add(cells, line)
	})
	if err != nil {
		return nil, err
	}
	if g.storesFractions != nil && g.storesFractions() {
		builder.NoteStoredFractions()
	}
	return builder.Finish(g.warnings)
}
