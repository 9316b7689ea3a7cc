package learner

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
	"github.com/graphlearn/graphlearn/schema"
)

// benefits applies the learner's closed form to the table as given, so that B is
// in the user's units whatever the normalisation.
func benefits(ctx context.Context, g *sparse.Matrix, table *schema.Table, fit schema.Fit) ([]float64, error) {
	k, r := table.Games.Len(), make([]float64, len(table.Actions))
	peers := sparse.System{G: g, Scale: fit.Beta}
	if !Method(fit.Learner).entry().smoothBenefits {
		peers.MulThen(r, table.Actions, k, func(lo, hi int) float64 {
			floats.Scale(1/(1+fit.Theta2), r[lo*k:hi*k])
			return 0
		})
		return r, nil
	}
	peers.Mul(r, table.Actions, k)
	b := slices.Clone(r)
	return b, sparse.Smoother(g, fit.Theta2).Solve(ctx, b, r, k, 1e-13)
}

func basicMeasures(g *sparse.Matrix, network *schema.Network) []schema.Measure {
	k, means := network.Games.Len(), make([]float64, g.Size())
	for i := range means {
		means[i] = floats.Sum(network.Benefits[i*k:][:k]) / float64(k)
	}
	return []schema.Measure{{Name: schema.MarginalBenefit, Values: means}, {Name: schema.Strength, Values: g.Strengths()}}
}

func spectralRadius(g *sparse.Matrix, beta float64) float64 {
	return math.Abs(beta) * g.SpectralRadius()
}
