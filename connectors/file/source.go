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
	"slices"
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
	// Files are read a few at a time, and merged in their order, so the first error is the same on any number of cores.
	threads := parallel.Threads(min(parallel.Threads(r.Threads).Count(), maxStretches))
	for paths := range slices.Chunk(files, int(threads)) {
		parts := make([]filePart, len(paths))
		threads.For(len(paths), 1, func(_, i, _ int) {
			if parts[i].path = paths[i]; len(files) > 1 || paths[i] != r.Path {
				parts[i].name = paths[i]
			}
			parts[i].err = r.readFile(ctx, &parts[i], threads/parallel.Threads(len(paths)))
		})
		for _, part := range parts {
			if part.err == nil && all != nil {
				part.err = all.Merge(part.builder, 0)
			}
			if part.err != nil {
				return nil, part.failure()
			}
			if all = cmp.Or(all, part.builder); part.storesFractions {
				all.NoteStoredFractions()
			}
			for _, warning := range part.warnings {
				warnings = append(warnings, strings.TrimPrefix(part.name+": "+warning, ": "))
			}
		}
	}
	// A thousand parts with the same title need not say so a thousand times.
	if most := 5; len(warnings) > most+1 {
		warnings = append(warnings[:most], fmt.Sprintf("the other files gave %d more warnings of this kind", len(warnings)-most))
	}
	return all.Finish(warnings)
}

// filePart is what one file of a source has given.
type filePart struct {
	path string
	// name is the path, or empty where messages start with it anyway.
	name    string
	builder *tabulate.Builder
	findings
	err error
}

// failure names the file, unless the error does so with its row.
func (p filePart) failure() error {
	if p.name == "" || strings.Contains(p.err.Error(), " of "+p.name) {
		return p.err
	}
	return fmt.Errorf("%s: %w", p.name, p.err)
}

// readFile gathers the rows of one file. Each has a plan of its own, so their columns may differ.
func (r reading) readFile(ctx context.Context, part *filePart, threads parallel.Threads) error {
	return r.withTable(ctx, part.path, roles.KeyNames(r.Shape), func(in *input, t *table) error {
		t.options.File, t.options.ReadAt, t.options.Threads = part.name, r.start, parallel.Threads(r.Threads)
		t.addFolderColumns(part.path, func(column string) bool { return roles.Names(r.Shape, column) || raw.SameName(column, r.partition) })
		plan, err := roles.NewPlan(r.Shape, t.columns, r.partition)
		if err != nil {
			return t.rows.explain(err)
		}
		if part.builder, part.findings = readStretches(ctx, in, t, plan, threads.Count()); part.builder == nil {
			part.builder, err = build(t, plan, 1)
			part.findings = t.rows.findings()
		}
		return err
	})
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
