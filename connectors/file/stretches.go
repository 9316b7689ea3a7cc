package file

import (
	"bufio"
	"context"
	"errors"
	"io"
	"os"

	"golang.org/x/sync/errgroup"

	"github.com/graphlearn/graphlearn/internal/failure/crash"
	"github.com/graphlearn/graphlearn/internal/reading/roles"
	"github.com/graphlearn/graphlearn/internal/reading/tabulate"
)

// A large text file is cut at line ends into stretches, which are read side by side and
// merged in order. A cut may fall inside quotes or among footnotes, and a stretch does not
// know its line numbers. So at any error or oddity the work is thrown away, and the
// file is read in one piece: results and messages are those of one thread.
const (
	// minStretch holds the sample in which the header was found, and is worth a thread.
	minStretch = 2 * sampleBytes
	// maxStretches bounds the memory for ids, of which each stretch may have all.
	maxStretches = 16
)

var errReadInOnePiece = errors.New("the file must be read in one piece")

// readStretches returns nil unless it has read the whole file.
func readStretches(ctx context.Context, in *input, whole *table, plan *roles.Plan, threads int) (*tabulate.Builder, findings) {
	g, ok := whole.rows.(*grid)
	if !ok || in.plain == nil || g.decoded {
		return nil, findings{}
	}
	sections := cutAtLineEnds(in.plain, threads)
	if len(sections) < 2 {
		return nil, findings{}
	}
	builders, grids := make([]*tabulate.Builder, len(sections)), make([]*grid, len(sections))
	group, ctx := errgroup.WithContext(ctx)
	for i, section := range sections {
		grids[i] = &grid{noun: g.noun, delimiter: g.delimiter, header: g.header}
		grids[i].next = textRows(&interruptible{ctx: ctx, source: section}, g.delimiter)
		group.Go(func() error {
			return crash.Guard(func() (err error) {
				if i == 0 {
					err = grids[0].skipThrough(g.headerEnd)
				}
				if err == nil {
					builders[i], err = build(&table{whole.columns, whole.options, grids[i]}, plan, len(sections))
				}
				return err
			})
		})
	}
	if group.Wait() != nil {
		return nil, findings{}
	}
	lines, last := 0, len(grids)-1
	for i, stretch := range grids {
		fits := stretch.first.fields == grids[0].first.fields && stretch.first.fields > 0 && (i == last || stretch.footnotes.count == 0)
		if !fits || builders[i].Failed() || i > 0 && (builders[0].Merge(builders[i], lines) != nil || builders[0].Failed()) {
			return nil, findings{}
		}
		stretch.footnotes.line += lines
		lines += stretch.lines
	}
	g.warnOf(grids[last].footnotes, "below the data")
	return builders[0], g.findings()
}

func cutAtLineEnds(f *os.File, threads int) (sections []*io.SectionReader) {
	info, err := f.Stat()
	if err != nil {
		return nil
	}
	size, start := info.Size(), int64(0)
	count := min(int64(min(threads, maxStretches)), size/minStretch)
	for i := int64(1); i < count; i++ {
		from := size * i / count
		rest, err := bufio.NewReaderSize(io.NewSectionReader(f, from, size-from), sampleBytes).ReadSlice('\n')
		if err != nil {
			return nil
		}
		end := from + int64(len(rest))
		sections, start = append(sections, io.NewSectionReader(f, start, end-start)), end
	}
	return append(sections, io.NewSectionReader(f, start, size-start))
}

// skipThrough passes over the rows up to one that starts on a line.
func (g *grid) skipThrough(line int) error {
	for {
		if _, at, err := g.next(); err != nil || at >= line {
			return err
		}
	}
}
