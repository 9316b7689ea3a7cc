// Package learner finds the network and the marginal benefits of a quadratic
// game from the players' actions. It knows no database, file or flag.
//
// N players play K games, and A (N x K) holds their actions. At equilibrium
// (I - beta G) A = B, where B holds the marginal benefits and G is the network:
// symmetric, non-negative, with a zero diagonal and entries that sum to N.
// [Independent] minimises, over G and B,
//
//	‖(I - beta G) A - B‖² + theta1 ‖G‖² + theta2 ‖B‖²
//
// and [Homophilous] the same with theta2 tr(BᵀLB) as the last term, where L is
// the Laplacian of G. Both are from Leng, Dong, Wu and Pentland, "Learning
// Quadratic Games on Networks", ICML 2020.
package learner

import (
	"context"
	"fmt"

	"github.com/graphlearn/graphlearn/internal/parallel"
	"github.com/graphlearn/graphlearn/internal/sparse"
	"github.com/graphlearn/graphlearn/schema"
)

// Learn finds the network that best explains the table, which it does not change.
// A solve that runs out of iterations is no error: see Result.Fit.Converged.
func Learn(ctx context.Context, table *schema.Table, settings Settings) (*Result, error) {
	if err := settings.Validate(); err != nil {
		return nil, err
	}
	if err := checkTable(table); err != nil {
		return nil, err
	}
	settings = settings.withDefaults()
	threads := parallel.Threads(settings.Threads)
	data, err := prepare(table, settings.Normalize, threads)
	if err != nil {
		return nil, err
	}
	found, err := solvePaper(ctx, data, settings)
	if err != nil {
		return nil, err
	}

	result := &Result{Fit: found.fit, Actions: table.Actions, Warnings: data.warnings, score: data.scoreAll(found.score)}
	result.Network = &schema.Network{
		Players: table.Players, Games: table.Games, Properties: table.Properties,
		Beta: found.fit.Beta, Edges: data.restore(found.edges),
	}
	g := sparse.FromEdges(table.Players.Len(), result.Network.Edges, threads)
	if result.Network.Benefits, err = benefits(ctx, g, table, found.fit); err != nil {
		return nil, err
	}
	result.Network.PlayerMeasures = basicMeasures(g, result.Network)
	result.Fit.SpectralRadius = spectralRadius(g, found.fit.Beta)
	result.Warnings = append(result.Warnings, fitWarnings(result.Fit, settings)...)
	return result, nil
}

func fitWarnings(fit schema.Fit, settings Settings) (warnings []string) {
	if !fit.Converged {
		warnings = append(warnings, fmt.Sprintf(
			"the solve did not converge: after %d iterations the gap is %.2g, above the tolerance of %.2g; raise --max-iterations or --tolerance",
			fit.Iterations, fit.Gap, settings.Tolerance))
	}
	if fit.SpectralRadius >= 1 {
		warnings = append(warnings, fmt.Sprintf(
			"the spectral radius of beta G is %.3g, so the game has no stable equilibrium; a --beta nearer 0 or a larger --theta1 lowers it",
			fit.SpectralRadius))
	}
	return warnings
}
