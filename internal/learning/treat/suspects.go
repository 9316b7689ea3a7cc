package treat

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/schema"
)

// Suspicions warns of faults that no treatment mends. The table must have no gaps.
func Suspicions(table *schema.Table, threads parallel.Threads) (warnings []string) {
	if isSymmetric(table) {
		warnings = append(warnings, "the table is square and symmetric, like a matrix of correlations or distances between the players, so its network means nothing: "+
			"give what each player did in each game, from which that matrix was made")
	}
	if isShares(table) {
		warnings = append(warnings, "the actions of each game have the same sum, like shares of a whole, so one player's rise is the others' fall, "+
			"which can pass for substitutes: give the amounts from which the shares were made")
	}
	if copies := findCopies(table, threads); len(copies) > 0 {
		warnings = append(warnings, "some players are copies of others, but for level and scale, which looks like the strongest of ties: "+
			Examples(len(copies), func(c int) string {
				return fmt.Sprintf("%q of %q", table.Players.Text[copies[c][1]], table.Players.Text[copies[c][0]])
			})+"; if they are one player entered twice, remove one")
	}
	return warnings
}

func isShares(table *schema.Table) bool {
	// A few games tell, and shares are often rounded to a few digits.
	const games, rounding = 16, 1e-3
	sums := make([]float64, min(games, table.Games.Len()))
	for i := range table.Players.Len() {
		if floats.Min(table.Row(i)[:len(sums)]) < 0 {
			return false
		}
		floats.Add(sums, table.Row(i)[:len(sums)])
	}
	spread := floats.Max(sums) - floats.Min(sums)
	// The sum must also vary far less than one player does, which a high common level alone would not give.
	own := table.Row(0)[:len(sums)]
	return len(sums) == games && spread < rounding*sums[0] && spread < (floats.Max(own)-floats.Min(own))/2
}

// isSymmetric matches games to players by id where they have the same ids, and otherwise by place.
func isSymmetric(table *schema.Table) bool {
	n := table.Players.Len()
	if n != table.Games.Len() || n < 4 {
		return false
	}
	byID, byPlace, games := make([]int, n), make([]int, n), table.Games.Index()
	for i, id := range table.Players.Text {
		byID[i], byPlace[i] = games[id], i
	}
	return slices.ContainsFunc([][]int{byID, byPlace}, func(column []int) bool {
		for i := range n {
			for j := range i {
				// To three digits, as such a matrix is often printed.
				if a, b := table.Row(i)[column[j]], table.Row(j)[column[i]]; math.Abs(a-b) > 1e-3*math.Abs(a) {
					return false
				}
			}
		}
		return true
	})
}

// findCopies pairs each copy with its original. Sorting the standardised rows by one random projection brings copies together.
func findCopies(table *schema.Table, threads parallel.Threads) (copies [][2]int) {
	// With fewer games, strangers act alike by chance.
	const leastGames, rounding = 10, 1e-6
	k, players := table.Games.Len(), Varying(table)
	if k < leastGames {
		return nil
	}
	random, direction := rand.New(rand.NewPCG(0, 6)), make([]float64, k)
	for game := range direction {
		direction[game] = random.NormFloat64()
	}
	standardized := func(into []float64, i int) []float64 {
		copy(into, table.Row(i))
		floats.AddConst(-floats.Sum(into)/float64(k), into)
		floats.Scale(1/floats.Norm(into, 2), into)
		return into
	}
	projections, order := make([]float64, len(players)), make([]int, len(players))
	threads.For(len(players), 1+1<<16/k, func(_, lo, hi int) {
		row := make([]float64, k)
		for r := lo; r < hi; r++ {
			projections[r] = kernel.Dot(standardized(row, players[r]), direction)
		}
	})
	floats.ArgsortStable(projections, order)
	first, second := make([]float64, k), make([]float64, k)
	for r := 1; r < len(order); r++ {
		i, j := players[order[r-1]], players[order[r]]
		if projections[r]-projections[r-1] < rounding && floats.Distance(standardized(first, i), standardized(second, j), 2) < rounding {
			copies = append(copies, [2]int{min(i, j), max(i, j)})
		}
	}
	slices.SortFunc(copies, func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
	return copies
}
