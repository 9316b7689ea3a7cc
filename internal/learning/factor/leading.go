package factor

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphlearn/graphlearn/internal/numeric/dense"
	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
)

// Leading tracks the principal components of a matrix with a row for each player, by subspace iteration.
type Leading[T kernel.Float] struct {
	// Series are orthonormal, a row for each component, the strongest first.
	Series []float64
	// Strengths has the sum of the players' squared loadings on each component.
	Strengths []float64

	k       int
	threads parallel.Threads
}

// Resize drops the weakest components, or adds random ones. The seed is fixed.
func (l *Leading[T]) Resize(count int) {
	random := rand.New(rand.NewPCG(uint64(len(l.Strengths)), 1))
	for len(l.Series) < count*l.k {
		l.Series = append(l.Series, random.NormFloat64())
	}
	l.Series, l.Strengths = l.Series[:count*l.k], append(l.Strengths, make([]float64, count)...)[:count]
}

// Step moves the components towards those of x. A few steps find any that stand
// well above the rest, and one step follows a matrix that has changed little.
func (l *Leading[T]) Step(x []T) {
	n, count := len(x)/l.k, len(l.Strengths)
	l.Series = parallel.Reduce(l.threads, n, max(64, n/16), func(lo, hi int) []float64 {
		const height = 16 // rows that stay in cache while every component takes its share
		sums, buffer, rows, loadings := make([]float64, 2*count*l.k), make([]float64, height*l.k), upTo(height), make([]float64, height)
		sum, next := sums[:count*l.k], sums[count*l.k:]
		for from := lo; from < hi; from += height {
			size := min(height, hi-from)
			block := kernel.AsFloat64(buffer, x[from*l.k:][:size*l.k])
			for c := range count {
				clear(loadings)
				kernel.AddDots(loadings, 1, l.Series[c*l.k:][:l.k], block, rows[:size])
				kernel.Combine(next[c*l.k:][:l.k], sum[c*l.k:][:l.k], 1, 1, block, rows[:size], loadings[:size])
			}
			sum, next = next, sum
		}
		return sum
	}, func(a, b []float64) []float64 { return floats.AddTo(a, a, b) })
	var basis [][]float64
	for series := range slices.Chunk(l.Series, l.k) {
		// Twice, as a shock can be so strong that once leaves rounding errors of it.
		Orthonormalize(series, basis)
		Orthonormalize(series, basis)
		basis = append(basis, series)
	}
	l.rotate(l.Loadings(x, count))
}

// rotate is the Rayleigh-Ritz step: it turns the series, within their span, until the loadings are uncorrelated.
func (l *Leading[T]) rotate(loadings []float64) {
	count := len(l.Strengths)
	transposed := make([]float64, len(loadings))
	dense.Transpose(dense.View(transposed, count), dense.View(loadings, len(loadings)/count))
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(count, dense.Gram(transposed, count, 1, l.threads)), true) {
		clear(l.Strengths)
		return
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	l.Strengths = eigen.Values(l.Strengths)
	slices.Reverse(l.Strengths)
	turned := make([]float64, len(l.Series))
	for c := range count {
		for from := range count {
			floats.AddScaled(turned[c*l.k:][:l.k], vectors.At(from, count-1-c), l.Series[from*l.k:][:l.k])
		}
	}
	l.Series = turned
}

// Loadings has, player by player, the loadings of x on the first components.
func (l *Leading[T]) Loadings(x []T, count int) []float64 {
	n, components := len(x)/l.k, upTo(count)
	loadings := make([]float64, n*count)
	l.threads.For(n, 1+1<<16/l.k, func(_, lo, hi int) {
		buffer := make([]float64, l.k)
		for i := lo; i < hi && count > 0; i++ {
			kernel.AddDots(loadings[i*count:][:count], 1, kernel.AsFloat64(buffer, x[i*l.k:][:l.k]), l.Series, components)
		}
	})
	return loadings
}

// Scale multiplies the first components of x by these gains. A gain of 0 removes one.
func (l *Leading[T]) Scale(x []T, gains []float64) {
	components := upTo(len(gains))
	l.threads.For(len(x)/l.k, 1+1<<16/l.k, func(_, lo, hi int) {
		changes, scaled, buffer := make([]float64, len(gains)), make([]float64, l.k), make([]float64, l.k)
		for i := lo; i < hi && len(gains) > 0; i++ {
			row := kernel.AsFloat64(buffer, x[i*l.k:][:l.k])
			clear(changes)
			kernel.AddDots(changes, 1, row, l.Series, components)
			for c, gain := range gains {
				changes[c] *= gain - 1
			}
			kernel.Combine(scaled, row, 1, 1, l.Series, components, changes)
			kernel.Convert(x[i*l.k:][:l.k], 1, scaled)
		}
	})
}

// Above counts the components that are stronger than the given strength.
func (l *Leading[T]) Above(strength float64) (count int) {
	for count < len(l.Strengths) && l.Strengths[count] > strength {
		count++
	}
	return count
}

// Spare is how many components are tracked beyond those in use, which speeds their convergence.
const Spare = 2

// Find returns the components of x, whose rows have length 1, and how many of
// them stand out from noise. The games have so many degrees of freedom.
func Find[T kernel.Float](x []T, n int, freedom float64, threads parallel.Threads) (*Leading[T], int) {
	// Each step gains the square of a component's lead over the noise.
	const steps = 3
	most := Most(n, freedom)
	l := &Leading[T]{k: len(x) / n, threads: threads}
	for wanted := min(2, most); wanted > 0; wanted = min(4*wanted, most) {
		l.Resize(min(wanted+Spare, l.k))
		for range steps {
			l.Step(x)
		}
		// Strong components take up the rows' length, and leave the noise less.
		count, noise := 0, 1.0
		for count < wanted && l.Strengths[count] > noise*NoiseCeiling(n, freedom) && l.Strengths[count] > 1e-12 {
			count++
			noise = max(0, float64(n)-floats.Sum(l.Strengths[:count])) / float64(n-count)
		}
		if count < wanted || wanted == most {
			return l, count
		}
	}
	return l, 0
}

// Plain is how many of the first count components are plainly no network's. The rows must have had length 1.
func (l *Leading[T]) Plain(count, n int, freedom float64) (plain int) {
	const (
		gap    = 1.6 // a network's strengths fall smoothly, and a factor stands this many times above the next
		beyond = 5   // times the ceiling of noise, which takes a network of radius 0.6 or more
	)
	for c := range min(count, len(l.Strengths)-1) {
		if l.Strengths[c] > gap*l.Strengths[c+1] || l.Strengths[c] > beyond*NoiseCeiling(n, freedom) {
			plain = c + 1
		}
	}
	return plain
}

// Most is the most factors to look for. Beyond a quarter of the table's smaller
// side too little would be left to learn from, and beyond 32 they cost more than the network.
func Most(n int, freedom float64) int { return min(32, n/4, int(freedom/4)) }

// NoiseCeiling is the strength that no component of n unrelated rows of length 1
// reaches. It is the edge of the Marchenko-Pastur law, widened by a fifth for the
// edge's own fluctuation and for the ties that are too faint to find.
func NoiseCeiling(n int, freedom float64) float64 {
	root := 1 + 1.2*math.Sqrt(float64(n+4)/freedom)
	return root * root
}

// Orthonormalize takes the orthonormal directions out of x and scales it to length 1.
// If only rounding is left, it clears x and reports false.
func Orthonormalize(x []float64, directions [][]float64) bool {
	before := floats.Dot(x, x)
	for _, direction := range directions {
		Remove(x, direction, 1)
	}
	after := floats.Dot(x, x)
	if !(after > 1e-20*before) {
		clear(x)
		return false
	}
	floats.Scale(1/math.Sqrt(after), x)
	return true
}

func upTo(count int) []int32 {
	numbers := make([]int32, count)
	for c := range numbers {
		numbers[c] = int32(c)
	}
	return numbers
}
