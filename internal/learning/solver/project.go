package solver

import (
	"math"

	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
)

// project finds the level at which the weights max(0, height - level) slope sum to
// volume, and overwrites the heights with those weights.
//
// The sum is convex and piecewise linear in the level, so Newton's method is exact
// once the count above the level repeats: two or three passes from a good guess.
func project(heights, slopes []float64, volume, guess float64, threads parallel.Threads) (level float64) {
	type sums struct {
		weight, slope float64
		count         int
	}
	above := func(level float64) sums {
		return parallel.Reduce(threads, len(heights), pairGrain, func(lo, hi int) (sum sums) {
			slopes := slopes[lo:hi]
			for e, height := range heights[lo:hi] {
				mask := positive(height - level)
				slope := masked(slopes[e], mask)
				sum.weight += (height - level) * slope
				sum.slope += slope
				sum.count -= int(int64(mask))
			}
			return sum
		}, func(a, b sums) sums { return sums{a.weight + b.weight, a.slope + b.slope, a.count + b.count} })
	}
	level = guess
	sum := above(level)
	if sum.count == 0 {
		level = heights[0] - volume/slopes[0]
		sum = above(level)
	}
	for pass := 0; ; pass++ {
		level += (sum.weight - volume) / sum.slope
		last := sum.count
		if sum = above(level); sum.count == last || (pass > 0 && sum.count > last) {
			break // after the first pass the count can rise only by rounding
		}
	}
	rescale := volume / sum.weight // removes the rounding of the level
	threads.For(len(heights), pairGrain, func(_, lo, hi int) {
		heights, slopes := heights[lo:hi], slopes[lo:hi]
		for e, height := range heights {
			heights[e] = positivePart(height-level) * slopes[e] * rescale
		}
	})
	return level
}

// Whether a pair is above the level is a coin toss to the branch predictor, so these do without branches.

// positive is all ones where x's sign bit is clear, and else zero.
func positive(x float64) uint64 { return ^uint64(int64(math.Float64bits(x)) >> 63) }

func masked(x float64, mask uint64) float64 { return math.Float64frombits(math.Float64bits(x) & mask) }

func positivePart(x float64) float64 { return masked(x, positive(x)) }

// oneIfWeighted is 1 for a positive weight and 0 for +0.
func oneIfWeighted(w float64) int { return int(-math.Float64bits(w) >> 63) }
