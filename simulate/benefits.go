package simulate

import (
	"context"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
	"github.com/graphlearn/graphlearn/schema"
)

// drawBenefits returns the N x K benefits before their noise.
func (s Settings) drawBenefits(ctx context.Context, g *sparse.Matrix, edges []schema.Edge, random *rand.Rand) ([]float64, error) {
	if s.Benefits == Homophilous {
		return smoothField(ctx, g, edges, s.Games, random)
	}
	white := normals(random, s.Players*s.Games)
	if quarter, banded := quarters[s.Benefits]; banded {
		return keepQuarter(ctx, g, white, s.Games, quarter)
	}
	return white, nil
}

// smoothField draws k columns from N(0, L†). With E the incidence matrix and z
// white noise on the edges, Eᵀz has covariance L, so L†Eᵀz has covariance L†.
func smoothField(ctx context.Context, g *sparse.Matrix, edges []schema.Edge, k int, random *rand.Rand) ([]float64, error) {
	n := g.Size()
	field := make([]float64, n*k)
	row := func(x []float64, i int) []float64 { return x[i*k : (i+1)*k] }
	groups, parents := components(g)

	if len(edges) == n-len(groups) {
		// In a forest, where conjugate gradients are slowest, the steps along the edges are independent.
		for _, group := range groups {
			for _, i := range group[1:] {
				floats.AddTo(row(field, i), row(field, parents[i]), normals(random, k))
			}
		}
	} else {
		flows := make([]float64, n*k)
		for _, e := range edges {
			z := normals(random, k)
			floats.Add(row(flows, e.Source), z)
			floats.Sub(row(flows, e.Target), z)
		}
		degrees := g.RowSums()
		for i := range degrees {
			degrees[i] = max(degrees[i], 1) // a player with no ties has no flow, and keeps 0
		}
		if err := (sparse.System{G: g, Diagonal: degrees, Scale: 1}).Solve(ctx, field, flows, k, 1e-9); err != nil {
			return nil, err
		}
	}

	// L† gives the solution that sums to zero in each component.
	sum := make([]float64, k)
	for _, group := range groups {
		clear(sum)
		for _, i := range group {
			floats.Add(sum, row(field, i))
		}
		for _, i := range group {
			floats.AddScaled(row(field, i), -1/float64(len(group)), sum)
		}
	}
	return field, nil
}

// components lists the players of each component breadth first, and who reached each player.
func components(g *sparse.Matrix) (groups [][]int, parents []int) {
	seen := make([]bool, g.Size())
	parents = make([]int, g.Size())
	for root := range seen {
		if seen[root] {
			continue
		}
		seen[root] = true
		group := []int{root}
		for next := 0; next < len(group); next++ {
			neighbours, _ := g.Row(group[next])
			for _, j := range neighbours {
				if !seen[j] {
					seen[j], parents[j] = true, group[next]
					group = append(group, int(j))
				}
			}
		}
		groups = append(groups, group)
	}
	return groups, parents
}
