package matrix

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/failure/memory"
	"github.com/graphlearn/graphlearn/internal/reading/ident"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
	"github.com/graphlearn/graphlearn/schema"
)

type bitset []uint64

func newBitset(n int) bitset    { return make(bitset, (n+63)/64) }
func (b bitset) has(i int) bool { return b[i/64]&(1<<(i%64)) != 0 }
func (b bitset) set(i int)      { b[i/64] |= 1 << (i % 64) }

// Repeat is one of the values of a cell that has several.
type Repeat struct {
	Value float64
	cell  uint32
	entry uint32 // its position in the list
}

// Layout is entries in an N x K matrix, before repeats are combined.
type Layout struct {
	// Values has NaN in the gaps, and any one value of a repeated cell.
	Values []float64

	entries        *Entries
	players, games schema.IDs
	repeats        []Repeat // by cell, then by value
}

// LayOut places the entries. It passes over those of an absent player or game.
func LayOut(entries *Entries, players, games ident.Axis) (*Layout, error) {
	n, k := players.IDs.Len(), games.IDs.Len()
	if err := memory.Require(int64(n)*int64(k)*33/4, fmt.Sprintf("a table of %d players and %d games", n, k)); err != nil {
		return nil, err
	}
	l := &Layout{Values: make([]float64, n*k), entries: entries, players: players.IDs, games: games.IDs}
	cellOf := func(e *Entry) int {
		i, j := players.Place[e.Player], games.Place[e.Game]
		if i == ident.Absent || j == ident.Absent {
			return -1
		}
		return int(i)*k + int(j)
	}
	seen, repeated := newBitset(n*k), newBitset(n*k)
	count := 0 // of the entries in repeated cells
	for e := range entries.All {
		cell := cellOf(e)
		if cell < 0 {
			continue
		}
		if seen.has(cell) {
			if count++; !repeated.has(cell) {
				count++
			}
			repeated.set(cell)
		}
		seen.set(cell)
		l.Values[cell] = e.Value
	}
	for word, filled := range seen {
		for cell := 64 * word; filled != math.MaxUint64 && cell < min(64*word+64, n*k); cell++ {
			if !seen.has(cell) {
				l.Values[cell] = math.NaN()
			}
		}
	}
	if count == 0 {
		return l, nil
	}

	if err := memory.Require(16*int64(count), fmt.Sprintf("combining %d repeated values", count)); err != nil {
		return nil, err
	}
	l.repeats = make([]Repeat, 0, count)
	at := uint32(0)
	for e := range entries.All {
		if cell := cellOf(e); cell >= 0 && repeated.has(cell) {
			l.repeats = append(l.repeats, Repeat{e.Value, uint32(cell), at})
		}
		at++
	}
	// Adding a cell's values in ascending order makes the sum the same for any order of rows.
	slices.SortFunc(l.repeats, func(a, b Repeat) int {
		if a.cell != b.cell {
			return cmp.Compare(a.cell, b.cell)
		}
		return cmp.Compare(a.Value, b.Value)
	})
	return l, nil
}

// Repeats visits each cell that has several values. They come in ascending order, gaps first.
func (l *Layout) Repeats(yield func(cell int, values []Repeat) bool) {
	for start, end := 0, 0; start < len(l.repeats); start = end {
		for end < len(l.repeats) && l.repeats[end].cell == l.repeats[start].cell {
			end++
		}
		if !yield(int(l.repeats[start].cell), l.repeats[start:end]) {
			return
		}
	}
}

// Place finds the row of a value.
func (l *Layout) Place(r Repeat) raw.Place {
	at, chunks := int(r.entry), l.entries.chunks
	for at >= len(chunks[0].Entries) {
		at, chunks = at-len(chunks[0].Entries), chunks[1:]
	}
	return chunks[0].Place(at)
}

func (l *Layout) name(cell int) string {
	return nameCell(l.players, l.games, cell/l.games.Len(), cell%l.games.Len())
}

func nameCell(players, games schema.IDs, i, j int) string {
	return fmt.Sprintf("player %s in game %s", phrase.Quote(players.Text[i]), phrase.Quote(games.Text[j]))
}

// Aggregate gives each repeated cell its one value. Without a way to, repeats are an error.
func (l *Layout) Aggregate(how schema.Aggregate) error {
	if how == "" && len(l.repeats) > 0 {
		return l.refuseRepeats()
	}
	for cell, values := range l.Repeats {
		var ok bool
		if l.Values[cell], ok = Combine(values, how); !ok {
			return sumTooLarge(l.name(cell))
		}
	}
	return nil
}

func sumTooLarge(cell string) error {
	return fault.Invalid("the sum for %s is too large for a 64-bit number: rescale the actions", cell)
}

// Combine passes over gaps, and gives one if there is nothing else.
func Combine(values []Repeat, how schema.Aggregate) (result float64, finite bool) {
	var s sum
	for _, r := range values {
		s.add(r.Value)
	}
	if s.count == 0 {
		return math.NaN(), true
	}
	if result = s.total(); how == schema.AggregateMean {
		result /= float64(s.count)
	}
	return result, result-result == 0
}

// sum is Neumaier's compensated sum, so a payment and its refund do not swallow the small values.
type sum struct {
	rounded, lost float64
	count         int
}

func (s *sum) add(value float64) {
	if math.IsNaN(value) {
		return
	}
	next := s.rounded + value
	if math.Abs(s.rounded) >= math.Abs(value) {
		s.lost += (s.rounded - next) + value
	} else {
		s.lost += (value - next) + s.rounded
	}
	s.rounded = next
	s.count++
}

func (s *sum) total() float64 { return s.rounded + s.lost }

func (l *Layout) refuseRepeats() error {
	var examples []string
	cells := 0
	for cell, values := range l.Repeats {
		if cells++; cells > 3 {
			continue
		}
		slices.SortFunc(values, func(a, b Repeat) int { return cmp.Compare(a.entry, b.entry) })
		var shown []string
		for _, r := range values[:min(3, len(values))] {
			value := "a gap"
			if !math.IsNaN(r.Value) {
				value = fmt.Sprint(r.Value)
			}
			shown = append(shown, fmt.Sprint(value, " at ", l.Place(r)))
		}
		examples = append(examples, l.name(cell)+" has "+phrase.JoinSome(shown, len(values)))
	}
	return fault.Invalid("the table has %s, given more than once: %s. Combine the values with --aggregate sum or --aggregate mean, or remove the repeats",
		phrase.Count(cells, "duplicate cell"), strings.Join(examples, "; "))
}
