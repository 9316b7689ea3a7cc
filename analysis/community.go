package analysis

import (
	"context"
	"slices"

	"github.com/graphlearn/graphlearn/internal/explore/cluster"
	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
)

// communities numbers each player's group.
func communities(ctx context.Context, g *sparse.Matrix, clusters int) (numbers []float64, warnings []string, err error) {
	var labels []int
	if clusters == 0 {
		labels, err = cluster.Louvain(ctx, g)
	} else {
		labels, warnings, err = cluster.Spectral(ctx, g, clusters)
	}
	if err != nil {
		return nil, nil, err
	}
	return numberBySize(labels), warnings, nil
}

// numberBySize numbers groups from 0, the largest first and equal ones by their
// first player, so that the numbers depend on the partition alone.
func numberBySize(labels []int) []float64 {
	sizes := make([]int, slices.Max(labels)+1)
	var order []int
	for _, label := range labels {
		if sizes[label]++; sizes[label] == 1 {
			order = append(order, label)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return sizes[b] - sizes[a] })
	numberOf := make([]float64, len(sizes))
	for number, label := range order {
		numberOf[label] = float64(number)
	}
	numbers := make([]float64, len(labels))
	for i, label := range labels {
		numbers[i] = numberOf[label]
	}
	return numbers
}
