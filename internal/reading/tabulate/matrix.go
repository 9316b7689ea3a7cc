package tabulate

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

type bitset []uint64

func newBitset(n int) bitset    { return make(bitset, (n+63)/64) }
func (b bitset) has(i int) bool { return b[i/64]&(1<<(i%64)) != 0 }
func (b bitset) set(i int)      { b[i/64] |= 1 << (i % 64) }

// repeat is one of the values of a cell that has several.
type repeat struct {
	value     float64
	cell, row uint32
}

// layOut puts the entries in an N x K matrix, with NaN in the gaps.
func (p *part) layOut(players, games axis) ([]float64, error) {
	k := games.ids.Len()
	actions := make([]float64, players.ids.Len()*k)
	for i := range actions {
		actions[i] = math.NaN()
	}
	cellOf := func(e *entry) int { return int(players.place[e.player])*k + int(games.place[e.game]) }
	seen, repeated := newBitset(len(actions)), newBitset(len(actions))
	count := 0 // of the entries in repeated cells
	for e := range p.entries.all {
		cell := cellOf(e)
		if seen.has(cell) {
			if count++; !repeated.has(cell) {
				count++
			}
			repeated.set(cell)
		}
		seen.set(cell)
		actions[cell] = e.value
	}
	if count == 0 {
		return actions, nil
	}

	repeats := make([]repeat, 0, count)
	for e := range p.entries.all {
		if cell := cellOf(e); repeated.has(cell) {
			repeats = append(repeats, repeat{e.value, uint32(cell), e.row})
		}
	}
	// Adding a cell's values in ascending order makes the sum the same for any order of rows.
	slices.SortFunc(repeats, func(a, b repeat) int {
		if a.cell != b.cell {
			return cmp.Compare(a.cell, b.cell)
		}
		return cmp.Compare(a.value, b.value)
	})
	name := func(cell uint32) string {
		return fmt.Sprintf("player %s in game %s", Quote(players.ids.Text[int(cell)/k]), Quote(games.ids.Text[int(cell)%k]))
	}
	if p.plan.shape.Aggregate == "" {
		return nil, p.refuseRepeats(repeats, name)
	}
	for values := range byCell(repeats) {
		cell := values[0].cell
		var ok bool
		if actions[cell], ok = combine(values, p.plan.shape.Aggregate); !ok {
			return nil, fault.Invalid("the sum for %s is too large for a 64-bit number: rescale the actions", name(cell))
		}
	}
	return actions, nil
}

func byCell(repeats []repeat) func(yield func([]repeat) bool) {
	return func(yield func([]repeat) bool) {
		for start, end := 0, 0; start < len(repeats); start = end {
			for end < len(repeats) && repeats[end].cell == repeats[start].cell {
				end++
			}
			if !yield(repeats[start:end]) {
				return
			}
		}
	}
}

// combine uses Neumaier's compensated sum, so a payment and its refund do not swallow the small values.
func combine(values []repeat, how schema.Aggregate) (result float64, finite bool) {
	var sum, lost, n float64
	for _, r := range values {
		if math.IsNaN(r.value) {
			continue
		}
		next := sum + r.value
		if math.Abs(sum) >= math.Abs(r.value) {
			lost += (sum - next) + r.value
		} else {
			lost += (r.value - next) + sum
		}
		sum = next
		n++
	}
	if n == 0 {
		return math.NaN(), true
	}
	if sum += lost; how == schema.AggregateMean {
		sum /= n
	}
	return sum, sum-sum == 0
}

func (p *part) refuseRepeats(repeats []repeat, name func(cell uint32) string) error {
	var examples []string
	cells := 0
	for values := range byCell(repeats) {
		if cells++; cells > 3 {
			continue
		}
		slices.SortFunc(values, func(a, b repeat) int { return cmp.Compare(a.row, b.row) })
		var shown []string
		for _, r := range values[:min(3, len(values))] {
			value := "a gap"
			if !math.IsNaN(r.value) {
				value = fmt.Sprint(r.value)
			}
			shown = append(shown, value+" at "+p.place(int(r.row)))
		}
		examples = append(examples, name(values[0].cell)+" has "+joinSome(shown, len(values)))
	}
	return fault.Invalid("the table has %s, given more than once: %s. Combine the values with --aggregate sum or --aggregate mean, or remove the repeats",
		Count(cells, "duplicate cell"), strings.Join(examples, "; "))
}

// keep cuts the table down to the players and games that pass, and returns the ids of the rest.
func keep(t *schema.Table, player, game func(int) bool) (droppedPlayers, droppedGames []string) {
	split := func(ids *schema.IDs, pass func(int) bool) (kept []int, dropped []string) {
		for i, id := range ids.Text {
			if pass(i) {
				kept = append(kept, i)
			} else {
				dropped = append(dropped, id)
			}
		}
		ids.Text = pick(ids.Text, kept)
		return kept, dropped
	}
	k := t.Games.Len()
	players, droppedPlayers := split(&t.Players, player)
	games, droppedGames := split(&t.Games, game)
	actions := t.Actions[:0]
	for _, i := range players {
		for _, g := range games {
			actions = append(actions, t.Actions[i*k+g])
		}
	}
	t.Actions = actions
	for i := range t.Properties {
		t.Properties[i].Values = pick(t.Properties[i].Values, players)
	}
	return droppedPlayers, droppedGames
}

func every(int) bool { return true }

func pick[T any](values []T, positions []int) []T {
	picked := make([]T, len(positions))
	for i, at := range positions {
		picked[i] = values[at]
	}
	return picked
}
