package evidence

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/numeric/dense"
	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
)

// ClearSkew is the skew at which a sample of the players settles the sign.
const ClearSkew = 8

// Skew is positive where the few strong correlations are positive, as among
// complements, and negative where they are negative. It is in standard
// deviations of chance. Shifting all correlations alike, as centring the games
// or a common shock does, leaves it as it is.
func (t *Table) Skew(ctx context.Context) float64 {
	if !t.Testable() {
		return 0
	}
	// A small sample settles most tables. Where the ties are faint, it takes a quarter of the players to hold enough of them.
	const small, large = 1024, 8192
	if t.n > 2*small {
		if skew := t.skewOf(ctx, t.sample(small)); math.Abs(skew) > ClearSkew {
			return skew
		}
	}
	return t.skewOf(ctx, t.sample(max(large, t.n/4)))
}

func (t *Table) skewOf(ctx context.Context, part *Table) float64 {
	sums := part.sumOverPairs(ctx, 3, addPowers)
	// Skewed actions skew the correlations of strangers too.
	cubes := 0.0
	for _, v := range part.x {
		cubes += v * v * v / float64(part.n)
	}
	k := float64(t.k)
	byChance := cubes * cubes * k / ((k - 1) * (k - 2)) * math.Pow(k-1, 1.5)
	skew := skewness(sums, part.pairs())
	if t.n <= 200 {
		skew = (skew + t.partialSkewness()) / 2
	}
	return (skew - byChance) * math.Sqrt(part.pairs()/6)
}

// partialSkewness is that of partial correlations, shrunk by a ridge. They are
// sparse even where homophily or a strong beta makes whole regions correlate.
func (t *Table) partialSkewness() float64 {
	inverse := dense.Gram(t.x, t.n, 1, t.threads)
	for i := range t.n {
		inverse[i*t.n+i]++
	}
	new(dense.Inverter).Invert(inverse, t.n) // cannot fail: no eigenvalue is below 1
	sums, diagonal := make([]float64, 3), dense.Diagonal(inverse, t.n)
	for i := range t.n {
		row := inverse[i*t.n:][:i]
		for j := range row {
			row[j] /= -math.Sqrt(diagonal[i] * diagonal[j])
		}
		addPowers(sums, row)
	}
	return skewness(sums, t.pairs())
}

func addPowers(sums, values []float64) {
	var first, second, third float64
	for _, v := range values {
		first, second, third = first+v, second+v*v, third+v*v*v
	}
	sums[0], sums[1], sums[2] = sums[0]+first, sums[1]+second, sums[2]+third
}

func skewness(powers []float64, count float64) float64 {
	mean := powers[0] / count
	variance := powers[1]/count - mean*mean
	if variance < 1e-12 {
		return 0
	}
	return (powers[2]/count - 3*mean*variance - mean*mean*mean) / math.Pow(variance, 1.5)
}

// Size estimates |beta| from a sample of the players, at any N.
//
// The actions' precision is (I - beta G)², whose rows sum to (1 - beta)². So a
// player's regression on its neighbours has coefficients that sum to 1 - (1 - beta)².
// The regression is a lasso that ignores correlations below the threshold, so
// the estimate is low where the ties are faint.
func (t *Table) Size(sign, threshold float64) float64 {
	const candidates, sweeps = 48, 50
	part := t.sample(96)
	correlations := make([]float64, part.n*t.n)
	kernel.AddProduct(dense.View(correlations, part.n), sign, dense.View(part.x, part.n), dense.View(t.x, t.n), false, t.threads)
	total := t.threads.Sum(part.n, 8, func(lo, hi int) (sum float64) {
		for i := lo; i < hi; i++ {
			row := correlations[i*t.n:][:t.n]
			var near []int
			for j, r := range row {
				if r > threshold && !slices.Equal(t.row(j), part.row(i)) {
					near = append(near, j)
				}
			}
			slices.SortStableFunc(near, func(a, b int) int { return cmp.Compare(row[b], row[a]) })
			near = near[:min(len(near), candidates)]
			residual := floats.ScaleTo(make([]float64, t.k), sign, part.row(i))
			coefficients := make([]float64, len(near))
			for range sweeps {
				for c, j := range near {
					next := max(0, coefficients[c]+floats.Dot(residual, t.row(j))-threshold)
					floats.AddScaled(residual, coefficients[c]-next, t.row(j))
					coefficients[c] = next
				}
			}
			sum += floats.Sum(coefficients)
		}
		return sum
	})
	return math.Abs(1 - math.Sqrt(max(0, 1-sign*total/float64(part.n))))
}
