package matrix

import (
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/failure/memory"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/internal/reading/ident"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/schema"
)

// SumEvents adds up the entries of each cell, and empties the list. A cell of nothing but
// gaps is NaN, and a sum may be 0 or below, until [SettleEvents] has run.
func SumEvents(entries *Entries, players, games ident.Axis, threads parallel.Threads) (*schema.Cells, error) {
	n, count := players.IDs.Len(), int(entries.count)
	if err := memory.Require(12*entries.count+16*int64(n), fmt.Sprintf("an event log of %d rows", count)); err != nil {
		return nil, err
	}
	entries.Renumber(players.Place, games.Place, threads)
	events := byPlayer(n, count, entries.All)
	*entries = Entries{}
	sortRows(events, threads)

	kept, start := 0, 0
	for i := range n {
		for end, stop := start, events.Starts[i+1]; start < stop; start = end {
			for end < stop && events.Games[end] == events.Games[start] {
				end++
			}
			total := net(events.Values[start:end])
			if math.IsInf(total, 0) {
				return nil, sumTooLarge(nameCell(players.IDs, games.IDs, i, int(events.Games[start])))
			}
			events.Games[kept], events.Values[kept] = events.Games[start], total
			kept++
		}
		events.Starts[i+1] = kept
	}
	events.Games, events.Values = events.Games[:kept], events.Values[:kept]
	return events, nil
}

// byPlayer is a counting sort of entries that hold final positions.
func byPlayer(players, count int, entries iter.Seq[*Entry]) *schema.Cells {
	cells := &schema.Cells{Starts: make([]int, players+1), Games: make([]int32, count), Values: make([]float64, count)}
	for e := range entries {
		cells.Starts[e.Player+1]++
	}
	for i := range players {
		cells.Starts[i+1] += cells.Starts[i]
	}
	next := slices.Clone(cells.Starts)
	for e := range entries {
		at := next[e.Player]
		cells.Games[at], cells.Values[at], next[e.Player] = int32(e.Game), e.Value, at+1
	}
	return cells
}

// sortRows puts each player's entries in the order of their games.
func sortRows(cells *schema.Cells, threads parallel.Threads) {
	const playersInATask = 1024
	threads.For(len(cells.Starts)-1, playersInATask, func(_, lo, hi int) {
		var keys []uint64 // a game, then the entry's position: integers sort much faster than pairs
		var unsorted []float64
		for i := lo; i < hi; i++ {
			games, values := cells.Row(i)
			if slices.IsSorted(games) {
				continue
			}
			keys, unsorted = keys[:0], append(unsorted[:0], values...)
			for at, game := range games {
				keys = append(keys, uint64(game)<<32|uint64(at))
			}
			slices.Sort(keys)
			for at, key := range keys {
				games[at], values[at] = int32(key>>32), unsorted[uint32(key)]
			}
		}
	})
}

// net adds up a cell's amounts as [Combine] does. It is infinite if they overflow.
func net(amounts []float64) float64 {
	if len(amounts) == 1 {
		return amounts[0]
	}
	slices.Sort(amounts)
	var s sum
	var rounding float64
	for _, amount := range amounts {
		if s.add(amount); !math.IsNaN(amount) {
			rounding += math.Abs(amount) * 0x1p-52
		}
	}
	switch total := s.total(); {
	case s.count == 0:
		return math.NaN()
	case total-total != 0:
		return math.Inf(1)
	case math.Abs(total) <= rounding: // 0.10 + 0.20 - 0.30 is a full refund, though not 0 in binary
		return 0
	default:
		return total
	}
}

// SettleEvents leaves a log only its entries above 0.
func SettleEvents(t *schema.Table) error {
	events := t.Events
	var kept, start, gaps, negative int
	var example string
	for i := range t.Players.Len() {
		for stop := events.Starts[i+1]; start < stop; start++ {
			switch game, amount := events.Games[start], events.Values[start]; {
			case amount > 0:
				events.Games[kept], events.Values[kept] = game, amount
				kept++
			case math.IsNaN(amount):
				gaps++
			case amount < 0:
				if negative++; negative == 1 {
					example = fmt.Sprintf("%s (%v)", nameCell(t.Players, t.Games, i, int(game)), amount)
				}
			}
		}
		events.Starts[i+1] = kept
	}
	if kept == 0 {
		return fault.Invalid("the log has no events: no player's amounts in a game add up to more than 0. Check --action-column; if spending is written as negative, change its sign")
	}
	if negative > 0 {
		warn(t, "took %s whose amounts add up to less than 0 as zero, such as %s", phrase.Count(negative, "cell"), example)
	}
	if gaps > 0 {
		warn(t, "took %s whose amounts are all gaps as zero", phrase.Count(gaps, "cell"))
	}
	events.Games, events.Values = events.Games[:kept], events.Values[:kept]
	if kept < cap(events.Values)/2 { // lets go of the room that the repeats took
		events.Games, events.Values = slices.Clone(events.Games), slices.Clone(events.Values)
	}
	return nil
}
