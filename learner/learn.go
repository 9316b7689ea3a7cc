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
// Quadratic Games on Networks", ICML 2020. [Likelihood] adds the log-determinant
// that they lack, [Glasso] and [Correlation] are the paper's baselines, and
// [Auto], the default, chooses on held-out games.
//
// Any table yields a network, even noise. Every result is therefore compared with
// chance: see [schema.Fit]'s Signal and BeyondChance, and [Settings]' FDR and Bootstrap.
package learner

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
	"github.com/graphlearn/graphlearn/schema"
)

// Learn finds the network that best explains the table, which it does not change.
// It fills the table's gaps (NaN) from the network being learned.
// A solve that runs out of iterations is no error: see Result.Fit.Converged.
func Learn(ctx context.Context, table *schema.Table, settings Settings) (*Result, error) {
	if err := settings.Validate(); err != nil {
		return nil, err
	}
	if err := checkTable(table); err != nil {
		return nil, err
	}
	rough, gaps := fillRoughly(table)
	r := &run{settings: settings.withDefaults(), table: rough}
	found, err := r.learn(ctx)
	if err == nil && gaps > 0 {
		found, err = r.refill(ctx, table, found)
	}
	if err != nil {
		return nil, err
	}
	network := found.network()
	if err := r.judge(ctx, found, network); err != nil {
		return nil, err
	}

	filled, fit := found.data.table, found.fit
	g := sparse.FromEdges(table.Players.Len(), network.Edges, settings.threads())
	if network.Benefits, err = benefits(ctx, g, filled, fit); err != nil {
		return nil, err
	}
	network.PlayerMeasures, network.Properties = basicMeasures(g, network), table.Properties
	fit.SpectralRadius, fit.Choice = spectralRadius(g, fit.Beta), strings.Join(r.choices, "; ")
	return &Result{
		Network: network, Fit: fit, Actions: filled.Actions, score: found.data.scoreAll(found.score),
		Warnings: slices.Concat(found.data.warnings, found.warnings, fitWarnings(fit, found.settings), r.warnings),
	}, nil
}

// run is what the steps of one Learn share.
type run struct {
	settings Settings
	// table has its gaps filled without the network, so it is fair evidence for or against one.
	table    *schema.Table
	null     *permutationNull
	choices  []string
	warnings []string
}

func (r *run) chose(format string, args ...any) {
	r.choices = append(r.choices, fmt.Sprintf(format, args...))
}

func (r *run) warn(format string, args ...any) {
	r.warnings = append(r.warnings, fmt.Sprintf(format, args...))
}

func (r *run) learn(ctx context.Context) (*learned, error) {
	settings := r.settings
	if settings.Learner == Auto {
		return r.learnUntuned(ctx)
	}
	if settings.AutoBeta {
		settings.Beta = new(r.chooseBeta(ctx, settings.Learner))
	}
	return r.learnStably(ctx, settings)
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
