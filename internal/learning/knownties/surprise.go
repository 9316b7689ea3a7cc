package knownties

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
)

// scale turns any score into a surprise: minus the logarithm of the share of all pairs that score as high.
type scale struct {
	score func(i, j int) float64
	// These are points on that curve, ascending.
	scores, surprises []float64
}

// newScale counts exactly the pairs that are scored, which should include the best, and the others by a sample.
// It turns the scored pairs' values into surprises.
func newScale(score func(i, j int) float64, scored *sparse.Matrix) *scale {
	const mostCounted, draws, spacing = 200_000, 20_000, 0.02
	type point struct{ score, pairs float64 }
	var points []point
	n, random := scored.Size(), rand.New(rand.NewPCG(1, 1))
	// Each pair stands in the matrix twice.
	for at, step := 0, 1+len(scored.Values)/mostCounted; at < len(scored.Values); at += step {
		points = append(points, point{scored.Values[min(at+random.IntN(step), len(scored.Values)-1)], float64(step) / 2})
	}
	all := float64(n) * float64(n-1) / 2
	for range draws {
		i, j := random.IntN(n), random.IntN(n)
		if _, counted := entry(scored, i, j); i != j && !counted {
			points = append(points, point{score(min(i, j), max(i, j)), all / draws})
		}
	}
	slices.SortFunc(points, func(p, q point) int { return cmp.Or(cmp.Compare(q.score, p.score), cmp.Compare(p.pairs, q.pairs)) })
	s, above := &scale{score: score}, 0.0
	for at, p := range points {
		above += p.pairs
		last := at == len(points)-1
		if !last && points[at+1].score == p.score {
			continue
		}
		if surprise := math.Log(all / above); last || len(s.scores) == 0 || surprise < s.surprises[len(s.scores)-1]-spacing {
			s.scores, s.surprises = append(s.scores, p.score), append(s.surprises, surprise)
		}
	}
	slices.Reverse(s.scores)
	slices.Reverse(s.surprises)
	scored.Threads.For(len(scored.Values), 1<<14, func(_, lo, hi int) {
		for at := lo; at < hi; at++ {
			scored.Values[at] = s.convert(scored.Values[at])
		}
	})
	return s
}

func (s *scale) surprise(i, j int) float64 { return s.convert(s.score(min(i, j), max(i, j))) }

func (s *scale) convert(score float64) float64 {
	at, _ := slices.BinarySearch(s.scores, score)
	if at == 0 || at == len(s.scores) {
		return s.surprises[max(0, at-1)]
	}
	// Halved, as a score may be the largest number there is.
	part := (score/2 - s.scores[at-1]/2) / (s.scores[at]/2 - s.scores[at-1]/2)
	return s.surprises[at-1] + part*(s.surprises[at]-s.surprises[at-1])
}
