package tabulate

import (
	"slices"
	"time"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

// Options describe the source to a [Builder].
type Options struct {
	// RowNoun is what messages call a row's number: "line" or "row".
	RowNoun string
	// Custom says how far 1.234 can be trusted to be a fraction.
	Custom Custom
	// StoresFractions, if set, reports whether some 1.234 may be a stored number, whose
	// point no decimal mark can change. It is asked after the last row.
	StoresFractions func() bool
	// Guarded says that ids may carry the apostrophe that keeps a spreadsheet from running them.
	Guarded bool
	// ReadAt goes to each table.
	ReadAt time.Time
}

// Custom is the decimal mark that a kind of source tends to have.
type Custom uint8

// The customs.
const (
	PointLikely  Custom = iota // a database, or a file with commas between its fields
	EitherLikely               // tabs: 1.234 is in doubt beside the likes of 987
	CommaLikely                // semicolons: 1.234 is always in doubt
)

// Builder takes the rows of a source, in any order, and makes its tables.
type Builder struct {
	plan       *Plan
	options    Options
	partitions *dictionary // nil without a partition column
	parts      []*part
	unassigned *part // the rows whose partition value is of no use
	ahead      *lookahead
	values     int
}

// NewBuilder starts on a source.
func NewBuilder(plan *Plan, options Options) *Builder {
	b := &Builder{plan: plan, options: options}
	if plan.partition >= 0 {
		b.partitions = newDictionary(plan.columns[plan.partition])
	} else {
		b.parts = []*part{newPart(plan, &b.options)}
	}
	return b
}

// Add takes a row, with a cell for each column, and its number from 1. An error
// ends the read, and may be about an earlier row. One that concerns a single partition is kept for that partition.
func (b *Builder) Add(cells []Cell, row int) error {
	if b.values += len(b.plan.actions); b.values > MaxValues {
		return fault.Invalid("the source has more than %d values, the most that one read takes: sum them first (in a query, with GROUP BY), or read a part", MaxValues)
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
	at, err := b.partitions.position(&cells[b.plan.partition])
	if err != nil {
		if b.unassigned == nil {
			b.unassigned = &part{plan: b.plan, options: &b.options}
			b.unassigned.err = b.unassigned.badID(cells, row, "partition", b.plan.partition, err)
		}
		return nil
	}
	if int(at) == len(b.parts) {
		if at == MaxPartitions {
			return fault.Invalid("the column %s has more than %d values: give --partition-by a column with fewer", Quote(b.partitions.column.Name), MaxPartitions)
		}
		b.parts = append(b.parts, newPart(b.plan, &b.options))
	}
	if p := b.parts[at]; p.err == nil {
		if err := p.add(cells, row); err != nil {
			*p = part{err: err} // frees what it had gathered
		}
	}
	return nil
}

// Finish returns a partition for each value of the partition column, in order.
// Rows without a value come first, as a failed partition with the empty value.
// Without a partition column there is one partition, and its error is Finish's.
// The warnings are the connector's, and go to every table.
func (b *Builder) Finish(warnings []string) ([]schema.Partition, error) {
	if b.values == 0 {
		return nil, fault.Invalid("the table is empty: it has columns but no rows")
	}
	finish := func(value string, p *part) schema.Partition {
		p.warnings = slices.Clone(warnings)
		table, err := p.finish()
		*p = part{}
		return schema.Partition{Value: value, Table: table, Err: err}
	}
	if b.ahead != nil {
		b.parts[0].err = b.ahead.flush(b.parts[0])
	}
	if b.partitions == nil {
		whole := finish("", b.parts[0])
		return []schema.Partition{whole}, whole.Err
	}
	var cells int64
	for _, p := range b.parts {
		if p.err == nil {
			cells += p.cells()
		}
	}
	if cells > MaxValues {
		return nil, fault.Invalid("the partitions have %d cells in all, gaps included, and the limit is %d: read some of them at a time, with --query", cells, MaxValues)
	}
	order := b.partitions.playerOrder()
	partitions := make([]schema.Partition, len(b.parts))
	for at, p := range b.parts {
		partitions[order.place[at]] = finish(b.partitions.text[at], p)
	}
	if b.unassigned != nil {
		partitions = slices.Insert(partitions, 0, schema.Partition{Err: b.unassigned.err})
	}
	return partitions, nil
}
