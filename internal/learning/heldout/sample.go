package heldout

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/learning/factor"
)

// A random sample of a large table would hold next to none of its edges. So
// each sampled player brings the others who are most like it.
const sampled, companions = 12, 20

// FairDegree is the largest mean degree that the folds of so many players show in full.
// Beyond it, a sampled player would have further neighbours who are not in the fold.
func FairDegree(players int) float64 {
	if players <= mostPlayers {
		return float64(players)
	}
	return 0.75 * companions
}

// sample returns random players, then the companions of each. It finds those by
// the games to learn from alone, so that the others stay a fair test.
func sample(rows [][]float64, learn []int, sign float64, seed uint64) (chosen [][]float64) {
	common := make([]float64, len(rows[0]))
	for _, row := range rows {
		floats.Add(common, row)
	}
	common = keep(common, learn)
	squares := floats.Dot(common, common)
	players := rand.New(rand.NewPCG(seed, 1)).Perm(len(rows))[:sampled]
	for _, i := range players[:sampled] {
		own := keep(rows[i], learn)
		if squares > 0 {
			factor.Remove(own, common, squares)
		}
		floats.Scale(sign, own)
		for _, j := range mostAlike(rows, own, i) {
			if !slices.Contains(players, j) {
				players = append(players, j)
			}
		}
	}
	return pick(rows, players)
}

// mostAlike lists the other rows whose dot products with x are the largest.
func mostAlike(rows [][]float64, x []float64, self int) []int {
	best, likeness := make([]int, companions), slices.Repeat([]float64{math.Inf(-1)}, companions)
	least := 0
	for j, row := range rows {
		if dot := floats.Dot(x, row); dot > likeness[least] && j != self {
			best[least], likeness[least] = j, dot
			least = floats.MinIdx(likeness)
		}
	}
	return best
}

// keep returns a copy of row that is 0 but for these games.
func keep(row []float64, games []int) []float64 {
	kept := make([]float64, len(row))
	for _, game := range games {
		kept[game] = row[game]
	}
	return kept
}
