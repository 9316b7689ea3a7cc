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

	"github.com/graphlearn/graphlearn/internal/learning/factor"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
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
	// given has the actions themselves.
	given    [][]float64
	shuffler *shuffler
	// alike says that the games do not differ in level or spread, and centred that their means are equal.
	alike, centred bool
	// factor says that a common factor is taken out.
	factor bool
	// dimensions is how many directions the rows are free to take.
	dimensions int
	// mean is the mean correlation. Where a factor is taken out, it is near -1/(N-1) even among strangers.
	mean float64
	// spread keeps spreadSignal, which does not depend on the network.
	spread *float64
}

// New takes each player's actions, and does not change them.
func New(rows [][]float64, threads parallel.Threads) *Table {
	t := &Table{n: len(rows), k: len(rows[0]), x: slices.Concat(rows...), given: rows, threads: threads}
	t.alike, t.centred = compareGames(rows)
	// To take out a factor that is not there would cost power.
	t.reduce(func(ratio float64) bool { return factor.AffectsNull(ratio, ratioDeviate(ratio, t.k)) })
	return t
}

// Testable reports whether the table is large enough to tell anything from chance.
func (t *Table) Testable() bool { return t.n >= LeastPlayers && t.k >= LeastGames }

func (t *Table) row(i int) []float64 { return t.x[i*t.k : (i+1)*t.k] }

func (t *Table) pairs() float64 { return float64(t.n) * float64(t.n-1) / 2 }

func (t *Table) grain() int { return 1 + 1<<17/t.k }

func (t *Table) eachRow(body func(i int, row []float64)) {
	t.threads.For(t.n, t.grain(), func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			body(i, t.row(i))
		}
	})
}

// reduce turns the actions in x into what Table describes. isFactor gets the
// variance of the games' means, over what it would be among strangers.
func (t *Table) reduce(isFactor func(ratio float64) bool) {
	var removed [][]float64
	// remove adds a direction to those that leave every row, unless it is among them already.
	remove := func(direction []float64) {
		if factor.Orthonormalize(direction, removed) {
			removed = append(removed, direction)
		}
	}
	// Games in large units would drown the others. A player's level is constant
	// before the units are made equal, or else after it.
	remove(slices.Repeat([]float64{1}, t.k))
	if !t.alike {
		weights := t.gameWeights()
		t.eachRow(func(_ int, row []float64) { floats.Mul(row, weights) })
		remove(weights)
	}
	t.eachRow(func(_ int, row []float64) { factor.Orthonormalize(row, removed) })

	// Each player may follow the games' common shocks to a different extent.
	common := t.gameSums(nil)
	if t.factor = isFactor(floats.Dot(common, common) / float64(t.n)); t.factor {
		remove(common)
		t.eachRow(func(_ int, row []float64) { factor.Orthonormalize(row, removed[len(removed)-1:]) })
		common = t.gameSums(nil)
	}
	t.dimensions = t.k - len(removed)
	t.mean = (floats.Dot(common, common)/float64(t.n) - 1) / float64(t.n-1)
}

// gameSums adds up each game's actions or, given the games' means, their absolute deviations.
func (t *Table) gameSums(means []float64) []float64 {
	return parallel.Reduce(t.threads, t.n, t.grain(), func(lo, hi int) []float64 {
		sums := make([]float64, t.k)
		for i := lo; i < hi; i++ {
			if means == nil {
				floats.Add(sums, t.row(i))
				continue
			}
			for game, v := range t.row(i) {
				sums[game] += math.Abs(v - means[game])
			}
		}
		return sums
	}, func(a, b []float64) []float64 { return floats.AddTo(a, a, b) })
}

// gameWeights is the inverse of each game's spread. It is pulled towards the
// typical game's, as if by a few more players, since few players measure it badly.
func (t *Table) gameWeights() []float64 {
	const morePlayers = 2
	means := t.gameSums(nil)
	floats.Scale(1/float64(t.n), means)
	weights := t.gameSums(means)
	sorted := slices.Sorted(slices.Values(weights))
	typical := max(sorted[t.k/2], 1e-9*sorted[t.k-1], 1e-150)
	for game, spread := range weights {
		weights[game] = 1 / (spread + morePlayers*typical/float64(t.n))
	}
	return weights
}

// shuffled returns one draw of chance, in the memory of an earlier draw if given.
func (t *Table) shuffled(draw int, into *Table) *Table {
	if t.shuffler == nil {
		t.shuffler = newShuffler(t.given, t.alike)
	}
	if into == nil {
		into = &Table{n: t.n, k: t.k, x: make([]float64, len(t.x)), threads: t.threads, alike: t.alike}
	}
	t.shuffler.fill(into, draw)
	if t.centred {
		sums := into.gameSums(nil)
		into.eachRow(func(_ int, row []float64) { floats.AddScaled(row, -1/float64(t.n), sums) })
	}
	into.reduce(func(float64) bool { return t.factor })
	return into
}

// sample keeps at most so many players, drawn at random.
func (t *Table) sample(players int) *Table {
	if t.n <= players {
		return t
	}
	part := *t
	part.n, part.x, part.given, part.shuffler, part.spread = players, make([]float64, 0, players*t.k), nil, nil, nil
	for _, i := range rand.New(rand.NewPCG(0, 1)).Perm(t.n)[:players] {
		part.x, part.given = append(part.x, t.row(i)...), append(part.given, t.given[i])
	}
	return &part
}
