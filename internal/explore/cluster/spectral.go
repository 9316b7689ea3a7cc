package cluster

import (
	"context"
	"fmt"
	"math"

	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
)

// Spectral labels each player with one of k clusters, by Shi and Malik's normalised
// spectral clustering: k-means on the k leading eigenvectors of the random walk on g.
// A player without ties has no place in that walk, and is alone in a further cluster.
// Negative weights enter with their sign, as in the signed Laplacian of Kunegis and others (2010).
func Spectral(ctx context.Context, g *sparse.Matrix, k int) (labels []int, warnings []string, err error) {
	walk, tied, scales := normalised(g)
	labels = identity(g.Size())
	for i := range labels {
		labels[i] += k
	}
	if alone := g.Size() - len(tied); alone > 0 {
		warnings = append(warnings, fmt.Sprintf("each player without ties (%d of %d) has a community of its own, outside the %d clusters", alone, g.Size(), k))
	}
	if len(tied) <= k {
		return labels, warnings, nil
	}
	if parts := countParts(walk); parts > k && k > 1 {
		warnings = append(warnings, fmt.Sprintf("the network falls into %d unconnected parts, so which of them share one of the %d clusters is arbitrary; raise --clusters or leave it out", parts, k))
	}
	points, settled, err := leadingVectors(ctx, walk, k)
	if err != nil {
		return nil, nil, err
	}
	if !settled {
		warnings = append(warnings, fmt.Sprintf("the network has no clear division into %d clusters (its leading eigenvalues lie too close together), so their borders are approximate", k))
	}
	for c := range points {
		points[c] *= scales[c/k]
	}
	clusters, err := kMeans(ctx, points, k, g.Threads)
	if err != nil {
		return nil, nil, err
	}
	for at, i := range tied {
		labels[i] = clusters[at]
	}
	return labels, warnings, nil
}

// normalised returns D^-½ G D^-½ among the players who have ties, who they are,
// and the diagonal of D^-½. D holds the strengths.
func normalised(g *sparse.Matrix) (walk *sparse.Matrix, tied []int, scales []float64) {
	position := make([]int32, g.Size())
	strengths := g.RowSums()
	if g.Signed() {
		strengths = g.Strengths()
	}
	for i, strength := range strengths {
		if strength > 0 {
			position[i] = int32(len(tied))
			tied, scales = append(tied, i), append(scales, 1/math.Sqrt(strength))
		}
	}
	walk = &sparse.Matrix{
		Starts:  make([]int, 1, len(tied)+1),
		Columns: make([]int32, 0, len(g.Columns)),
		Values:  make([]float64, 0, len(g.Values)),
		Threads: g.Threads,
	}
	for at, i := range tied {
		neighbours, weights := g.Row(i)
		for e, j := range neighbours {
			if weights[e] != 0 {
				walk.Columns = append(walk.Columns, position[j])
				walk.Values = append(walk.Values, weights[e]*(scales[at]*scales[position[j]]))
			}
		}
		walk.Starts = append(walk.Starts, len(walk.Columns))
	}
	return walk, tied, scales
}

// countParts counts the connected components.
func countParts(g *sparse.Matrix) (parts int) {
	seen := make([]bool, g.Size())
	for start := range seen {
		if seen[start] {
			continue
		}
		parts++
		seen[start] = true
		for queue := []int32{int32(start)}; len(queue) > 0; queue = queue[1:] {
			neighbours, _ := g.Row(int(queue[0]))
			for _, j := range neighbours {
				if !seen[j] {
					seen[j] = true
					queue = append(queue, j)
				}
			}
		}
	}
	return parts
}
