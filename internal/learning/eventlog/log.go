package eventlog

import (
	"maps"
	"math"
	"slices"

	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/schema"
)

// eventLog is a log with what chance expects of it. A cell is a player's entry in a game.
type eventLog struct {
	*schema.Cells
	n, k    int
	threads parallel.Threads
	// bots are set aside: they have size 0, and count in no crowd.
	bots []int
	// size counts each player's games, and crowd each game's players.
	size, crowd []int32
	cells       int
	// Among strangers, player i acts in game g with chance 1 - exp(-activity[i] popularity[g]).
	activity, popularity []float64
	cell                 []cell
}

// cell keeps together what a pair reads of it, as reading is what takes the time.
type cell struct {
	// rarity is the odds against the cell among strangers.
	rarity float32
	// amount is how strongly it draws a neighbour. A player's have a mean of 1.
	amount float32
	// claimed is the sum of the pairs' claims to explain it.
	claimed float32
}

func newEventLog(cells *schema.Cells, games int, threads parallel.Threads) *eventLog {
	n := len(cells.Starts) - 1
	l := &eventLog{Cells: cells, n: n, k: games, threads: threads, size: make([]int32, n), crowd: make([]int32, games)}
	for i := range n {
		l.size[i] = int32(cells.Starts[i+1] - cells.Starts[i])
	}
	l.setBotsAside()
	for i := range n {
		l.cells += int(l.size[i])
		for _, g := range l.games(i) {
			l.crowd[g]++
		}
	}
	l.activity, l.popularity = fitMargins(l.size, l.crowd)
	l.cell = make([]cell, len(cells.Games))
	threads.For(n, playersPerTask, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			for at, g := range l.games(i) {
				// Whoever might have passed the game on is in its crowd, and says nothing of its popularity.
				others := float64(max(1, l.crowd[g]-1)) / float64(l.crowd[g])
				l.cell[l.Starts[i]+at] = cell{rarity: oddsAgainst(l.activity[i] * l.popularity[g] * others), amount: 1}
			}
		}
	})
	return l
}

// playersPerTask is small enough to share uneven players among threads, and to stop soon after a cancellation.
const playersPerTask = 256

// games lists player i's games, and none for a bot.
func (l *eventLog) games(i int) []int32 { return l.Games[l.Starts[i]:][:l.size[i]] }

// oddsAgainst gives the odds that a Poisson count of this mean is 0.
func oddsAgainst(mean float64) float32 { return float32(1 / math.Expm1(mean)) }

func (l *eventLog) meanSize() float64 { return float64(l.cells) / float64(l.n) }

// setBotsAside finds the players who are in most games, where others are in few.
// Such a player shares more with everyone than their real neighbours do.
func (l *eventLog) setBotsAside() {
	const timesTheMedian = 10
	sizes := slices.Sorted(slices.Values(l.size))
	idle, _ := slices.BinarySearch(sizes, 1)
	median := int(sizes[(idle+l.n-1)/2])
	for i, size := range l.size {
		if 2*int(size) > l.k && int(size) > timesTheMedian*median {
			l.bots, l.size[i] = append(l.bots, i), 0
		}
	}
}

// fitMargins finds the activities and popularities that give each player and each
// game its count of cells. Equal counts get equal values, so a round costs the
// product of the numbers of distinct counts, which is at most twice the cells.
func fitMargins(size, crowd []int32) (activity, popularity []float64) {
	// Only a player or a game that is nearly full is still moving after so many, and its odds hardly matter.
	const rounds = 12
	players, games := groupByCount(size), groupByCount(crowd)
	for range rounds {
		games.match(players)
		players.match(games)
	}
	return players.spread(size), games.spread(crowd)
}

// margin has the distinct counts above 0 of the players or of the games, how many have each, and its rate.
type margin struct {
	counts         []int32
	members, rates []float64
}

func groupByCount(counts []int32) *margin {
	members, total := map[int32]float64{}, 0.0
	for _, count := range counts {
		members[count]++
		total += float64(count)
	}
	delete(members, 0)
	m := &margin{counts: slices.Sorted(maps.Keys(members))}
	for _, count := range m.counts {
		m.members, m.rates = append(m.members, members[count]), append(m.rates, float64(count)/math.Sqrt(total))
	}
	return m
}

// match scales each rate by its count over the count that it is expected to give.
func (m *margin) match(other *margin) {
	for at, count := range m.counts {
		expected := 0.0
		for o, rate := range other.rates {
			expected -= other.members[o] * math.Expm1(-m.rates[at]*rate)
		}
		m.rates[at] *= float64(count) / expected
	}
}

func (m *margin) spread(counts []int32) []float64 {
	rates := make([]float64, len(counts))
	for member, count := range counts {
		if at, ok := slices.BinarySearch(m.counts, count); ok {
			rates[member] = m.rates[at]
		}
	}
	return rates
}

// eachShared calls visit with the two cells of each game that both players have.
func (l *eventLog) eachShared(i, j int, visit func(a, b int)) {
	eachInBoth(l.Games, l.Starts[i], l.Starts[i]+int(l.size[i]), l.Starts[j], l.Starts[j]+int(l.size[j]), visit)
}

// eachInBoth calls visit with the two places of each game that is in both of two ascending ranges.
func eachInBoth(games []int32, a, endA, b, endB int, visit func(a, b int)) {
	for a < endA && b < endB {
		g, h := games[a], games[b]
		if g == h {
			visit(a, b)
		}
		// Which list moves on is a toss-up, so this is written to compile without a branch.
		a, b = a+oneIf(g <= h), b+oneIf(h <= g)
	}
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// transpose turns lists of each row's columns into lists of each column's rows.
func transpose(rows, columns int, row func(int) []int32, wanted func(column int32) bool) (starts []int, members []int32) {
	starts = make([]int, columns+2)
	for r := range rows {
		for _, c := range row(r) {
			starts[c+2] += oneIf(wanted(c))
		}
	}
	for c := range columns {
		starts[c+2] += starts[c+1]
	}
	members = make([]int32, starts[columns+1])
	for r := range rows {
		for _, c := range row(r) {
			if wanted(c) {
				members[starts[c+1]] = int32(r)
				starts[c+1]++
			}
		}
	}
	return starts[:columns+1], members
}
