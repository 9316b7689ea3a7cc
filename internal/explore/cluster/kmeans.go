package cluster

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
)

// kMeans divides points of k coordinates into k clusters: the tightest result of
// Lloyd's method over several k-means++ starts.
func kMeans(ctx context.Context, points []float64, k int, threads parallel.Threads) ([]int, error) {
	const maxSweeps, settled = 100, 1e-6
	// Small problems afford enough starts to all but ensure the best division.
	starts := min(100, max(3, 50_000_000/(len(points)*k)))
	random := rand.New(rand.NewPCG(1, 1))
	var best []int
	bestSpread := math.Inf(1)
	for range starts {
		c := clustering{points: points, k: k, labels: make([]int, len(points)/k), threads: threads}
		c.seed(random)
		spread := c.assign()
		for range maxSweeps {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			c.recentre()
			before := spread
			if spread = c.assign(); before-spread <= settled*spread {
				break
			}
		}
		if best == nil || spread < bestSpread {
			best, bestSpread = c.labels, spread
		}
	}
	return best, nil
}

type clustering struct {
	points  []float64
	k       int
	centres [][]float64
	labels  []int
	threads parallel.Threads
}

func (c *clustering) point(i int) []float64 { return c.points[i*c.k : (i+1)*c.k] }

// seed draws each centre with odds of its squared distance from the earlier ones.
func (c *clustering) seed(random *rand.Rand) {
	distances := make([]float64, len(c.labels))
	floats.AddConst(math.Inf(1), distances)
	next := random.IntN(len(distances))
	for range c.k {
		centre := append([]float64(nil), c.point(next)...)
		c.centres = append(c.centres, centre)
		total := 0.0
		for i := range distances {
			distances[i] = min(distances[i], squaredDistance(c.point(i), centre))
			total += distances[i]
		}
		left := total * random.Float64()
		for next = 0; next < len(distances)-1 && left >= distances[next]; next++ {
			left -= distances[next]
		}
	}
}

// assign gives each point its nearest centre, and returns the sum of squared distances.
func (c *clustering) assign() float64 {
	return c.threads.Sum(len(c.labels), 4096, func(lo, hi int) (spread float64) {
		for i := lo; i < hi; i++ {
			nearest := math.Inf(1)
			for label, centre := range c.centres {
				if d := squaredDistance(c.point(i), centre); d < nearest {
					nearest, c.labels[i] = d, label
				}
			}
			spread += nearest
		}
		return spread
	})
}

// recentre moves each centre that has points to their mean.
func (c *clustering) recentre() {
	sizes := make([]float64, c.k)
	for i, label := range c.labels {
		if sizes[label]++; sizes[label] == 1 {
			clear(c.centres[label])
		}
		floats.Add(c.centres[label], c.point(i))
	}
	for label, size := range sizes {
		floats.Scale(1/max(1, size), c.centres[label])
	}
}

func squaredDistance(x, y []float64) (total float64) {
	for c, v := range x {
		total += (v - y[c]) * (v - y[c])
	}
	return total
}
