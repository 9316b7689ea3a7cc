package xlsx

import (
	"bytes"
	"errors"
	"io"
	"slices"
)

// span is the rows that a merged cell covers.
type span struct{ top, bottom int }

// MergedUpTo returns the row at which the merged cell starts that covers a cell, or else the cell's own row.
// A sheet lists its merged cells after its rows, so the first call takes a pass of its own.
func (r *Rows) MergedUpTo(column, row int) (top int, err error) {
	if r.merged == nil {
		if err := r.findMerged(); !errors.Is(err, io.EOF) {
			return 0, damaged(r.sheet.part, err)
		}
	}
	spans := r.merged[column]
	if at, _ := slices.BinarySearchFunc(spans, row, func(s span, row int) int { return s.bottom - row }); at < len(spans) {
		return min(spans[at].top, row), nil
	}
	return row, nil
}

func (r *Rows) findMerged() error {
	r.merged = map[int][]span{}
	text, err := r.book.open(r.sheet.part)
	for t := (&tags{source: text}); err == nil; {
		if err = t.next(); err != nil || !t.opens("mergeCell") {
			continue
		}
		for name, value := range t.attributes {
			if from, to, _ := bytes.Cut(value, []byte(":")); string(name) == "ref" {
				column, topDigits := parseReference(from)
				_, bottomDigits := parseReference(to)
				top, _ := atoi(topDigits)
				bottom, _ := atoi(bottomDigits)
				r.merged[column] = append(r.merged[column], span{top, bottom})
			}
		}
	}
	for _, spans := range r.merged {
		slices.SortFunc(spans, func(a, b span) int { return a.bottom - b.bottom })
	}
	return err
}
