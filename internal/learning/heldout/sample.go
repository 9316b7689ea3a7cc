package heldout

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/learning/factor"
	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
)

// A random sample of a large table would hold next to none of its edges. So
// each sampled player brings the others who are most like it, or most unlike.
const sampled, companions = 12, 20

// sample lists random players, then the companions of each. It finds those by
// the games to learn from alone, so that the others stay a fair test.
func sample(a []float64, n int, learn []int, seed uint64) (players []int) {
	k := len(a) / n
	common := make([]float64, k)
	for row := range slices.Chunk(a, k) {
		kernel.AddScaled(common, 1, row)
	}
	common = keep(common, learn)
	players = rand.New(rand.NewPCG(seed, 1)).Perm(n)[:sampled]
	var seeds []float64
	var places []int32
	for place, i := range players {
		own := keep(a[i*k:][:k], learn)
		if squares := floats.Dot(common, common); squares > 0 {
			factor.Remove(own, common, squares)
		}
		seeds, places = append(seeds, own...), append(places, int32(place))
	}
	dots := make([]float64, n*sampled)
	for j := range n {
		kernel.AddDots(dots[j*sampled:][:sampled], 1, a[j*k:][:k], seeds, places)
	}
	for place := range sampled {
		best, sizes, least := make([]int, companions), slices.Repeat([]float64{-1}, companions), 0
		for j := range n {
			if size := math.Abs(dots[j*sampled+place]); size > sizes[least] && j != players[place] {
				best[least], sizes[least] = j, size
				least = floats.MinIdx(sizes)
			}
		}
		for _, j := range best {
			if !slices.Contains(players, j) {
				players = append(players, j)
			}
		}
	}
	return players
}

// keep returns a copy of row that is 0 but for these games.
func keep(row []float64, games []int) []float64 {
	kept := make([]float64, len(row))
	for _, game := range games {
		kept[game] = row[game]
	}
	return kept
}
