package evidence

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/graphlearn/graphlearn/schema"
)

// noise has no tie between players. shape gets a standard normal value for the cell, its player and its game.
func noise(seed uint64, n, k int, shape func(cell, player, game float64) float64) [][]float64 {
	random := rand.New(rand.NewPCG(seed, 9))
	rows, games := make([][]float64, n), make([]float64, k)
	for game := range games {
		games[game] = random.NormFloat64()
	}
	for i := range rows {
		player := random.NormFloat64()
		for _, game := range games {
			rows[i] = append(rows[i], shape(random.NormFloat64(), player, game))
		}
	}
	return rows
}

func normal(cell, _, _ float64) float64 { return cell }

func allPairs(n int) (pairs []schema.Edge) {
	for i := range n {
		for j := i + 1; j < n; j++ {
			pairs = append(pairs, schema.Edge{Source: i, Target: j})
		}
	}
	return pairs
}

func signalOf(t *testing.T, rows [][]float64) float64 {
	verdict, err := New(rows, 0).Compare(t.Context(), allPairs(len(rows)), 1)
	if err != nil {
		t.Fatal(err)
	}
	return verdict.Signal
}

func TestNoiseOfManyKindsHasNoSignal(t *testing.T) {
	for name, shape := range map[string]func(cell, player, game float64) float64{
		"normal":         normal,
		"heavy tails":    func(cell, _, _ float64) float64 { return math.Exp(1.5 * cell) },
		"yes or no":      func(cell, _, game float64) float64 { return math.Copysign(1, cell+game) },
		"levels":         func(cell, player, game float64) float64 { return cell + 3*player + 3*game },
		"games' units":   func(cell, _, game float64) float64 { return (5 + cell) * math.Exp(1.5*game) },
		"players' units": func(cell, player, _ float64) float64 { return cell * math.Exp(player) },
	} {
		alarms := 0
		for seed := range uint64(20) {
			for _, rows := range [][][]float64{noise(seed, 20, 50, shape), noise(seed, 90, 20, shape)} {
				if signalOf(t, rows) >= Significant {
					alarms++
				}
			}
		}
		if alarms > 3 {
			t.Errorf("%s: %d false alarms in 40 tables", name, alarms)
		}
	}
}

func TestOneStrongTieAmongStrangersIsASignal(t *testing.T) {
	rows := noise(1, 200, 50, normal)
	floats.AddScaled(rows[1], 2, rows[0])
	if signal := signalOf(t, rows); signal < Significant {
		t.Errorf("signal %g", signal)
	}
}

func TestQValuesDiscountAnIndirectTie(t *testing.T) {
	rows := noise(1, 30, 400, normal)
	floats.Add(rows[0], rows[1])
	floats.Add(rows[2], rows[1])
	q, err := New(rows, 0).QValues(t.Context(), []schema.Edge{{Source: 0, Target: 1}, {Source: 0, Target: 2}, {Source: 1, Target: 2}}, 1)
	if err != nil || q[0] > 1e-6 || q[1] < 0.5 || q[2] > 1e-6 {
		t.Errorf("the chain 0-1-2 gives %v, %v", q, err)
	}
}

func TestSumsOverPairsSeeEachPairOnce(t *testing.T) {
	for _, size := range [][2]int{{9, 30}, {900, 8}} {
		table, want := New(noise(1, size[0], size[1], normal), 0), 0.0
		for _, pair := range allPairs(table.n) {
			want += math.Pow(floats.Dot(table.row(pair.Source), table.row(pair.Target)), 2)
		}
		byTiles, byGram := table.sumOverPairs(t.Context(), 3, addPowers)[1], table.squaredCorrelations()
		if math.Abs(byTiles/want-1) > 1e-9 || math.Abs(byGram/want-1) > 1e-9 {
			t.Errorf("%v: %g by tiles and %g by the Gram matrix, want %g", size, byTiles, byGram, want)
		}
	}
}

func TestVarianceFormulaMatchesShuffling(t *testing.T) {
	table := New(noise(1, 12, 15, func(cell, _, _ float64) float64 { return math.Exp(cell) }), 0)
	var draws []float64
	for draw := range 4000 {
		draws = append(draws, table.shuffled(draw, nil).squaredCorrelations())
	}
	if ratio := stat.Variance(draws, nil) / (table.pairs() * table.squareVariance()); math.Abs(ratio-1) > 0.1 {
		t.Errorf("the shuffles vary %g times as much as the formula says", ratio)
	}
}

func TestShufflingKeepsEachPlayersActions(t *testing.T) {
	rows := noise(1, 10, 20, normal)
	shuffle := &Table{n: 10, k: 20, x: make([]float64, 200)}
	newShuffler(rows, true).fill(shuffle, 1)
	for i, row := range rows {
		if slices.Equal(row, shuffle.row(i)) || !slices.Equal(slices.Sorted(slices.Values(row)), slices.Sorted(slices.Values(shuffle.row(i)))) {
			t.Errorf("%v became %v", row, shuffle.row(i))
		}
	}
}
