// Package evidence says how much a table of actions differs from chance: whether
// it has any signal, of which sign and size, and which edges stand out.
//
// It works on correlations between players, apart from any learner. Chance is
// the same table with each player's games shuffled. Its seeds are fixed, so one
// table always gets one verdict.
package evidence

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/parallel"
)

// With fewer players or games than these, nothing is left once the levels of
// players and games are taken out.
const (
	LeastPlayers = 4
	LeastGames   = 7
)

// Table has what is left of each player's actions without the player's level,
// the games' units, and what all players share. Rows have length 1 or 0, so a
// dot product is a correlation.
type Table struct {
	n, k    int
	x       []float64
	threads parallel.Threads
	// dimensions is how many directions the rows are free to take.
	dimensions int
}

// New takes over a, which has n rows, and overwrites it.
func New(a []float64, n int, threads parallel.Threads) *Table {
	t := &Table{n: n, k: len(a) / n, x: a, threads: threads}
	t.reduce()
	return t
}

// Testable reports whether the table is large enough to tell anything from chance.
func (t *Table) Testable() bool { return t.n >= LeastPlayers && t.k >= LeastGames }

func (t *Table) row(i int) []float64 { return t.x[i*t.k : (i+1)*t.k] }

func (t *Table) pairs() float64 { return float64(t.n) * float64(t.n-1) / 2 }

func (t *Table) grain() int { return 1 + 1<<17/t.k }

func (t *Table) eachRow(body func(row []float64)) {
	t.threads.For(t.n, t.grain(), func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			body(t.row(i))
		}
	})
}

func (t *Table) reduce() {
	var removed [][]float64
	// remove takes a direction out of every row from now on, unless it is gone already.
	remove := func(direction []float64) {
		if project(direction, removed) {
			removed = append(removed, direction)
		}
	}
	// Games in larger units would count for more than a shuffle expects. A player's
	// level is constant before their units are equalised, or else after it.
	weights := t.gameWeights()
	remove(slices.Repeat([]float64{1}, t.k))
	remove(slices.Clone(weights))
	t.eachRow(func(row []float64) {
		floats.Mul(row, weights)
		project(row, removed)
	})

	// Each player may follow the games' common shocks to a different extent.
	common := t.gameSums(nil)
	if floats.Norm(common, 2) > 1e-6 {
		remove(common)
	}
	t.eachRow(func(row []float64) { project(row, removed[len(removed)-1:]) })
	t.dimensions = t.k - len(removed)

	// The first weights were set by the players who vary most.
	weights = t.gameWeights()
	t.eachRow(func(row []float64) {
		floats.Mul(row, weights)
		project(row, nil)
	})
}

// project takes the orthonormal directions out of x and scales it to length 1.
// If only rounding is left, it clears x and reports false.
func project(x []float64, directions [][]float64) bool {
	before := floats.Dot(x, x)
	for _, direction := range directions {
		floats.AddScaled(x, -floats.Dot(x, direction), direction)
	}
	after := floats.Dot(x, x)
	if !(after > 1e-20*before) {
		clear(x)
		return false
	}
	floats.Scale(1/math.Sqrt(after), x)
	return true
}

// gameSums adds up each game's actions or, given the games' means, their squared deviations.
func (t *Table) gameSums(means []float64) []float64 {
	return parallel.Reduce(t.threads, t.n, t.grain(), func(lo, hi int) []float64 {
		sums := make([]float64, t.k)
		for i := lo; i < hi; i++ {
			if means == nil {
				floats.Add(sums, t.row(i))
				continue
			}
			for game, v := range t.row(i) {
				sums[game] += (v - means[game]) * (v - means[game])
			}
		}
		return sums
	}, func(a, b []float64) []float64 { return floats.AddTo(a, a, b) })
}

// gameWeights is the inverse of each game's spread. It is pulled towards the
// typical game's, as if by a few more players, since few players measure it badly.
func (t *Table) gameWeights() []float64 {
	const morePlayers = 4
	means := t.gameSums(nil)
	floats.Scale(1/float64(t.n), means)
	weights := t.gameSums(means)
	sorted := slices.Sorted(slices.Values(weights))
	typical := max(sorted[t.k/2], 1e-18*sorted[t.k-1], 1e-290)
	for game, squares := range weights {
		weights[game] = 1 / math.Sqrt(squares+morePlayers*typical/float64(t.n))
	}
	return weights
}

// shuffled returns one draw of chance, in the memory of an earlier draw if given.
func (t *Table) shuffled(draw int, into *Table) *Table {
	if into == nil {
		into = &Table{n: t.n, k: t.k, x: make([]float64, len(t.x)), threads: t.threads}
	}
	t.threads.For(t.n, t.grain(), func(_, lo, hi int) {
		random := rand.NewPCG(uint64(draw), uint64(lo))
		for i := lo; i < hi; i++ {
			row := into.row(i)
			for game, v := range t.row(i) {
				other := random.Uint64() >> 32 * uint64(game+1) >> 32
				row[game], row[other] = row[other], v
			}
		}
	})
	into.reduce()
	return into
}

// sample keeps at most so many players, drawn at random.
func (t *Table) sample(players int) *Table {
	if t.n <= players {
		return t
	}
	part := *t
	part.n, part.x = players, make([]float64, 0, players*t.k)
	for _, i := range rand.New(rand.NewPCG(0, 1)).Perm(t.n)[:players] {
		part.x = append(part.x, t.row(i)...)
	}
	return &part
}
