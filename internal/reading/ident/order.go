package ident

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/graphlearn/graphlearn/internal/reading/locale"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
	"github.com/graphlearn/graphlearn/schema"
)

// Axis is a dictionary's ids in their final order.
type Axis struct {
	IDs schema.IDs
	// Place has the final position of each of the dictionary's ids.
	Place []uint32
	// Guess says why the order of games may not be their order in time, or is empty.
	Guess string
}

// Absent is the place of an id that a table has left out.
const Absent = math.MaxUint32

// Locate places each of names among ids.
func Locate(names []string, ids schema.IDs) Axis {
	x, index := Axis{IDs: ids, Place: make([]uint32, len(names))}, ids.Index()
	for i, name := range names {
		x.Place[i] = Absent
		if at, ok := index[name]; ok {
			x.Place[i] = uint32(at)
		}
	}
	return x
}

func (d *Dictionary) sorted(compare func(a, b int) int, integer bool) Axis {
	order := make([]int, len(d.Text))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int {
		if c := compare(a, b); c != 0 {
			return c
		}
		return strings.Compare(d.Text[a], d.Text[b])
	})
	x := Axis{IDs: schema.IDs{Text: make([]string, len(order)), Integer: integer}, Place: make([]uint32, len(order))}
	for to, from := range order {
		x.IDs.Text[to], x.Place[from] = d.Text[from], uint32(to)
	}
	return x
}

func byKey[T cmp.Ordered](keys []T) func(a, b int) int {
	return func(a, b int) int { return cmp.Compare(keys[a], keys[b]) }
}

func byTime(times []time.Time) func(a, b int) int {
	return func(a, b int) int { return times[a].Compare(times[b]) }
}

func (d *Dictionary) declaredAsText() bool {
	return d.Column.Type == raw.String || d.Column.Type == raw.Opaque
}

// PlayerOrder sorts integers by value and all else by its bytes.
func (d *Dictionary) PlayerOrder() Axis {
	if values, ok := parseAll(d.Text, locale.PlainInteger); ok && !d.declaredAsText() {
		return d.sorted(byKey(values), true)
	}
	return d.sorted(byKey(d.Text), false)
}

// PeriodOrder sorts the names of periods, and makes one game of those that are equal.
func PeriodOrder(names []string) Axis {
	distinct := &Dictionary{Text: slices.Compact(slices.Sorted(slices.Values(names)))}
	return Locate(names, distinct.PlayerOrder().IDs)
}

// GameOrder sorts by time where the ids are times, and else as a person would: g2
// before g10. headings says that the dictionary met the ids in the order of a header.
func (d *Dictionary) GameOrder(dates schema.DateOrder, headings bool) (Axis, error) {
	if d.times != nil {
		return d.sorted(byTime(d.times), false), nil
	}
	if labels := d.Column.Labels; len(labels) > 0 {
		if place := Locate(d.Text, schema.IDs{Text: labels}).Place; !slices.Contains(place, Absent) {
			return d.sorted(byKey(place), false), nil
		}
	}
	if values, ok := parseAll(d.Text, locale.PlainInteger); ok {
		return d.sorted(byKey(values), !d.declaredAsText()), nil
	}
	if values, ok := parseAll(d.Text, locale.PlainFloat); ok && !d.allMatch(monthDotYear) {
		return d.decimalOrder(values, headings), nil
	}
	if chronology, err := locale.SortDates(d.Text, dates, headings); err != nil {
		return Axis{}, err
	} else if chronology != nil {
		x := d.sorted(byTime(chronology.Times), false)
		x.Guess = chronology.Guess
		return x, nil
	}
	x := d.naturalOrder()
	if !areNumbered(d.Text) && (!headings || !slices.IsSorted(x.Place)) {
		x.Guess = fmt.Sprintf("the games are not all numbers or dates, and were sorted by name: %s", phrase.List(x.IDs.Text, 3))
	}
	return x, nil
}

// These would also pass for decimal numbers.
var (
	monthDotYear = regexp.MustCompile(`^(0?[1-9]|1[0-2])\.(19|20)\d\d$`)
	yearDotMonth = regexp.MustCompile(`^(19|20)\d\d\.(0?[1-9]|1[0-2])$`)
	yearDotWeek  = regexp.MustCompile(`^(19|20)\d\d\.([0-4]?\d|5[0-3])$`)
	twoNumbers   = regexp.MustCompile(`^\d+\.[1-9]\d*$`)
)

func (d *Dictionary) allMatch(form *regexp.Regexp) bool {
	return d.Column.Type != raw.Numeric && !slices.ContainsFunc(d.Text, func(id string) bool { return !form.MatchString(id) })
}

// decimalOrder sorts by value, unless the ids show that the point only divides two
// numbers, as in 2023.9 and 2023.10.
func (d *Dictionary) decimalOrder(values []float64, headings bool) Axis {
	byValue := d.sorted(byKey(values), false)
	if headings && slices.IsSorted(byValue.Place) {
		return byValue
	}
	// A decimal number would not come as both 1.1 and 1.10.
	twins := len(slices.Compact(slices.Sorted(slices.Values(values)))) < len(values)
	natural := d.naturalOrder()
	if d.allMatch(yearDotMonth) || d.allMatch(twoNumbers) && (twins || headings && slices.IsSorted(natural.Place)) {
		return natural
	}
	if d.allMatch(yearDotWeek) && !slices.Equal(natural.Place, byValue.Place) {
		byValue.Guess = fmt.Sprintf("the games, such as %s, were sorted as decimal numbers, and not as a year and a week", phrase.Quote(byValue.IDs.Text[0]))
	}
	return byValue
}

func (d *Dictionary) naturalOrder() Axis {
	return d.sorted(func(a, b int) int { return compareNaturally(d.Text[a], d.Text[b]) }, false)
}

// areNumbered reports whether the ids differ only in their numbers, and in only one
// of them unless the first is a year: g1 to g12, or 2023-P1 to 2024-P13.
func areNumbered(ids []string) bool {
	varying, yearFirst := -1, true
	for _, id := range ids {
		a, b := ids[0], id
		for number := 0; a != "" || b != ""; {
			i, j := locale.CountDigits(a), locale.CountDigits(b)
			switch {
			case i > 0 && j > 0:
				if yearFirst = yearFirst && (number > 0 || j == 4); a[:i] != b[:j] && varying != number {
					if varying >= 0 && !yearFirst {
						return false
					}
					varying = number
				}
				a, b, number = a[i:], b[j:], number+1
			case a == "" || b == "" || a[0] != b[0]:
				return false
			default:
				a, b = a[1:], b[1:]
			}
		}
	}
	return true
}

func parseAll[T any](texts []string, parse func(string) (T, bool)) ([]T, bool) {
	values := make([]T, len(texts))
	for i, text := range texts {
		var ok bool
		if values[i], ok = parse(text); !ok {
			return nil, false
		}
	}
	return values, true
}

// compareNaturally compares runs of digits by their value, and the rest by bytes.
func compareNaturally(a, b string) int {
	for a != "" && b != "" {
		i, j := locale.CountDigits(a), locale.CountDigits(b)
		if i == 0 || j == 0 {
			if a[0] != b[0] {
				return cmp.Compare(a[0], b[0])
			}
			a, b = a[1:], b[1:]
			continue
		}
		x, y := strings.TrimLeft(a[:i], "0"), strings.TrimLeft(b[:j], "0")
		if c := cmp.Or(cmp.Compare(len(x), len(y)), strings.Compare(x, y)); c != 0 {
			return c
		}
		a, b = a[i:], b[j:]
	}
	return cmp.Compare(len(a), len(b))
}
