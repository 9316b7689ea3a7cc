package twogroups

import (
	"math"
	"sort"
	"sync"

	"gonum.org/v1/gonum/floats"
)

// edges bound the bins of z-scores, symmetrically about 0. They are a quarter
// apart where strangers' z-scores fall, and 4% apart beyond.
var edges = func() []float64 {
	var positive []float64
	for z := evenStep; z < largestZ; z += max(evenStep, 0.04*z) {
		positive = append(positive, z)
	}
	all := make([]float64, 2*len(positive)+1)
	for b, z := range positive {
		all[len(positive)+1+b], all[len(positive)-1-b] = z, -z
	}
	return all
}()

const (
	evenStep, evenUpTo = 0.25, 6.0
	// Beyond largestZ an estimate needs no shrinking, and below smallestMean no table could tell a tie from none.
	smallestMean, largestZ = 0.1, 400
)

// binOf is the bin that starts at edges[bin]. The outermost two are open.
func binOf(z float64) int {
	if math.Abs(z) < evenUpTo {
		return len(edges)/2 + int(math.Floor(z/evenStep))
	}
	return max(0, min(len(edges)-2, sort.SearchFloat64s(edges, z)-1))
}

// binned is the chance of each bin under a normal distribution.
func binned(mean, deviation float64) []float64 {
	chances := make([]float64, len(edges)-1)
	for b := range chances {
		lo, hi := (edges[b]-mean)/deviation, (edges[b+1]-mean)/deviation
		if b == len(chances)-1 {
			hi = math.Inf(1)
		}
		if lo < 0 { // the lower tail, mirrored, keeps its digits
			lo, hi = -hi, -lo
		}
		chances[b] = UpperTail(lo) - UpperTail(hi)
	}
	return chances
}

// UpperTail is the chance that a standard normal value exceeds z.
func UpperTail(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }

// Deviate is the standard normal value that is exceeded with this chance.
func Deviate(chance float64) float64 { return math.Sqrt2 * math.Erfcinv(2*chance) }

// An atom is one narrow normal distribution of ties' true z-scores. Mixing atoms
// gives any wider one, and keeps its blurring by noise in closed form.
type atom struct {
	mean, variance float64
	chances        []float64
}

// A shape is a lognormal distribution of ties' true z-scores, as shares of the atoms.
type shape struct {
	median, spread float64
	shares         func() []float64
	chances        func() []float64
}

// spreads are the standard deviations of the logarithm of a tie's strength. Ties
// may be all but equal, or span a factor of ten.
var spreads = []float64{0.06, 0.12, 0.25, 0.5}

// outliers is the share of ties that follow no shape, so that one very strong tie is not shrunk to the others' size.
const outliers = 0.005

var grid = sync.OnceValue(func() (g struct {
	strangers []float64
	atoms     []atom
	shapes    []shape
}) {
	const atomRatio, medianRatio = 1.1, 1.04
	g.strangers = binned(0, 1)
	for mean := smallestMean; mean < largestZ; mean *= atomRatio {
		deviation := mean * (atomRatio - 1) / 2
		g.atoms = append(g.atoms, atom{mean, deviation * deviation, binned(mean, math.Hypot(1, deviation))})
	}
	for _, spread := range spreads {
		// A wide shape changes little from one median to the next.
		for median := smallestMean; median < largestZ; median *= max(medianRatio, 1+spread/4) {
			g.shapes = append(g.shapes, newShape(g.atoms, median, spread))
		}
	}
	return g
})

func newShape(atoms []atom, median, spread float64) shape {
	shares := sync.OnceValue(func() []float64 {
		bulk, tail := make([]float64, len(atoms)), make([]float64, len(atoms))
		for a, atom := range atoms {
			distance := math.Log(atom.mean / median)
			bulk[a] = math.Exp(-distance * distance / (2 * spread * spread))
			tail[a] = math.Exp(-max(distance, -4*distance)) // mostly upwards, as a power law
		}
		floats.Scale((1-outliers)/floats.Sum(bulk), bulk)
		floats.AddScaled(bulk, outliers/floats.Sum(tail), tail)
		return bulk
	})
	return shape{median, spread, shares, sync.OnceValue(func() []float64 {
		chances := make([]float64, len(edges)-1)
		for a, share := range shares() {
			floats.AddScaled(chances, share, atoms[a].chances)
		}
		return chances
	})}
}
