// Package tabulate turns the rows of any source into a [schema.Table]. It applies
// the one set of rules that PostgreSQL and files share.
//
// A connector matches its columns to the shape with [roles.NewPlan], passes each row
// to a [Builder] as cells, and asks for the result. As rows come (part.go), package
// ident numbers their ids and package locale reads their values. After the last
// (finish.go), package matrix lays them out, and package totals takes out the margins.
package tabulate

import (
	"fmt"
	"slices"
	"time"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/failure/memory"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/internal/reading/ident"
	"github.com/graphlearn/graphlearn/internal/reading/locale"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
	"github.com/graphlearn/graphlearn/internal/reading/roles"
	"github.com/graphlearn/graphlearn/schema"
)

// Options describe the source to a [Builder].
type Options struct {
	// RowNoun is what messages call a row's number: "line" or "row".
	RowNoun string
	// File names the file in messages, where a source has several.
	File string
	// Custom says how far 1.234 can be trusted to be a fraction.
	Custom locale.Custom
	// Guarded says that ids may carry the apostrophe that keeps a spreadsheet from running them.
	Guarded bool
	// ReadAt goes to each table.
	ReadAt  time.Time
	Threads parallel.Threads
}

// Builder takes the rows of a source, in any order, and makes its tables.
type Builder struct {
	*setting
	partitions *ident.Dictionary // nil without a partition column
	parts      []*part
	unassigned error // about the first row whose partition value is of no use
	ahead      *lookahead
	values     int
	nextCheck  int // the count of values at which to look at the limits again
}

// setting is what the parts of a builder share.
type setting struct {
	plan            *roles.Plan
	options         Options
	origin          *raw.Origin
	markers         *locale.Markers
	storesFractions bool
}

// NewBuilder starts on a source.
func NewBuilder(plan *roles.Plan, options Options) *Builder {
	b := &Builder{nextCheck: valuesBetweenChecks, setting: &setting{
		plan: plan, options: options, origin: &raw.Origin{Noun: options.RowNoun, File: options.File}, markers: locale.NewMarkers(plan.Shape.NA),
	}}
	if plan.Partition >= 0 {
		b.partitions = ident.NewDictionary(plan.Columns[plan.Partition])
	} else {
		b.parts = []*part{newPart(b.setting)}
	}
	return b
}

// NoteStoredFractions says that some 1.234 among the rows is a stored number, whose point no decimal mark can change.
func (b *Builder) NoteStoredFractions() { b.storesFractions = true }

// Add takes a row, with a cell for each column, and its number from 1. An error
// ends the read, and may be about an earlier row. One that concerns a single partition is kept for that partition.
func (b *Builder) Add(cells []raw.Cell, row int) error {
	if b.values += max(1, len(b.plan.Actions)); b.values > b.nextCheck {
		if err := b.checkRoom(); err != nil {
			return err
		}
	}
	if b.partitions == nil {
		whole := b.parts[0]
		if b.ahead == nil && whole.needsLookahead() {
			b.ahead = newLookahead(b.plan)
		}
		if b.ahead != nil {
			return b.ahead.add(whole, cells, row)
		}
		return whole.add(cells, row)
	}
	at, err := b.partitions.Position(&cells[b.plan.Partition])
	if err != nil {
		if b.unassigned == nil {
			b.unassigned = b.badID(cells, row, "partition", b.plan.Partition, err)
		}
		return nil
	}
	if int(at) == len(b.parts) {
		if err := b.addPart(newPart(b.setting)); err != nil {
			return err
		}
	}
	if p := b.parts[at]; p.err == nil {
		if err := p.add(cells, row); err != nil {
			*p = part{err: err} // frees what it had gathered
		}
	}
	return nil
}

func (b *Builder) addPart(p *part) error {
	if len(b.parts) == MaxPartitions {
		return fault.Invalid("the column %s has more than %d values: give --partition-by a column with fewer", phrase.Quote(b.partitions.Column.Name), MaxPartitions)
	}
	b.parts = append(b.parts, p)
	return nil
}

const (
	valuesBetweenChecks = 1 << 20
	// mostBytesForAValue is that of a row whose ids are both new.
	mostBytesForAValue = 200
)

// checkRoom refuses a source that is past the limit, or whose next rows may not fit in memory.
func (b *Builder) checkRoom() error {
	if err := CheckValues(int64(b.values)); err != nil {
		return err
	}
	b.nextCheck = min(b.values+valuesBetweenChecks, MaxValues)
	// The table itself takes at least 8 bytes for each value so far, which leaves a margin for the ids.
	return memory.Require(min(8*int64(b.values), valuesBetweenChecks*mostBytesForAValue), fmt.Sprintf("reading past the first %d values", b.values))
}

// CheckValues refuses a source with too many values. A connector that knows the count ahead need not read them.
func CheckValues(count int64) error {
	if count > MaxValues {
		return fault.Invalid("the source has more than %d values, the most that one read takes: sum them first (in a query, with GROUP BY), or read a part", MaxValues)
	}
	return nil
}

// Flush takes in the rows that [Builder.Add] has held back. No row may follow.
func (b *Builder) Flush() error {
	ahead := b.ahead
	if b.ahead = nil; ahead == nil {
		return nil
	}
	return ahead.flush(b.parts[0])
}

// Finish returns a partition for each value of the partition column, in order.
// Rows without a value come first, as a failed partition with the empty value.
// Without a partition column there is one partition, and its error is Finish's.
// The warnings are the connector's, and go to every table.
func (b *Builder) Finish(warnings []string) ([]schema.Partition, error) {
	if err := b.Flush(); err != nil {
		return nil, err
	}
	if b.values == 0 {
		return nil, fault.Invalid("the table is empty: it has columns but no rows")
	}
	finish := func(value string, p *part) schema.Partition {
		p.setting = b.setting
		table, err := p.finish(slices.Clone(warnings))
		*p = part{}
		return schema.Partition{Value: value, Table: table, Err: err}
	}
	if b.partitions == nil {
		whole := finish("", b.parts[0])
		return []schema.Partition{whole}, whole.Err
	}
	var cells int64
	for _, p := range b.parts {
		if p.err == nil && !b.isLog() {
			cells += p.cells()
		}
	}
	if cells > MaxValues {
		return nil, fault.Invalid("the partitions have %d cells in all, gaps included, and the limit is %d: read some of them at a time, or if no row means 0, give --layout events", cells, MaxValues)
	}
	order := b.partitions.PlayerOrder()
	partitions := make([]schema.Partition, len(b.parts))
	for at, p := range b.parts {
		partitions[order.Place[at]] = finish(b.partitions.Text[at], p)
	}
	if b.unassigned != nil {
		partitions = slices.Insert(partitions, 0, schema.Partition{Err: b.unassigned})
	}
	return partitions, nil
}

func (s *setting) isLog() bool { return s.plan.Shape.Layout == schema.LayoutEvents }

func (s *setting) place(row int) raw.Place { return raw.Place{Origin: s.origin, Row: row} }
