package tabulate

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/graphlearn/graphlearn/schema"
)

// axis is a dictionary's ids in their final order.
type axis struct {
	ids   schema.IDs
	place []uint32 // the final position of each of the dictionary's
}

func (d *dictionary) sorted(compare func(a, b int) int, integer bool) axis {
	order := make([]int, len(d.text))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int {
		if c := compare(a, b); c != 0 {
			return c
		}
		return strings.Compare(d.text[a], d.text[b])
	})
	x := axis{schema.IDs{Text: make([]string, len(order)), Integer: integer}, make([]uint32, len(order))}
	for to, from := range order {
		x.ids.Text[to], x.place[from] = d.text[from], uint32(to)
	}
	return x
}

func byKey[T cmp.Ordered](keys []T) func(a, b int) int {
	return func(a, b int) int { return cmp.Compare(keys[a], keys[b]) }
}

// playerOrder sorts integers by value and all else by its bytes.
func (d *dictionary) playerOrder() axis {
	if values, ok := parseAll(d.text, plainInteger); ok && d.column.Type != String {
		return d.sorted(byKey(values), true)
	}
	return d.sorted(byKey(d.text), false)
}

// gameOrder sorts by time where the ids are times, and else as a person would: g2 before g10.
func (d *dictionary) gameOrder(dates schema.DateOrder) (axis, error) {
	if d.column.Type.temporal() && d.times == nil { // from sortAgain, and so in order already
		return d.sorted(cmp.Compare[int], false), nil
	} else if d.column.Type.temporal() {
		return d.sorted(byKey(d.times), false), nil
	}
	if labels := (schema.IDs{Text: d.column.Labels}).Index(); len(labels) > 0 {
		return d.sorted(func(a, b int) int { return labels[d.text[a]] - labels[d.text[b]] }, false), nil
	}
	if values, ok := parseAll(d.text, plainInteger); ok {
		return d.sorted(byKey(values), d.column.Type != String), nil
	}
	if values, ok := parseAll(d.text, plainFloat); ok && !d.areMonths() {
		return d.sorted(byKey(values), false), nil
	}
	if x, ok, err := d.dateOrder(dates); ok || err != nil {
		return x, err
	}
	return d.sorted(func(a, b int) int { return compareNaturally(d.text[a], d.text[b]) }, false), nil
}

// sortAgain makes a table that has lost ids equal to one that never had them:
// without "Total", the rest may all be integers, or dates.
func (p *part) sortAgain(t *schema.Table) error {
	players := (&dictionary{column: p.players.column, text: t.Players.Text}).playerOrder()
	games, err := (&dictionary{column: p.games.column, text: t.Games.Text}).gameOrder(p.plan.shape.DateOrder)
	if err != nil {
		return err
	}
	if !slices.IsSorted(players.place) || !slices.IsSorted(games.place) {
		k := t.Games.Len()
		for cell, action := range slices.Clone(t.Actions) {
			t.Actions[int(players.place[cell/k])*k+int(games.place[cell%k])] = action
		}
		for _, property := range t.Properties {
			for i, value := range slices.Clone(property.Values) {
				property.Values[players.place[i]] = value
			}
		}
	}
	t.Players, t.Games = players.ids, games.ids
	return nil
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

// plainInteger accepts only what prints back the same, so 007 and +7 stay text.
func plainInteger(text string) (int64, bool) {
	n, err := strconv.ParseInt(text, 10, 64)
	var buf [20]byte
	return n, err == nil && string(strconv.AppendInt(buf[:0], n, 10)) == text
}

func plainFloat(text string) (float64, bool) {
	if strings.Trim(text, "0123456789.eE+-") != "" {
		return 0, false
	}
	f, err := strconv.ParseFloat(text, 64)
	return f, err == nil
}

// compareNaturally compares runs of digits by their value, and the rest by bytes.
func compareNaturally(a, b string) int {
	for a != "" && b != "" {
		i, j := countDigits(a), countDigits(b)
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

func countDigits(s string) int {
	n := 0
	for n < len(s) && '0' <= s[n] && s[n] <= '9' {
		n++
	}
	return n
}
