// Package file reads tables of actions from files, and keeps learned networks in folders.
//
// A [Source] reads CSV, TSV, JSON Lines, Parquet and xlsx, compressed or not. The
// content shows which it is, so the name does not matter. [WriteResult] and [ReadResult] write
// and read a result folder. [WriteTable], [WriteTruth] and [ReadTruth] serve
// experiments, where the network is known.
package file

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
	"github.com/graphlearn/graphlearn/internal/reading/roles"
	"github.com/graphlearn/graphlearn/internal/reading/tabulate"
	"github.com/graphlearn/graphlearn/schema"
)

// Source is a table of actions in a file, or in several.
type Source struct {
	// Path is a file, a folder of them, a pattern as in [filepath.Match], or "-" for standard input.
	Path string
	// MorePaths hold further rows of the same table.
	MorePaths []string
	// Reader, if set, is read instead, and Path only names it in messages.
	Reader io.Reader
	Shape  schema.Shape

	// Encoding is the code page of a text file, such as windows-1252. UTF-8, UTF-16 and UTF-32 need none.
	Encoding string
	// Delimiter is one character, or "tab". By default the header shows it.
	Delimiter string
	// Sheet is a workbook's sheet. By default it is the one that has the shape's columns.
	Sheet string
	// Threads is how many cores may read. The default is all, and the result is the same.
	Threads int
}

// String names the source.
func (s Source) String() string {
	switch s.Path {
	case "-":
		return "standard input"
	case "":
		return "the input"
	}
	return phrase.JoinSome([]string{s.Path}, 1+len(s.MorePaths))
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
	if err := roles.CheckShape(s.Shape); err != nil {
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
	files, err := r.files()
	if err != nil {
		return nil, err
	}
	var all *tabulate.Builder
	var warnings []string
	for _, path := range files {
		name := "" // for messages, which start with the source's own
		if len(files) > 1 || path != r.Path {
			name = path
		}
		builder, found, err := r.readFile(ctx, path, name)
		if err == nil && all != nil {
			err = all.Merge(builder, 0)
		}
		if err != nil && name != "" && !strings.Contains(err.Error(), " of "+name) {
			err = fmt.Errorf("%s: %w", name, err)
		}
		if err != nil {
			return nil, err
		}
		if all = cmp.Or(all, builder); found.storesFractions {
			all.NoteStoredFractions()
		}
		for _, warning := range found.warnings {
			warnings = append(warnings, strings.TrimPrefix(name+": "+warning, ": "))
		}
	}
	// A thousand parts with the same title need not say so a thousand times.
	if most := 5; len(warnings) > most+1 {
		warnings = append(warnings[:most], fmt.Sprintf("the other files gave %d more warnings of this kind", len(warnings)-most))
	}
	return all.Finish(warnings)
}

// readFile gathers the rows of one file. Each has a plan of its own, so their columns may differ.
func (r reading) readFile(ctx context.Context, path, name string) (builder *tabulate.Builder, found findings, err error) {
	err = r.withTable(ctx, path, roles.KeyNames(r.Shape), func(in *input, t *table) error {
		t.options.File, t.options.ReadAt, t.options.Threads = name, r.start, parallel.Threads(r.Threads)
		t.addFolderColumns(path, func(column string) bool { return roles.Names(r.Shape, column) || raw.SameName(column, r.partition) })
		plan, err := roles.NewPlan(r.Shape, t.columns, r.partition)
		if err != nil {
			return t.rows.explain(err)
		}
		if builder, found = readStretches(ctx, in, t, plan); builder == nil {
			builder, err = build(t, plan, 1)
			found = t.rows.findings()
		}
		return err
	})
	return builder, found, err
}

// build passes a table's rows to a builder. As one of several shares of a file, it gives up at its share of the limit.
func build(t *table, plan *roles.Plan, shares int) (*tabulate.Builder, error) {
	builder, cells := tabulate.NewBuilder(plan, t.options), make([]raw.Cell, len(t.columns))
	want := wanted{used: plan.Used(), keys: plan.Keys(), actions: plan.Actions, everyColumn: !plan.Long()}
	mostRows := tabulate.MaxValues / max(1, len(plan.Actions)) / shares
	err := t.rows.each(want, cells, func(row int) error {
		if row > mostRows && shares > 1 {
			return errReadInOnePiece
		}
		return builder.Add(cells, row)
	})
	// A row that the builder has held back comes before whatever ended the reading.
	return builder, cmp.Or(builder.Flush(), err)
}
