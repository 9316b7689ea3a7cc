package xlsx

import (
	"cmp"
	"maps"
	"slices"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
)

// formulas counts those of one column.
type formulas struct {
	count, zeros, valueless  int
	firstRow, firstValueless int
}

func (r *Rows) noteFormula(column int, valued, zero bool) {
	f := r.formulas[column]
	if f == nil {
		f = &formulas{firstRow: r.number}
		r.formulas[column] = f
	}
	if f.count++; zero {
		f.zeros++
	} else if !valued {
		if f.valueless++; f.valueless == 1 {
			f.firstValueless = r.number
		}
	}
}

// CheckFormulas refuses formulas that were never calculated, in the rows so far of the columns
// that matter. Libraries that write workbooks save no value for them, or save 0 and ask for a calculation on opening.
func (r *Rows) CheckFormulas(matters func(column int) bool) error {
	var count, zeros, valueless int
	var first, firstValueless string
	for _, column := range slices.Sorted(maps.Keys(r.formulas)) {
		if f := r.formulas[column]; matters(column) {
			count, zeros, valueless = count+f.count, zeros+f.zeros, valueless+f.valueless
			if first = cmp.Or(first, nameCell(column, f.firstRow)); f.valueless > 0 {
				firstValueless = cmp.Or(firstValueless, nameCell(column, f.firstValueless))
			}
		}
	}
	const fix = "open the workbook in a spreadsheet, recalculate it and save it, or write values in place of the formulas"
	switch sheet := phrase.Quote(r.sheet.Name); {
	case valueless > 0:
		return fault.Invalid("the sheet %s has %s never calculated, such as %s, with no saved value: %s", sheet, phrase.Count(valueless, "formula"), firstValueless, fix)
	case count > 0 && zeros == count && r.book.recalculates:
		return fault.Invalid("the sheet %s has %s never calculated, such as %s, with 0 saved in place of a value: %s", sheet, phrase.Count(count, "formula"), first, fix)
	}
	return nil
}
